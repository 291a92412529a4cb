"""Run the acceptance cases, the starter config on the real files, and the example."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import yaml

CASES = [
    "seattle_indices",
    "reading_indices",
    "ireland_raw",
    "nyc_raw",
    "seattle_hrs",
    "seattle_values",
    "lucas_spatial",
    "buy_sellers",
    "singapore_hedonic",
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
PYHOUSING = Path(sys.executable).with_name("pyhousing")


def passes(cases: Path, *names: str | Path) -> bool:
    return subprocess.run([sys.executable, cases / "check.py", *names]).returncode == 0


def starter_gives_an_index(file: Path, folder: Path) -> bool:
    for arguments in (["init", file, "--force"], ["run"]):
        subprocess.run([PYHOUSING, *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    with duckdb.connect(folder / "output" / "housing.duckdb", read_only=True) as warehouse:
        ((n_values, last),) = warehouse.execute(
            "select count(*), arg_max(index_value, period_start) from price_indices "
            "where segment = 'all' and flag is null"
        ).fetchall()
        doubtful = warehouse.execute("select fit_name, message from fits where status != 'ok'").fetchall()
    print(f"init and run on {file.name}: {n_values} index values, the last {last:.1f}", *doubtful)
    return n_values > 1 and not doubtful


def example_gives_premiums(data: Path, folder: Path) -> bool:
    config = yaml.safe_load(EXAMPLE.read_text(encoding="utf-8")) | {"base_dir": str(data)}
    (folder / "housing.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    subprocess.run([PYHOUSING, "run"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    with duckdb.connect(folder / "output" / "housing.duckdb", read_only=True) as warehouse:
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
        results = [pool.submit(passes, cases, *names) for names in (["raw_*"], [*CASES, "honest_*"])]
        results += [pool.submit(in_a_folder, starter_gives_an_index, data / name) for name in STARTER_FILES]
        results.append(pool.submit(in_a_folder, example_gives_premiums, data))
    return 0 if all(each.result() for each in results) else 1


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    sys.exit(main(Path(sys.argv[1]).resolve()))
