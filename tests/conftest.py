import gc
import os

import pytest
import scipy.linalg  # noqa: F401  Its BLAS must be loaded before threads are limited.
from filelock import FileLock
from hypothesis import settings
from threadpoolctl import threadpool_limits

from tests.helpers import Warehouse, pyhousing

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
# As the command does: dbt's many objects make the default rate slow.
gc.set_threshold(200_000)


@pytest.fixture(scope="session", autouse=True)
def _own_cache(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(request.config.cache.mkdir("xdg")))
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
