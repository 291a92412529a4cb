"""Neighbours plus gs2sls_robust against libpysal plus spreg's GM_Combo_Het, at the paper's size and at ten times it.

Usage: python benchmarks/spatial_against_spreg.py PEER_PYTHON, a Python that has spreg and libpysal.
The sales are synthetic: k = 20, 13 regressors, 347 zone effects and 16 quarter effects.
Both sides are whole processes. At the paper's size, times are medians of three turns.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from common import measure, run_config
from pyarrow import parquet

N_SALES, REGRESSORS = 101_993, [f"r{number}" for number in range(13)]


def write_sales(n_sales: int, path: str) -> None:
    from pyhousing.demo.synthetic.spatial import spatial_town

    town = spatial_town(1, n_sales, 19, 16, len(REGRESSORS), k=20)
    sales = {
        "sale_date": (np.datetime64("2009-01") + 3 * town.period).astype("datetime64[D]"),
        "price": np.exp(12 + town.outcome / 10),
        "zone": np.minimum(town.zone, 346),
        "quarter": town.period,
        **dict(zip(["x", "y", *REGRESSORS], np.hstack([town.xy, town.regressors]).T, strict=True)),
    }
    parquet.write_table(pa.table(sales), path)
    np.savez(f"{path}.npz", **sales)


def ours(folder: Path, *options: str) -> float:
    fit = {"estimator": "gs2sls_robust", "regressors": REGRESSORS, "absorb": ["zone", "quarter"]}
    config = {
        "sales": {"path": "sales.parquet", "columns": {"x": "x", "y": "y"}},
        "cleaning": False,
        "spatial": {"f": fit},
    }
    measured, warehouse = run_config(folder, config, *options)
    with warehouse:
        estimates = warehouse.execute(
            "select term, estimate from coefficients where term like 'spatial%'"
        ).fetchall()
    print(
        f"pyhousing {options}: {measured.seconds:.1f} s, {measured.peak_gb:.2f} GB, {dict(estimates)}",
        flush=True,
    )
    return measured.seconds


def theirs(folder: Path, peer_python: str, *options: str) -> float:
    script = Path(__file__).with_name("peers") / "spreg_combo_het.py"
    peer = measure(peer_python, script, folder / "sales.parquet.npz", *options)
    print(
        f"spreg {options}: {peer.seconds:.1f} s, {peer.peak_gb:.2f} GB, {peer.output.splitlines()[-1]}",
        flush=True,
    )
    return peer.seconds


def main(peer_python: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        measure(sys.executable, __file__, N_SALES, folder / "sales.parquet")
        own, peer = np.median([(ours(folder), theirs(folder, peer_python)) for _ in range(3)], axis=0)
        print(f"{N_SALES:,} sales: {own:.1f} s against {peer:.1f} s, or {peer / own:.1f} times", flush=True)
        theirs(folder, peer_python, "with our instruments")
        measure(sys.executable, __file__, 10 * N_SALES, folder / "sales.parquet")
        print("Ten times the sales:")
        ours(folder)
        ours(folder, "--memory-limit", "3GB")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        write_sales(int(sys.argv[1]), sys.argv[2])
    else:
        main(sys.argv[1])
