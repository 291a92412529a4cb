"""Time and peak memory of the fast route, with 2,000 synthetic pairs an area, 4 types and 100 quarters.

Usage: python benchmarks/hrs_scale.py. It times the estimator with every segment's interval at three sizes,
and then a whole `pyhousing run` from a file at the largest.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
from common import measure, run_config
from pyarrow import parquet
from threadpoolctl import threadpool_limits

from pyhousing.demo.synthetic.repeat_sales import Market, hierarchical_market
from pyhousing.indices.trends.marginal import fit_marginal
from pyhousing.indices.trends.model import Model, Specification

N_PERIODS, AREAS = 100, (125, 250, 500)


def market_of(n_areas: int) -> Market:
    return hierarchical_market(1, 2000 * n_areas, N_PERIODS, (n_areas, 4))


def estimate(n_areas: int) -> None:
    market, start = market_of(n_areas), time.perf_counter()
    model = Model(market.pairs, N_PERIODS, market.elements, Specification())
    posterior = fit_marginal(model)
    bands = [posterior.path(members).change(0, np.arange(1, N_PERIODS)) for members in model.members.tolist()]
    seconds, truth = time.perf_counter() - start, market.log_index[:, 1:]
    covered = np.mean([(band.low < own) & (own < band.high) for band, own in zip(bands, truth, strict=True)])
    print(f"{seconds:.1f} s, {posterior.statistics['iterations']} iterations, coverage {covered:.1%}", end="")


def write_sales(n_areas: int, path: str) -> None:
    market = market_of(n_areas)
    pairs, (area, kind) = market.pairs, np.tile(market.elements[market.pairs.segment].T, 2)
    sales = {
        "property_id": np.tile(np.arange(len(pairs)), 2),
        "sale_date": (np.datetime64("2000-01") + 3 * np.append(pairs.first, pairs.second)).astype(
            "datetime64[D]"
        ),
        "price": np.append(pairs.first_price, pairs.second_price),
    }
    parquet.write_table(pa.table(sales | {"area": area, "kind": kind}), path)


def main() -> None:
    for n_areas in AREAS:
        found = measure(sys.executable, __file__, n_areas)
        print(
            f"{n_areas} areas, {2000 * n_areas:,} pairs: {found.output}, peak {found.peak_gb:.2f} GB",
            flush=True,
        )
    with tempfile.TemporaryDirectory() as folder:
        measure(sys.executable, __file__, AREAS[-1], f"{folder}/sales.parquet")
        index = {"method": "hrs", "by": ["area", "kind"], "min_holding_days": 0}
        found, _ = run_config(Path(folder), {"sales": {"path": "sales.parquet"}, "indices": {"local": index}})
    print(f"pyhousing run, {AREAS[-1]} areas: {found.seconds:.0f} s, peak {found.peak_gb:.2f} GB")


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            main()
        case [areas]:
            with threadpool_limits(1):
                estimate(int(areas))
        case [areas, path]:
            write_sales(int(areas), path)
