"""Synthetic sales from CSV through cleaning, the audit, pairs, a local index and an FE fit, under a memory limit.

Usage: python benchmarks/national.py FOLDER [release | linear | hrs | largest], by default all four.
The sales are written to FOLDER once, and read from there afterwards. It needs 50 GB of free disk.

release: 10 million sales beside the last release: afresh, with nothing changed, and with one index added.
linear: 30 million sales.
hrs: 30 million sales with `hrs` and every home's value.
largest: 100 million sales, under 8 GB.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

from common import PYHOUSING, RELEASE, Measured, last_release, measure, run_config, step_seconds

CONFIG = {
    "indices": {
        "local": {"method": "case_shiller", "by": ["area", "property_type"], "value_properties": False}
    },
    "hedonic": {
        "fe": {
            "regressors": ["ln(floor_area)", "bedrooms"],
            "categorical": ["floor_level"],
            "group": "building",
            "absorb": ["sale_month"],
        }
    },
}
ADDED = CONFIG | {"indices": CONFIG["indices"] | {"national": {"method": "bmn", "value_properties": False}}}
LEAN = CONFIG | {"publish": {"omit": ["sales", "repeat_sale_pairs"], "parquet": False}}


def write(n_sales: int, path: str) -> None:
    from pyhousing.demo.city import City
    from pyhousing.demo.files import write_sales

    write_sales(City(n_sales, seed=1, areas_per_side=20), Path(path))


def run(title: str, sales: Path, config: dict[str, Any], limit: str = "4GB", **options: Any) -> Measured:
    config = {"sales": {"path": sales.name}} | config
    measured, warehouse = run_config(sales.parent, config, "--memory-limit", limit, **options)
    with warehouse:
        steps = step_seconds(warehouse, "")
    print(
        f"{title}: {measured.seconds:.1f} s, {measured.core_seconds:.0f} core-seconds, "
        f"{measured.peak_gb:.2f} GB of memory, {measured.disk_gb:.1f} GB of disk"
    )
    slowest = sorted(steps.items(), key=lambda item: -item[1])[:20]
    # A run that finds nothing changed leaves the last run's steps in the table.
    if (outside := measured.seconds - sum(steps.values())) > 0:
        print(f"  outside dbt's models {outside:.0f} s; {slowest}", flush=True)
    return measured


def compare_with_release(sales: Path) -> None:
    turns = {"afresh": (CONFIG, True), "nothing changed": (CONFIG, False), "an index added": (ADDED, False)}
    with tempfile.TemporaryDirectory() as code:
        program = last_release(Path(code))
        # Each version parses its dbt project once for all later runs, which is not timed.
        measure(sys.executable, __file__, 100_000, Path(code, "few.csv"))
        for each in (program, [PYHOUSING]):
            run_config(Path(code), {"sales": {"path": "few.csv"}} | CONFIG, program=each)[1].close()
        then = [
            run(f"{RELEASE}, {name}", sales, config, afresh=afresh, program=program)
            for name, (config, afresh) in turns.items()
        ]
    for before, (name, (config, afresh)) in zip(then, turns.items(), strict=True):
        print(f"  {before.seconds / run(name, sales, config, afresh=afresh).seconds:.2f} times as fast")
    print(
        f"  {then[0].seconds / run('without the large tables or Parquet', sales, LEAN).seconds:.2f} times as fast"
    )


def main(folder: Path, parts: list[str]) -> None:
    def sales(millions: int) -> Path:
        if not (file := folder / f"sales_{millions}m.csv").exists():
            measure(sys.executable, __file__, millions * 1_000_000, file)
        return file

    if "release" in parts:
        compare_with_release(sales(10))
    if "linear" in parts:
        run("30 million sales", sales(30), CONFIG)
    if "hrs" in parts:
        run(
            "hrs",
            sales(30),
            CONFIG | {"indices": {"local": {"method": "hrs", "by": ["area", "property_type"]}}},
        )
    if "largest" in parts:
        run("100 million sales", sales(100), CONFIG, "8GB")


if __name__ == "__main__":
    if sys.argv[1].isdigit():
        write(int(sys.argv[1]), sys.argv[2])
    else:
        main(Path(sys.argv[1]).absolute(), sys.argv[2:] or ["release", "linear", "hrs", "largest"])
