"""Hedonic and repeat-sales indices, their aggregates and their home values."""

from dataclasses import replace

import numpy as np

from pyhousing.demo.synthetic.repeat_sales import hierarchical_market, random_pairs, true_index
from tests.calibration import published
from tests.calibration.coverage import judged
from tests.calibration.registry import case, seed_of


@case(
    1000,
    {
        "time dummies, clustered by building": {},
        "time dummies, clustered by period": {"by_period": True},
        "time dummies, robust, thin periods": {"errors": "robust", "n": 200},
    },
)
def time_dummy(random, by_period=False, errors="cluster", n=1200):
    n_periods = 36 if by_period else 8
    truth, group = np.arange(n_periods) * 0.02, random.permutation(n) % (n // 10)
    period = np.append(
        np.arange(n_periods),
        random.choice(n_periods, n - n_periods, p=random.dirichlet(np.full(n_periods, 4))),
    )
    x = random.normal(size=(n, 1))
    y = 12 + truth[period] + x[:, 0] + random.normal(0, 0.1, n)
    clusters = [period if by_period else group] * (errors == "cluster")
    rows = published.time_dummy_index(
        y, x, group if errors == "cluster" else None, clusters, errors, period=period
    )
    return {"index": judged(rows["price_index"], 100 * np.exp(truth), used=slice(1, None))}


ROLLING, IMPUTED = {"method": "hedonic_rolling", "window": 4}, {"method": "hedonic_imputation"}


@case(
    1000,
    {
        "rolling window, iid": ROLLING | {"errors": "iid", "spread": 0},
        "rolling window, robust, unequal variances": ROLLING | {"errors": "robust"},
        "rolling window, clustered by building": ROLLING | {"n_groups": 150},
        "rolling window, wild prices left out": ROLLING | {"errors": "robust", "robust": True, "nu": 3},
        "imputation, Laspeyres": IMPUTED | {"formula": "laspeyres", "chain": "none"},
        "imputation, Paasche": IMPUTED | {"formula": "paasche", "chain": "none"},
        "imputation, Fisher, chained": IMPUTED | {"chain": "period"},
        "imputation, Fisher, 30 sales a period": IMPUTED | {"chain": "period", "n": 300},
        "imputation, Fisher, an effect per building": IMPUTED | {"chain": "period", "n_groups": 40},
    },
)
def official(random, n=1500, n_groups=None, spread=0.3, nu=99, **settings):
    truth, period = np.arange(10) * 0.02, random.permutation(n) % 10
    # The mix of homes drifts.
    x = random.normal(size=(n, 2)) + 0.05 * period[:, None]
    y = 12 + truth[period] + x @ [0.3, 0.1] + 0.1 * random.standard_t(nu, n) * np.exp(spread * x[:, 0])
    group = n_groups and random.integers(n_groups, size=n)
    y += random.normal(0, 0.2, n_groups)[group] if n_groups else 0
    index = published.official_index(y, x, period, group, **settings)["price_index"]
    changes = judged(index, np.expm1(0.02), "period_return", slice(1, None))
    return {"index": judged(index, 100 * np.exp(truth), used=slice(1, None)), "changes": changes}


@case(
    400,
    {
        "aggregate of case_shiller": {"method": "case_shiller"},
        "aggregate of bmn, base year": {"method": "bmn", "base_year": 2001},
        "aggregate of strs": {"method": "strs", "route": "fast"},
        "aggregate of hrs": {"method": "hrs", "route": "fast", "n_pairs": 600},
        "aggregate of hrs, base year": {"method": "hrs", "route": "fast", "n_pairs": 600, "base_year": 2001},
    },
)
def aggregate(random, n_pairs=2400, **settings):
    elements, shares = np.array(list(np.ndindex(4, 2))), random.uniform(0.5, 2, 8)
    truth = true_index(random, elements, 16, [0.02, 0.005, 0.011, 0.011])
    pairs = random_pairs(random, truth, n_pairs, lambda held: 0.07 * random.standard_t(6, len(held)))
    rows = published.pair_index(pairs, 16, elements, shares=shares, **settings)["price_index"]
    groups = np.vstack([np.eye(8), np.ones(8), elements[:, 0] == np.arange(4)[:, None]]) * shares
    index = np.ones((len(groups), 16))
    for quarter in range(1, 16):
        link = max(quarter // 4 * 4 - 1, 0)
        index[:, quarter] = (
            index[:, link] * (groups @ np.exp(truth[:, quarter] - truth[:, link])) / groups.sum(axis=1)
        )
    index /= index[:, 4:8].mean(axis=1, keepdims=True) if "base_year" in settings else 1
    levels = {"whole market": "all", "groups": "a"} | (
        {"segments": "a / b"} if "base_year" in settings else {}
    )
    is_later = rows.period_start != rows.base_period
    return {
        name: judged(rows, 100 * index.ravel(), used=is_later & (rows.level == level))
        for name, level in levels.items()
    }


def index_intervals(rows, log_index):
    index, n_periods = rows["price_index"], log_index.shape[1]
    order = np.array([int(name[1:]) for name in index.segment[::n_periods]])
    truth, base = log_index[order], (index.period_start == index.base_period).reshape(-1, n_periods)
    truth = (truth - truth[base][:, None]).ravel()
    return judged(index, 100 * np.exp(truth), used=~base.ravel() & np.isfinite(index.conf_low))


@case(
    1000,
    {
        f"{method}{label}": {"method": method, **options}
        for method in ["bmn", "case_shiller", "arithmetic"]
        for label, options in {
            "": {},
            ", noise grows with holding": {"per_period": 0.002},
            ", robust, heavy tails": {"per_period": 0.002, "nu": 3, "robust": True},
            ", 40 pairs": {"n_pairs": 40},
        }.items()
    }
    | {"bmn, weighted, heavy tails": {"method": "bmn", "nu": 3, "is_weighted": True}},
)
def classic(random, per_period=0, nu=99, n_pairs=600, is_weighted=False, **settings):
    truth = true_index(random, np.empty((1, 0), int), 12, [0.02, 0.005])
    pairs = random_pairs(
        random,
        truth,
        n_pairs,
        lambda held: random.standard_t(nu, len(held)) * np.sqrt(0.002 + per_period * held),
    )
    pairs = replace(pairs, weight=random.lognormal(size=n_pairs)) if is_weighted else pairs
    return {"index": index_intervals(published.pair_index(pairs, 12, **settings), truth)}


@case(
    500,
    {
        "values, bmn, 60 pairs": {"n_pairs": 60, "method": "bmn"},
        "values, bmn, renovated quick resales": {
            "n_pairs": 3000,
            "method": "bmn",
            "robust": True,
            "has_flips": True,
        },
        "values, strs, renovated quick resales": {
            "n_pairs": 1500,
            "method": "strs",
            "route": "fast",
            "has_flips": True,
        },
    },
)
def values(random, n_pairs, has_flips=False, **settings):
    def noise(held):
        if not has_flips:
            return random.normal(0, 0.1, len(held))
        is_flip = (held <= 2) & (random.random(len(held)) < 0.3)
        return random.standard_t(4, len(held)) * np.sqrt(0.002 + 0.0005 * held) + is_flip * random.uniform(
            0.2, 0.6, len(held)
        )

    truth = true_index(random, np.empty((1, 0), int), 16, [0.02, 0.005])
    growth = published.pair_index(
        random_pairs(random, truth, n_pairs, noise), 16, with_values=True, **settings
    )["growth"]
    held = np.arange(15, -1, -1)
    found = [judged(growth, np.exp(truth[0, -1] - truth[0] + noise(held)), "growth") for _ in range(20)]
    return {
        "held 1 or 2 periods": np.hstack([each[:, 13:15] for each in found]),
        "held longer": np.hstack([each[:, :13] for each in found]),
    }


SAMPLED = {"route": "gibbs", "chains": 2, "warmup": 100, "draws": 400}


@case(100, {"hrs, sampled": SAMPLED, "strs, sampled": SAMPLED | {"method": "strs", "sizes": ()}})
@case(
    300,
    {
        "hrs, fast": {},
        "hrs ven, fast": {"variant": "ven"},
        "hrs fen, fast": {"variant": "fen", "nu": 999},
        "hrs, fast, thin segments": {"n_pairs": 200},
        "strs, fast": {"method": "strs", "sizes": ()},
        "goetzmann, fast": {"method": "goetzmann", "sizes": (), "nu": 999},
    },
)
def trends(random, n_pairs=500, sizes=(5, 2), nu=3, **settings):
    market = hierarchical_market(seed_of(random), n_pairs, 30, sizes, nu)
    rows = published.pair_index(
        market.pairs, 30, market.elements, **{"method": "hrs", "route": "fast"} | settings
    )
    found, ending = {"index": index_intervals(rows, market.log_index)}, "" if sizes else "[s0]"
    if "variant" not in settings and nu == 3:
        # The fast route flags these as approximate. They are judged all the same.
        found["noise, nu"] = np.array([[1], [0]]) * np.hstack(
            [judged(rows.term(term + ending), truth) for term, truth in [("sigma_noise", 0.07), ("nu", nu)]]
        )
    return found
