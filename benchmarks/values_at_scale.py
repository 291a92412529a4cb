"""A whole run that values as many listed homes as it has sales, on synthetic data.

Usage: python benchmarks/values_at_scale.py [N ...], by default 250,000 and 1,000,000.
"""

import sys
import tempfile
from pathlib import Path

from common import measure, run_config, step_seconds

CONFIG = {
    "sales": {"path": "sales.parquet", "columns": {"x": "x", "y": "y"}},
    "valuations": {"homes": {"features": ["size", "age", "kind"], "by": ["area"], "homes": "homes.parquet"}},
}


def write(n: int, folder: Path) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    from pyhousing.demo.synthetic.homes import town_of_homes

    sales = pa.table(town_of_homes(n, seed=1, n_months=60, areas_per_side=round((n / 2500) ** 0.5)).sales)
    parquet.write_table(sales, folder / "sales.parquet")
    homes = sales.drop_columns(["sale_id", "sale_date", "price", "property_id"])
    parquet.write_table(
        homes.append_column("property_id", pa.array(f"new {i}" for i in range(n))), folder / "homes.parquet"
    )


def main(sizes: list[int]) -> None:
    for n in sizes:
        with tempfile.TemporaryDirectory() as scratch:
            measure(sys.executable, __file__, "--write", n, scratch)
            measured, warehouse = run_config(Path(scratch), CONFIG, "--memory-limit", "4GB")
            with warehouse:
                ((n_valued,),) = warehouse.sql("select count(value) from property_values").fetchall()
                steps = sorted(step_seconds(warehouse, "").items(), key=lambda step: -step[1])[:6]
            print(
                f"{n:,} sales, {n_valued:,} values: {measured.seconds:.0f} s, {measured.peak_gb:.2f} GB; {steps}",
                flush=True,
            )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        write(int(sys.argv[2]), Path(sys.argv[3]))
    else:
        main([*map(int, sys.argv[1:])] or [250_000, 1_000_000])
