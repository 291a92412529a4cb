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


def test_dbt_leaves_its_serialisers_until_they_are_used():
    script = "from pyhousing.cli import _start_quickly as s; from mashumaro.config import BaseConfig as c; "
    assert (
        helpers.command(
            sys.executable, "-c", script + "a = c.lazy_compilation; s(); print(a, c.lazy_compilation)"
        ).stdout
        == "False True\n"
    )
