"""Valuations beside a tuned LightGBM, on the same sales of the last eight quarters.

Usage: python benchmarks/values_against_lightgbm.py PEER_PYTHON DATA_FOLDER [--tune]

PEER_PYTHON has lightgbm, pandas, pyarrow and assesspy. DATA_FOLDER has the files that MARKETS names.
--tune scores LightGBM's settings on the four quarters before those eight. The best are in MARKETS.
"""

import itertools
import json
import sys
import tempfile
from pathlib import Path
from statistics import median

import duckdb
from common import SEATTLE_COLUMNS, measure, run_config

PEERS = Path(__file__).with_name("peers")
FIXED = {"num_iterations": 1200, "feature_fraction": 0.6, "min_data_in_leaf": 20, "alpha": 0.15}
GRID = [
    FIXED | {"objective": objective, "num_leaves": leaves, "learning_rate": rate}
    for objective, (leaves, rate) in itertools.product(["l1", "huber", "l2"], [(31, 0.06), (63, 0.04)])
]
MARKETS = {
    "Seattle": (
        {
            "path": "seattle_sales.csv.gz",
            "columns": SEATTLE_COLUMNS | {"longitude": "longitude", "latitude": "latitude"},
        },
        ["tot_sf", "lot_sf", "beds", "baths", "age", "eff_age", "bldg_grade", "wfnt"],
        ["area", "use_type"],
        GRID[1],
    ),
    "Lucas County": (
        {"path": "lucas_county_sales.csv.gz", "columns": {"sale_id": "sale_id", "x": "x", "y": "y"}},
        [
            "yrbuilt",
            "living_area",
            "lotsize",
            "rooms",
            "beds",
            "baths",
            "halfbaths",
            "stories",
            "wall",
            "garage",
        ],
        [],
        GRID[2],
    ),
    "Singapore": (
        {
            "path": "singapore_hdb_*.csv",
            "columns": {"sale_date": "month", "price": "resale_price"},
            "derive": {
                "storey": "storey_range[:2]::int + storey_range[-2:]::int",
                "address": "street_name || block",
            },
        },
        ["floor_area_sqm", "storey", "lease_commence_date", "flat_model", "street_name", "address"],
        ["town", "flat_type"],
        GRID[2],
    ),
}


def config_of(title: str, data: Path, **more: object) -> dict:
    sales, features, by, _ = MARKETS[title]
    return {
        "sales": sales | {"path": str(data / sales["path"])},
        "valuations": {"homes": {"features": features, "by": by, **more}},
    }


def compare(title: str, peer: str, data: Path, folder: Path, tune: bool) -> None:
    sales, features, by, best = MARKETS[title]
    ours, warehouse = run_config(folder, config_of(title, data, evaluate=True))
    places = [name for name in ("longitude", "latitude", "x", "y") if name in sales["columns"]]
    columns = ", ".join([*features, *places, *(f"{name}::varchar as {name}" for name in by)])
    # Two sales can share an id.
    key = "concat_ws(' ', sale_id, sale_date, price, {}) as sale_id"
    own = key.format("coalesce(property_id, 'sale ' || sale_id)")
    warehouse.sql(f"select {own}, sale_date, price, {columns} from sales order by all").to_parquet(
        f"{folder}/sales.parquet"
    )
    quarters = [
        each for (each,) in warehouse.sql("select distinct sale_quarter from sales order by 1").fetchall()
    ]

    def lightgbm(settings: dict, chosen: list) -> float:
        files = folder / "sales.parquet", json.dumps(settings), folder / "peer.parquet"
        return measure(peer, PEERS / "lightgbm_values.py", *files, *chosen).seconds

    error = "median(abs({}.value / peer.price - 1))"
    for settings in GRID if tune else []:
        lightgbm(settings, quarters[-12:-8])
        found = duckdb.sql(f"select {error.format('peer')} from '{folder}/peer.parquet' as peer").fetchall()
        print(f"{title}: {found[0][0]:.4f} with {settings}", flush=True)
    their_seconds = lightgbm(best, quarters[-8:])
    ((n, mine, theirs),) = warehouse.sql(f"""
        select count(*), {error.format("own")}, {error.format("peer")}
        from (select {key.format("property_id")}, value from valuation_tests) as own
        inner join '{folder}/peer.parquet' as peer using (sale_id)
    """).fetchall()
    print(
        f"{title}: median error {mine:.4f} against {theirs:.4f} on {n:,} sales, {mine / theirs:.3f} of LightGBM's"
    )
    print(f"  with `evaluate`: {ours.seconds:.0f} s against {their_seconds:.0f} s")
    warehouse.sql("""
        select model, sample, median_error, coverage, median_ratio, cod, prd, prb,
            min(coverage) filter (breakdown = 'price_decile') over (partition by model, sample) as lowest_decile
        from valuation_evaluation qualify breakdown = 'all'
    """).show(max_width=200)
    warehouse.sql(
        "select value, price from valuation_tests where value / price between 0.1 and 10"
    ).to_parquet(f"{folder}/ratios.parquet")
    print(
        "  assesspy:", measure(peer, PEERS / "assesspy_ratios.py", folder / "ratios.parquet").output, end=""
    )
    print(" ", *warehouse.sql("select status, message from fits").fetchall(), flush=True)
    warehouse.close()
    if title == "Seattle":
        times = []
        for _ in range(5):
            measured, warehouse = run_config(folder, config_of(title, data))
            warehouse.close()
            times.append((measured.seconds, lightgbm(best, quarters[-1:])))
        own, their = map(median, zip(*times, strict=True))
        print(f"  valuing every home: {own:.1f} s, {own / their:.2f} times one LightGBM fit ({their:.1f} s)")


if __name__ == "__main__":
    for market in MARKETS:
        with tempfile.TemporaryDirectory() as scratch:
            compare(market, sys.argv[1], Path(sys.argv[2]).resolve(), Path(scratch), "--tune" in sys.argv)
