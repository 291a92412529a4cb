"""Our figures beside the papers'. The papers' own are read from their text, so that none is typed in here.

Usage: python benchmarks/against_papers.py ZHANG_2018_TEXT SEATTLE_SALES_CSV
"""

import re
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np
from common import SEATTLE_COLUMNS, run_config
from scipy import sparse

from pyhousing.demo.synthetic.submarkets import segmented_sales
from pyhousing.study.batched import estimate
from pyhousing.study.config import Study
from pyhousing.study.designs import TRUE_SLOPE, Cell, draw
from pyhousing.study.measures import CRITICAL_VALUE
from pyhousing.submarkets.fit import find_submarkets
from pyhousing.submarkets.sample import Sample, Settings

CORRELATIONS = [0, 0.5, 0.9]
STUDY = {"regressor_correlation": CORRELATIONS, "error_correlation": CORRELATIONS, "replications": 10_000}
# Each table's two rows for a number of clusters and an error correlation.
ROWS = {
    "2.10": [("pd_vs_fe", "mean_se_paper_iid"), ("pd_vs_fe", "mean_se_cluster")],
    "2.13": [("fe", "rejection_paper_iid"), ("pd", "rejection_paper_iid")],
    "2.15": [("fe", "rejection_cluster"), ("pd", "rejection_cluster")],
}


def table(text: str, number: str, width: int, height: int) -> np.ndarray:
    """Return the last `width` numbers of each row of a table. The first mention is in the list of tables."""
    rows = []
    for line in re.split(rf"(?m)^Table {number} ", text)[-1].splitlines():
        cells = line.strip().split("\t")[-width:]
        if len(cells) == width and all(re.fullmatch(r"-?[\d.]+", cell) for cell in cells):
            rows.append(cells)
    return np.array(rows[:height], float)


def monte_carlo(warehouse, text: str) -> None:
    for number, measures in ROWS.items():
        printed = table(text, number, 9, 36)
        for row, (estimator, measure) in enumerate(measures):
            query = """select value, mc_error from study_results where estimator = ? and measure = ?
                order by n_clusters, error_correlation, unbalancedness, regressor_correlation"""
            value, error = np.array(warehouse.execute(query, [estimator, measure]).fetchall()).T
            # The paper's figure has as much Monte Carlo error as ours, and is rounded.
            z = (value - printed[row::2].ravel()) / np.sqrt(2 * error**2 + 0.001**2 / 12)
            print(
                f"Table {number}, {estimator} {measure}: {np.mean(np.abs(z) < 1.96):.0%} of {len(z)} cells within "
                f"1.96 errors, largest {np.abs(z).max():.1f}, mean {z.mean():+.2f}"
            )
            # Demeaning removes both correlations, so nine of the paper's cells estimate one number.
            cells = printed[row::2].reshape(6, 3, 3, 3)
            at = np.unravel_index(np.abs(z).argmax(), cells.shape)
            siblings = np.sort(cells[at[0], :, at[2]].ravel())
            print(
                f"  the largest: ours {value.reshape(cells.shape)[at]:.3f}, the paper's {cells[at]} among {siblings}"
            )


def without_the_sales_factor(text: str) -> None:
    """Table 2.15 again, with G / (G - 1) as the only correction of the clustered errors."""
    random, gaps = np.random.default_rng(1), {"fe": [], "pd": []}
    printed = table(text, "2.15", 9, 36).reshape(6, 3, 2, 3, 3)
    for (row, n_clusters), (column, pattern) in product(
        enumerate(Study().clusters), enumerate(Study().sizes)
    ):
        sizes = np.tile(pattern, n_clusters // 2)
        batches = [estimate(*draw(Cell("clustered", sizes, 0, 0), 1000, random), sizes) for _ in range(100)]
        critical = CRITICAL_VALUE * np.sqrt((sizes.sum() - 2) / (sizes.sum() - 1))
        for position, (name, own) in enumerate(gaps.items()):
            rate = np.mean(
                [np.abs(b[name].slope - TRUE_SLOPE) > critical * b[name].errors["cluster"] for b in batches]
            )
            own.append(
                (rate - printed[row, :, position, column].mean()) / np.sqrt(2 * rate * (1 - rate) / 10_000)
            )
    print(
        "Table 2.15 without (N - 1) / (N - 2), mean gap:",
        {name: f"{np.mean(own):+.2f}" for name, own in gaps.items()},
    )


def market(warehouse, text: str) -> None:
    waits = " + ".join(
        f"{sides} * time_on_market_{kind} * matched_{kind}"
        for kind, sides in [("pure_buyers", 1), ("pure_sellers", 1), ("buy_sellers", 2)]
    )
    found = warehouse.execute(f"""
        select scenario, avg(completed_chains), avg(houses_sold), avg(({waits}) / completed_chains), avg(time_on_market)
        from simulation_runs group by scenario order by scenario
    """).fetchall()
    for row, trades, wait in zip(
        found, *(table(text, each, 3, 3).ravel() for each in ("3.5", "3.6")), strict=True
    ):
        name, chains, houses, reading, true = row
        print(f"{name}: chains {chains:.0f} ({trades:.0f}), houses {houses:.0f}, ", end="")
        print(f"wait per chain {reading:.2f} ({wait:.2f}), time on market {true:.2f}")


def submarkets(warehouse) -> None:
    for seed in range(1, 6):
        sales, start = segmented_sales(seed), time.perf_counter()
        sample = Sample(sales.outcome, sales.regressors, sparse.csr_array((len(sales.outcome), 0)))
        found = find_submarkets(sample, range(1, 9), Settings(20))
        best = sales.accuracy(sales.by_true_coefficients())
        print(
            f"Synthetic, seed {seed}: {found.count} submarkets in {time.perf_counter() - start:.1f} s, accuracy "
            f"{sales.accuracy(found.assignment):.1%}, true coefficients {best:.1%}"
        )
    query = "select n_submarkets, holdout_rmse, pooled_holdout_rmse, local_level_holdout_rmse, k_means_holdout_rmse"
    query += " from submarket_selection"
    print(
        "Seattle by area (count; held-out error, pooled, area effects, k-means):",
        warehouse.execute(f"{query} where is_chosen").fetchall(),
    )


if __name__ == "__main__":
    paper = Path(sys.argv[1]).read_text(encoding="utf-8")
    regressors = ["ln(tot_sf)", "ln(lot_sf)", "bldg_grade", "baths", "age", "wfnt"]
    config = {
        "sales": {"path": str(Path(sys.argv[2]).resolve()), "columns": SEATTLE_COLUMNS},
        "submarkets": {"seattle": {"area": "area", "regressors": regressors, "absorb": ["sale_quarter"]}},
        "simulations": {
            "market": {"grid": {"buy_seller_share": [0.2, 0.4, 0.6], "contract_term": [1, 3, 6]}}
        },
        "studies": {"tables": STUDY},
    }
    with tempfile.TemporaryDirectory() as folder:
        _, published = run_config(Path(folder), config)
        monte_carlo(published, paper)
        without_the_sales_factor(paper)
        market(published, paper)
        submarkets(published)
