"""Valuations beside tuned LightGBM and CatBoost models, on the same sales of the last eight quarters.

Usage: python benchmarks/values_against_boosting.py PEER_PYTHON DATA_FOLDER [--tune] [--options]

PEER_PYTHON has lightgbm, catboost, pandas, pyarrow and assesspy. DATA_FOLDER has the files that MARKETS names.
--tune scores the peers' settings on the four quarters before those eight. The best are in MARKETS.
--options also measures what `monotone`, `own_history: false` and `correct_prb` cost.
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
CATBOOST_GRID = [
    {
        "iterations": 1000,
        "max_ctr_complexity": 1,
        "loss_function": loss,
        "depth": depth,
        "learning_rate": rate,
    }
    for loss, depth, rate in [("RMSE", 6, 0.1), ("RMSE", 8, 0.06), ("MAE", 6, 0.1)]
]
GRIDS = {"LightGBM": GRID, "CatBoost": CATBOOST_GRID}
SIZES = {"tot_sf", "lot_sf", "living_area", "lotsize", "floor_area_sqm"}
MARKETS = {
    "Seattle": (
        {
            "path": "seattle_sales.csv.gz",
            "columns": SEATTLE_COLUMNS | {"longitude": "longitude", "latitude": "latitude"},
        },
        ["tot_sf", "lot_sf", "beds", "baths", "age", "eff_age", "bldg_grade", "wfnt"],
        ["area", "use_type"],
        {"LightGBM": GRID[1], "CatBoost": CATBOOST_GRID[2]},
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
        {"LightGBM": GRID[2], "CatBoost": CATBOOST_GRID[0]},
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
        {"LightGBM": GRID[2], "CatBoost": CATBOOST_GRID[1]},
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

    def boosted(library: str, settings: dict, chosen: list) -> float:
        files = folder / "sales.parquet", json.dumps(settings), folder / f"{library}.parquet"
        return measure(peer, PEERS / "boosted_values.py", library, *files, *chosen).seconds

    print(f"{title}: our whole run, with `evaluate`, takes {ours.seconds:.0f} s")
    error = "median(abs({}.value / peer.price - 1))"
    for library, grid in GRIDS.items():
        values = f"'{folder}/{library}.parquet' as peer"
        for settings in grid if tune else []:
            boosted(library, settings, quarters[-12:-8])
            found = duckdb.sql(f"select {error.format('peer')} from {values}").fetchall()
            print(f"  {found[0][0]:.4f} with {settings}", flush=True)
        seconds = boosted(library, best[library], quarters[-8:])
        ((n, mine, theirs),) = warehouse.sql(f"""
            select count(*), {error.format("own")}, {error.format("peer")}
            from (select {key.format("property_id")}, value from valuation_tests) as own
            inner join {values} using (sale_id)
        """).fetchall()
        print(
            f"  error {mine:.4f} on {n:,} sales, {mine / theirs:.3f} of {library}'s {theirs:.4f} ({seconds:.0f} s)"
        )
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
    warehouse.sql("""
        select stddev(ln(price / value) / error_sd) as deviation_of_scaled_errors,
            (select avg((flag is not distinct from 'large_adjustments')::int) from property_values) as large_adjustments
        from valuation_tests where value / price between 0.1 and 10
    """).show()
    print(" ", *warehouse.sql("select status, message from fits").fetchall(), flush=True)
    warehouse.close()
    if title == "Seattle":
        times = []
        for _ in range(5):
            measured, warehouse = run_config(folder, config_of(title, data))
            warehouse.close()
            times.append((measured.seconds, boosted("LightGBM", best["LightGBM"], quarters[-1:])))
        own, their = map(median, zip(*times, strict=True))
        print(f"  valuing every home: {own:.1f} s, {own / their:.2f} times one LightGBM fit ({their:.1f} s)")


def cost_of_options(title: str, data: Path, folder: Path) -> None:
    sizes = [name for name in MARKETS[title][1] if name in SIZES]
    for options in [{"monotone": sizes}, {"own_history": False}, {"correct_prb": True}]:
        measured, warehouse = run_config(folder, config_of(title, data, evaluate=True, **options))
        with warehouse:
            (found,) = warehouse.sql("""
                select median_error, coverage, prb from valuation_evaluation
                where (model, sample, breakdown) = ('valuation', 'all', 'all')
            """).fetchall()
        print(
            "  {}: error {:.4f}, coverage {:.3f}, PRB {:.3f}, {:.0f} s".format(
                options, *found, measured.seconds
            )
        )


if __name__ == "__main__":
    for market in MARKETS:
        with tempfile.TemporaryDirectory() as scratch:
            compare(market, sys.argv[1], Path(sys.argv[2]).resolve(), Path(scratch), "--tune" in sys.argv)
            if "--options" in sys.argv:
                cost_of_options(market, Path(sys.argv[2]).resolve(), Path(scratch))
