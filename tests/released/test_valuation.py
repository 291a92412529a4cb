"""A valuation's stored model of each released format still values homes. Its tables are from 200 synthetic sales."""

import warnings
from pathlib import Path

import duckdb
import pytest

import pyhousing
from pyhousing.valuation.adapter.pieces import FORMAT_VERSION


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_it_gives_the_values_that_it_published_or_else_says_that_it_was_refitted(version, tmp_path):
    with duckdb.connect(tmp_path / "housing.duckdb") as connection:
        for file in Path(__file__).with_name(f"valuation_format_{version}").glob("*.parquet"):
            connection.read_parquet(str(file)).create(file.stem)
    with pyhousing.load(tmp_path) as results, warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        published = results.table("property_values")
        found = results.value(published.select("property_id"))
    is_refitted = any("refitted" in str(each.message) for each in said)
    assert is_refitted == (version != FORMAT_VERSION)
    for name in ("value", "value_low", "value_high"):
        assert found[name].to_list() == pytest.approx(published[name], rel=0.2 if is_refitted else 1e-6)
