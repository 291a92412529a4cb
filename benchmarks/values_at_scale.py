"""A whole run that values as many listed homes as it has sales, on synthetic data, and then valuing with its model.

Usage: python benchmarks/values_at_scale.py [N ...], by default 250,000 and 1,000,000.
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from common import PYHOUSING, measure, run_config, step_seconds

CONFIG = {
    "sales": {"path": "sales.parquet", "columns": {"x": "x", "y": "y"}},
    "valuations": {"homes": {"features": ["size", "age", "kind"], "by": ["area"], "homes": "homes.parquet"}},
}

HOME = {"size": 80, "age": 30, "kind": "flat", "area": "area 1", "x": 500, "y": 1500}
N_LISTED = 100_000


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
    parquet.write_table(parquet.read_table(folder / "homes.parquet")[:N_LISTED], folder / "new.parquet")
    parquet.write_table(
        sales.drop_columns(["sale_id", "sale_date", "price"])[:N_LISTED], folder / "sold.parquet"
    )


def time_one_home(output: Path) -> None:
    import pyhousing

    with pyhousing.load(output) as results:
        (sold,) = results.query("select min(property_id) from sales").row(0)
        for name, home in {"a new home": HOME, "a what-if": {"property_id": sold, "size": 95}}.items():
            times = []
            for _ in range(31):
                start = time.perf_counter()
                results.value(home, explain=True)
                times.append(time.perf_counter() - start)
            print(f"  {name}, once loaded, with parts and comparables: {1000 * median(times[1:]):.0f} ms")


def time_the_model(folder: Path, whole_run: float) -> None:
    print(measure(sys.executable, __file__, "--one", folder / "output").output, end="")
    commands = {
        "one home": ([f"{name}={value}" for name, value in HOME.items()], 7),
        f"{N_LISTED:,} new homes": (["new.parquet", "--format", "csv"], 3),
        f"{N_LISTED:,} homes that have sold": (["sold.parquet", "--format", "csv"], 3),
    }
    for name, (arguments, n_turns) in commands.items():
        turns = [measure(PYHOUSING, "value", *arguments, cwd=folder) for _ in range(n_turns)]
        seconds, peak = median(each.seconds for each in turns), max(each.peak_gb for each in turns)
        print(
            f"  the command, {name}: {seconds:.2f} s, {peak:.2f} GB, {seconds / whole_run:.3f} of the run's time"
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
            time_the_model(Path(scratch), measured.seconds)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        write(int(sys.argv[2]), Path(sys.argv[3]))
    elif sys.argv[1:2] == ["--one"]:
        time_one_home(Path(sys.argv[2]))
    else:
        main([*map(int, sys.argv[1:])] or [250_000, 1_000_000])
