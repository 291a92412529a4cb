"""FE with 16 regressors, building and month effects and clustered errors, against pyfixest, on synthetic sales.

Usage: python benchmarks/fe_against_pyfixest.py PEER_PYTHON, a Python that has pyfixest and pyarrow.
Both sides are whole processes that start from the Parquet file. Our hedonic steps, SQL included, are also set
against pyfixest's fit alone, and the whole run against the last release's. Last, each side fits a frame in memory
twice, ours with `output=False`, and the second calls are compared.
"""

import json
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import pyarrow as pa
from common import RELEASE, last_release, measure, run_config, step_seconds
from pyarrow import parquet

N_SALES, TURNS = 2_600_000, 3
REGRESSORS = [f"r{number}" for number in range(16)]
CONFIG = {
    "sales": {"path": "sales.parquet"},
    "cleaning": False,
    "hedonic": {"fe": {"regressors": REGRESSORS, "group": "building", "absorb": ["sale_month"]}},
}


def write_sales(n_sales: int, path: str) -> None:
    random = np.random.default_rng(1)
    shares = random.gamma(1, size=n_sales // 60)
    building = random.choice(len(shares), n_sales, p=shares / shares.sum())
    month = random.integers(60, size=n_sales)
    effect = random.normal(0, 0.3, len(shares))[building]
    regressors = {name: random.normal(effect, 1) for name in REGRESSORS}
    price = np.exp(12 + effect + month / 100 + sum(regressors.values()) / 50 + random.normal(0, 0.1, n_sales))
    dates = (np.datetime64("2012-01") + month).astype("datetime64[D]")
    parquet.write_table(
        pa.table({"sale_date": dates, "price": price, "building": building, "month": month} | regressors),
        path,
    )


def ours(folder: Path) -> dict[str, float]:
    run, warehouse = run_config(folder, CONFIG, "--memory-limit", "2GB")
    with warehouse:
        steps = step_seconds(warehouse, "int_hedonic", "hedonic_fits")
        ((estimate, error),) = warehouse.sql(
            "select estimate, std_error from coefficients where term = 'r0'"
        ).fetchall()
    return {
        "estimate": estimate,
        "error": error,
        "fit": sum(steps.values()),
        "whole": run.seconds,
        "gb": run.peak_gb,
    }


def second_call(path: str) -> None:
    import pyhousing

    frame = parquet.read_table(path).to_pandas()
    for _ in range(2):
        start = time.perf_counter()
        pyhousing.run(CONFIG, frame, output=False).table("coefficients")
    print(time.perf_counter() - start)


def released(folder: Path, program: list[object]) -> float:
    run, warehouse = run_config(folder, CONFIG, "--memory-limit", "2GB", program=program)
    warehouse.close()
    return run.seconds


def theirs(folder: Path, peer_python: str, n_calls: int = 1) -> dict[str, float]:
    run = measure(
        peer_python,
        Path(__file__).with_name("peers") / "pyfixest_feols.py",
        folder / "sales.parquet",
        n_calls,
    )
    return json.loads(run.output.splitlines()[-1]) | {"whole": run.seconds, "gb": run.peak_gb}


def main(peer_python: str) -> None:
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as code:
        folder, program = Path(scratch), last_release(Path(code))
        measure(sys.executable, __file__, N_SALES, folder / "sales.parquet")
        turns = [(ours(folder), theirs(folder, peer_python), released(folder, program)) for _ in range(TURNS)]
        own_call = float(measure(sys.executable, __file__, "again", folder / "sales.parquet").output)
        peer_call = theirs(folder, peer_python, 2)["fit"]
    now, then = median(turn[0]["whole"] for turn in turns), median(turn[2] for turn in turns)
    print(f"whole: ours {now:.1f} s, {RELEASE} {then:.1f} s, ratio {then / now:.2f}")
    print(f"second call: ours {own_call:.1f} s, pyfixest {peer_call:.1f} s, ratio {peer_call / own_call:.2f}")
    for key in turns[0][0]:
        own, peer = ([turn[side][key] for turn in turns] for side in (0, 1))
        print(
            f"{key}: ours {median(own):.6g}, pyfixest {median(peer):.6g}, ratio {median(peer) / median(own):.2f}"
        )
        print("  by turn:", *(f"{a:.3g}/{b:.3g}" for a, b in zip(own, peer, strict=True)))


if __name__ == "__main__":
    if sys.argv[1] == "again":
        second_call(sys.argv[2])
    elif len(sys.argv) == 3:
        write_sales(int(sys.argv[1]), sys.argv[2])
    else:
        main(sys.argv[1])
