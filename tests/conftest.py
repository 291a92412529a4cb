import gc
import os
from fnmatch import fnmatch

import jinja2
import pytest
import scipy.linalg  # noqa: F401  Its BLAS must be loaded before threads are limited.
from dbt_common.tests import enable_test_caching
from filelock import FileLock
from hypothesis import settings
from threadpoolctl import threadpool_limits

from tests.helpers import Warehouse, pyhousing

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
# As the command does: dbt's many objects make the default rate slow.
gc.set_threshold(200_000)

# The order in which files are handed to the workers. Long ones go first, so that both workers end together. The very
# first builds the demo, which those next to it do not wait for.
ORDER = [
    "*/report/test_page.py",
    "*/test_replay.py",
    "*/test_install.py",
    "*/test_*tables.py",
    "*/history/*",
    "*/dbt/*",
]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a file's tests on one worker, but for slow ones that share no fixture, and put the files in `ORDER`."""
    for item in items:
        is_slow = item.get_closest_marker("slow") or item.get_closest_marker("install")
        scopes = {each.scope for found in item._fixtureinfo.name2fixturedefs.values() for each in found}
        if ("module" in scopes or not is_slow) and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.location[0]))
    items.sort(key=lambda item: [fnmatch(item.location[0], each) for each in ORDER], reverse=True)


@pytest.fixture(scope="session", autouse=True)
def _own_cache(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(request.config.cache.mkdir("xdg")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _each_template_compiled_once():
    """Half of dbt's time to parse a project goes on Jinja text that it has seen before."""
    enable_test_caching()
    compile_anew, known = jinja2.Environment.compile, {}

    def compile_once(environment, source, *arguments, **options):
        if arguments or options or not isinstance(source, str):
            return compile_anew(environment, source, *arguments, **options)
        if (key := (type(environment), source)) not in known:
            known[key] = compile_anew(environment, source)
        return known[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jinja2.Environment, "compile", compile_once)
        yield


@pytest.fixture(scope="session", autouse=True)
def _one_blas_thread():
    """As in a run. Tests share the cores, and small solves crawl when threads contend."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's folder, what the command printed, and its warehouse. Workers share one."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "demo"
    with FileLock(folder.with_suffix(".lock")):
        if not (printed := folder.with_suffix(".txt")).exists():
            finished = pyhousing("demo", folder, "--sales", 8000)
            assert finished.returncode == 0, finished.stderr
            printed.write_text(finished.stdout)
    return folder, printed.read_text(), Warehouse(folder / "output" / "housing.duckdb")
