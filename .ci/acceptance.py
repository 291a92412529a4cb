"""Run the acceptance cases, the starter config on the real files, and the examples."""

import csv
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import numpy as np
import yaml

CASES = [
    "seattle_indices",
    "reading_indices",
    "ireland_raw",
    "nyc_raw",
    "seattle_hrs",
    "lucas_spatial",
    "buy_sellers",
    "singapore_hedonic",
    "reps_indices",
    "seattle_values",
]
STARTER_FILES = [
    "seattle_sales.csv.gz",
    "uk_price_paid_rg30.csv",
    "singapore_hdb_2012_2014.csv",
    "singapore_hdb_2015_2016.csv",
    "lucas_county_sales.csv.gz",
    "ireland_ppr_2010.csv",
    "nyc_rolling_sales_bronx.xlsx",
]
EXAMPLE = Path(__file__).parents[1] / "examples" / "seattle_schools" / "housing.yml"
SINGAPORE = EXAMPLE.parents[1] / "singapore_index" / "housing.yml"
PYHOUSING = Path(sys.executable).with_name("pyhousing")


def passes(script: Path, *names: str) -> bool:
    return subprocess.run([sys.executable, script, *names]).returncode == 0


def starter_gives_an_index(file: Path, folder: Path) -> bool:
    for arguments in (["init", file, "--force"], ["run"]):
        subprocess.run([PYHOUSING, *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    with duckdb.connect(folder / "output" / "housing.duckdb", read_only=True) as warehouse:
        ((n_values, last),) = warehouse.execute(
            "select count(*), arg_max(index_value, period_start) from price_indices inner join fits using (fit_name) "
            "where segment = 'all' and flag is null and section = 'indices'"
        ).fetchall()
        # A valuation may rightly warn that it favours cheap or dear homes.
        doubtful = warehouse.execute(
            "select fit_name, message from fits where status = 'failed' or (status != 'ok' and section != 'valuations')"
        ).fetchall()
    print(f"init and run on {file.name}: {n_values} index values, the last {last:.1f}", *doubtful)
    return n_values > 1 and not doubtful


def run(config: Path, base_dir: Path, folder: Path) -> duckdb.DuckDBPyConnection:
    settings = yaml.safe_load(config.read_text(encoding="utf-8")) | {"base_dir": str(base_dir)}
    (folder / "housing.yml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    subprocess.run([PYHOUSING, "run"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return duckdb.connect(folder / "output" / "housing.duckdb", read_only=True)


def checks_of(case: Path) -> list[dict[str, str]]:
    with (case / "expected.csv").open() as file:
        return [row | {"query": row["query"].replace("CASE/", f"{case}/")} for row in csv.DictReader(file)]


def aggregates_follow_the_official_index(case: Path, folder: Path) -> bool:
    """The case's queries hold the official log change from 2013 to each later year."""
    official = [0, *(float(re.search(r" - (-?[\d.]+), 9", check["query"])[1]) for check in checks_of(case))]
    with run(SINGAPORE, case.parents[1] / "data", folder) as warehouse:
        found = warehouse.execute("""
            select fit_name, list(level order by year) from (
                select fit_name, year(period_start) as year, avg(ln(index_value)) as level from price_indices
                where segment = 'all' and year >= 2013 group by all
            ) group by all order by 1
        """).fetchall()
    gaps = {name: np.diff(levels) - np.diff(official) for name, levels in found}
    for name, yearly in gaps.items():
        print(
            f"Singapore, {name}: off the official index by {yearly.round(4)} a year, {yearly.sum():.4f} in all"
        )
    return len(gaps) == 2 and all(abs(yearly).max() < 0.015 for yearly in gaps.values())


def example_gives_premiums(data: Path, folder: Path) -> bool:
    with run(EXAMPLE, data, folder) as warehouse:
        ((n_estimators,),) = warehouse.execute(
            "select count(distinct estimator) from school_premiums where total_low is not null"
        ).fetchall()
    print(f"The Seattle example gives premiums by {n_estimators} of 3 estimators")
    return bool(n_estimators == 3)


def in_a_folder(check: Callable[[Path, Path], bool], given: Path) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        return check(given, Path(scratch))


def main(cases: Path) -> int:
    data = cases.parent / "data"
    with ThreadPoolExecutor(2) as pool:
        results = [
            pool.submit(passes, cases / "check.py", *names)
            for names in (["raw_*"], [*CASES, "honest_*", "value_*"], ["register_*", "checked_*", "ratio_*"])
        ]
        results.append(pool.submit(passes, cases / "releases.py"))
        results += [pool.submit(in_a_folder, starter_gives_an_index, data / name) for name in STARTER_FILES]
        results.append(pool.submit(in_a_folder, example_gives_premiums, data))
        results.append(
            pool.submit(in_a_folder, aggregates_follow_the_official_index, cases / "raw_singapore_official")
        )
    return 0 if all(each.result() for each in results) else 1


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    sys.exit(main(Path(sys.argv[1]).resolve()))
