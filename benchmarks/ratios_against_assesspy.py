"""A ratio study with intervals, beside assesspy's bootstrap on the Cook County file, and on two million sales.

Usage: python benchmarks/ratios_against_assesspy.py PEER_PYTHON COOK_CSV. The peer's Python has assesspy.
"""

import json
import sys
import tempfile
from pathlib import Path
from statistics import median

import duckdb
from common import measure, run_config, step_seconds
from pyarrow import csv

from pyhousing.demo.city import City
from pyhousing.demo.files import write_sales
from pyhousing.demo.roll import tax_roll

PEER = Path(__file__).with_name("peers") / "assesspy_intervals.py"


def cook_county(folder: Path, peer: str, file: Path) -> None:
    config = {
        "sales": {
            "path": str(file),
            "columns": {"price": "sale_price", "sale_date": "make_date(year, 7, 1)"},
        },
        "cleaning": False,
        "ratio_studies": {"roll": {"value": "assessed_value"}},
    }
    seconds = []
    for _ in range(4):
        measured, warehouse = run_config(folder, config)
        with warehouse:
            found = (
                warehouse.sql("from ratio_statistics where breakdown = 'all'").to_arrow_table().to_pylist()[0]
            )
        seconds.append(measured.seconds)
    # The first run parses the dbt project.
    ours = median(seconds[1:])
    print(f"Cook County, {found['n_sales']:,} sales: {ours:.1f} s")
    theirs = measure(peer, PEER, file)
    print(f"  assesspy: {theirs.seconds:.1f} s, or {theirs.seconds / ours:.1f} times as long")
    for name, own in json.loads(theirs.output).items():
        both = [[found[name + end] for end in ("", "_low", "_high")], own]
        print(f"  {name}: " + " against ".join("{:.4f} ({:.4f} to {:.4f})".format(*each) for each in both))


def two_million(folder: Path) -> None:
    city = City(2_000_000, seed=1, areas_per_side=10)
    write_sales(city, folder / "all.csv")
    # A thousandth are given away, so that each fit is made again without them.
    given_away = "select * replace (if(sale_id % 1000 = 0, 1, price) as price) from read_csv($1)"
    with duckdb.connect() as connection:
        connection.sql(given_away, params=[str(folder / "all.csv")]).write_csv(str(folder / "sales.csv"))
    csv.write_csv(tax_roll(city)[0], folder / "roll.csv")
    sales = {"path": "sales.csv", "columns": {"floor_area": "floor_area", "x": "x", "y": "y"}}
    study = {"values": "roll.csv", "value": "assessed_value", "by": ["area", "property_type"], "trim": 3}
    moved = study | {"previous_value": "previous_value", "as_of": "2024-08-15", "index": "local"}
    index = {"local": {"method": "bmn", "period": "quarter", "by": ["area"]}}
    for title, config in {
        "a roll, 102 groups": {"ratio_studies": {"roll": study}},
        "also 100 local indices, and the roll before": {"indices": index, "ratio_studies": {"roll": moved}},
    }.items():
        measured, warehouse = run_config(folder, {"sales": sales} | config)
        with warehouse:
            steps = step_seconds(warehouse, "ratio", "int_ratio", "int_roll")
        print(
            f"2,000,000 synthetic sales, {title}: {measured.seconds:.1f} s, {measured.peak_gb:.2f} GB", steps
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        cook_county(Path(scratch), sys.argv[1], Path(sys.argv[2]).resolve())
        two_million(Path(scratch))
