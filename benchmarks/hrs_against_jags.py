"""Smallest effective sample size per core-second, against JAGS, on five Seattle areas by two use types.

Usage: python benchmarks/hrs_against_jags.py SEATTLE_SALES_CSV. It needs `jags` on the PATH.
Both samplers run 4 chains of 2,000 kept draws. Set-up and warm-up count; reading the file does not.
"""

import sys
import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np
from common import measure
from threadpoolctl import threadpool_limits

from pyhousing.indices.pairs import Pairs
from pyhousing.indices.trends.gibbs import Sampling, diagnose, monitored_quantities, sample
from pyhousing.indices.trends.model import Model, Specification

CHAINS, DRAWS, JAGS_WARMUP, N_PERIODS, SEEDS = 4, 2000, 500, 28, (1, 2, 3)
ELEMENTS = np.indices((5, 2)).reshape(2, -1).T


def read_pairs(path: str) -> Pairs:
    query = """
        with sales as (
            select *, (year(sale_date) - 2010) * 4 + quarter(sale_date) - 1 as period,
                2 * dense_rank() over (order by area) - 2 + (use_type = 'townhouse')::integer as segment
            from read_csv(?) where area in (6, 13, 14, 15, 77)
        )
        select lag(period) over home as first, period, lag(sale_price) over home, sale_price, segment from sales
        window home as (partition by pinx order by sale_date, sale_id)
        qualify first < period and sale_date - lag(sale_date) over home >= 180 order by all
    """
    return Pairs(*np.array(duckdb.execute(query, [path]).fetchall()).T)


def ours(pairs: Pairs, seed: int) -> tuple[np.ndarray, float]:
    start = time.process_time()
    model = Model(pairs, N_PERIODS, ELEMENTS, Specification(priors="paper"))
    draws = sample(model, Sampling(chains=CHAINS, draws=DRAWS, seed=seed))
    return monitored_quantities(model, draws), time.process_time() - start


def jags(pairs: Pairs, folder: Path) -> tuple[np.ndarray, float]:
    area, kind = ELEMENTS[pairs.segment].T + 1
    data = {
        "change": pairs.log_return,
        "first": pairs.first + 1,
        "second": pairs.second + 1,
        "area": area,
        "kind": kind,
    }
    data |= {"n_pairs": [len(pairs)], "n_periods": [N_PERIODS], "n_areas": [5], "n_kinds": [2]}
    (folder / "data.R").write_text(
        "".join(f"{name} <- c({', '.join(map(str, v))})\n" for name, v in data.items())
    )
    script = [
        f'model in "{Path(__file__).resolve().with_name("hrs.jags")}"',
        'data in "data.R"',
        f"compile, nchains({CHAINS})",
    ]
    for chain in range(1, CHAINS + 1):
        seed = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {chain}\n'
        (folder / f"start{chain}.R").write_text(seed + "precision <- c(2500, 2500, 2500, 2500, 100)\n")
        script.append(f'parameters in "start{chain}.R", chain({chain})')
    script += ["initialize", f"adapt {JAGS_WARMUP}", "monitor watched", f"update {DRAWS}", "coda *", "exit"]
    (folder / "script").write_text("\n".join(script))
    seconds = measure("jags", "script", cwd=folder).core_seconds
    chains = [
        np.loadtxt(folder / f"CODAchain{chain + 1}.txt")[:, 1].reshape(-1, DRAWS).T for chain in range(CHAINS)
    ]
    return np.array(chains), seconds


def report(name: str, draws: np.ndarray, seconds: float) -> np.ndarray:
    """Return the smallest ESS a second over everything watched, and over the sigmas and nu alone."""
    _, sizes = diagnose(draws)
    fewest, means = np.array([sizes.min(), sizes[:6].min()]), np.round(draws.mean(axis=(0, 1))[:7], 4)
    print(f"{name}: ESS {fewest.round()} in {seconds:.1f} core-seconds; means {means}", flush=True)
    return fewest / seconds


if __name__ == "__main__":
    found = read_pairs(sys.argv[1])
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        rates = np.median([report(f"pyhousing, seed {seed}", *ours(found, seed)) for seed in SEEDS], axis=0)
        peer = report("JAGS", *jags(found, Path(scratch)))
    for label, own, other in zip(
        ["with the last index values", "sigmas and nu alone"], rates, peer, strict=True
    ):
        print(f"{label}: {own:.0f} against {other:.2f} a second, {own / other:.0f} times")
