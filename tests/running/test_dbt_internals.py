"""The two places that lean on what dbt does not promise work today, and a run works without them."""

import sys

import pytest

from pyhousing.running import manifest_cache
from tests import helpers

SALES = "sale_date,price\n2020-01-01,5\n"


def test_a_stored_manifest_is_used(tmp_path):
    helpers.build(tmp_path, {}, SALES)
    assert "model.pyhousing.sales" in manifest_cache.cached_manifest({}, pytest.fail).nodes


@pytest.mark.slow
def test_a_run_without_a_stored_manifest(tmp_path, monkeypatch):
    for name in ("_read", "_write"):
        monkeypatch.delattr(manifest_cache, name)
    assert helpers.build(tmp_path, {}, SALES).value("select price from sales") == 5


@pytest.mark.slow
def test_the_command_makes_dbt_generate_less_code_as_it_is_imported():
    def bytes_generated(start):
        script = f"""import contextlib, sys, pyhousing.cli
with contextlib.suppress(SystemExit):
    {start}
sources = []
sys.addaudithook(lambda event, arguments: event == "compile" and sources.append(arguments[0]))
import dbt.cli.main
print(sum(len(each) for each in sources if isinstance(each, bytes) and b"def __mashumaro" in each))"""
        return int(helpers.command(sys.executable, "-c", script, "--version", check=True).stdout.split()[-1])

    assert 0 < bytes_generated("pyhousing.cli.main()") < bytes_generated("pass")
