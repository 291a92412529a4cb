"""`pyhousing.run` and `pyhousing.load`."""

import os
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

import pyhousing
from tests.helpers import days, write_config

CONFIG = {
    "sales": {"columns": {"property_id": "home"}},
    "indices": {"city": {"method": "bmn", "period": "year"}},
}


def frame(growth):
    home, is_resale = np.divmod(np.arange(20), 2)
    prices = (100.0 + home) * growth**is_resale
    return pl.DataFrame(
        {"home": home, "sale_date": days("2020-05-01", "2021-05-01")[is_resale], "price": prices}
    )


def last_index(results):
    return results.table("price_indices")["index_value"][-1]


@pytest.mark.slow
def test_frames_in_and_out_twice_and_in_silence(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    # These are meant for the user's own dbt project.
    for name, value in {
        "DBT_EMPTY": "true",
        "DBT_DEFER": "true",
        "DBT_STATE": "nowhere",
        "DBT_DEBUG": "true",
    }.items():
        monkeypatch.setenv(name, value)
    first = pyhousing.run(CONFIG, sales=frame(1.1).with_columns(kind=pl.lit("a", pl.Categorical)).lazy())
    second = pyhousing.run(CONFIG, sales=frame(1.3).to_pandas().set_index("home"), threads=1)
    assert (last_index(first), last_index(second)) == pytest.approx((110, 130))
    assert first.table("sales")["kind"].dtype == pl.String
    assert pyhousing.load("output").query("latest_indices")["index_value"].to_list() == pytest.approx([130])
    assert capfd.readouterr() == ("", "")
    assert (os.environ["DBT_STATE"], Path.cwd()) == ("nowhere", tmp_path)
    assert "path" not in CONFIG["sales"]


@pytest.mark.slow
def test_an_arrow_table_takes_the_place_of_a_config_files_path(tmp_path):
    config = write_config(tmp_path, CONFIG, "not,sales")
    with pyhousing.run(config, pa.table(frame(1.2))) as results:
        assert last_index(results) == pytest.approx(120)
        assert results.report == tmp_path / "output" / "report.html"


def test_a_run_without_output_leaves_no_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    results = pyhousing.run(CONFIG, frame(1.2), output=False)
    assert list(tmp_path.iterdir()) == []
    assert (last_index(results), results.query("latest_indices")["index_value"][0]) == pytest.approx(
        (120, 120)
    )
    assert (len(results.table("sales")), results.report) == (20, None)
    with pytest.raises(pyhousing.ConfigError, match="Remove `index_history`"):
        pyhousing.run(CONFIG | {"index_history": True}, frame(1.2), output=False)


def test_errors_have_types(tmp_path):
    def run(config=CONFIG, sales=None):
        return pyhousing.run(config, frame(1.1) if sales is None else sales, output=tmp_path)

    with pytest.raises(pyhousing.ConfigError, match="Did you mean 'indices'"):
        run({"indexes": {}})
    with pytest.raises(pyhousing.ConfigError, match="path or a dict"):
        run(frame(1))
    with pytest.raises(pyhousing.InputError, match="not list"):
        run(sales=[1])
    with pytest.raises(pyhousing.InputError, match="one type"):
        run(sales=frame(1).to_pandas().assign(mixed=[1, "a"] * 10))
    with pytest.raises(pyhousing.InputError, match="no column 'price'"):
        run(sales=frame(1).drop("price"))
    with pytest.raises(pyhousing.FitError, match=r"Fit 'city' failed\. No pairs"):
        run(sales=frame(1)[::2])
    with pytest.raises(pyhousing.HousingError, match="There is no"):
        pyhousing.load(tmp_path)


def test_reading_a_published_folder(demo):
    results = pyhousing.load(demo[0] / "output")
    assert results.query("select count(*) as n from sales")["n"][0] == len(results.table("sales"))
    assert results.query("select index_at('bmn', '2015-02-01')").item() == 100
    with pytest.raises(pyhousing.HousingError, match="Did you mean 'price_indices'"):
        results.table("price_index")
    with pytest.raises(pyhousing.HousingError, match="read-only"):
        results.query("delete from sales")
