"""Every estimator on synthetic data from its own model, and on awkward data.

A case takes a random generator, and returns for each kind of interval whether it held the truth and was flagged.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from pyhousing.spatial.weights import Neighbours, through_multiplier
from pyhousing.submarkets.sample import Sample, Settings
from pyhousing.synthetic.homes import town_of_homes
from pyhousing.synthetic.repeat_sales import hierarchical_market, random_pairs, true_index
from pyhousing.synthetic.spatial import LAG, PREMIUM, RHO, spatial_town
from pyhousing.valuation.ratios import ratio_study
from pyhousing.valuation.trend.model import fit_trends
from tests.calibration import published
from tests.calibration.coverage import judged
from tests.valuation.arrays import split

# For each case: its function, and its draws in the full run.
CASES = {}
_TRUE_RATIOS = {}


def case(draws, variants):
    def register(function):
        CASES.update({name: (partial(function, **options), draws) for name, options in variants.items()})
        return function

    return register


def seed_of(random):
    return int(random.integers(1 << 30))


@case(
    2000,
    {
        "ols, iid": {"effects": False, "errors": "iid"},
        "ols, robust, unequal variances": {"effects": False, "errors": "robust", "spread": 0.5},
        "fe, 60 clusters": {},
        "fe, heavy tails": {"nu": 3},
        "fe, weighted": {"is_weighted": True},
        "fe, 10 clusters": {"n_groups": 10},
        "fe, very unequal clusters": {"n_groups": 150, "unequal": 1.2},
        "pd, unequal clusters": {"n_groups": 200, "unequal": 0.5, "pairwise": True},
        "pd, iid": {"unequal": 0.5, "pairwise": True, "errors": "iid"},
        "ols, clustered, a term in 1 to 8 clusters": {"effects": False, "is_rare": True},
        "fe, bootstrap, 10 clusters": {"n_groups": 10, "bootstrap": 399},
    },
)
def regression(
    random,
    effects=True,
    errors="cluster",
    n_groups=60,
    unequal=0,
    nu=99,
    spread=0,
    is_weighted=False,
    is_rare=False,
    **options,
):
    group = np.repeat(
        np.arange(n_groups), 2 + np.round(8 * random.lognormal(0, unequal, n_groups)).astype(int)
    )
    x = random.normal(size=(len(group), 2))
    if is_rare:
        x[:, 1] = group < random.integers(1, 9)
    noise = random.standard_t(nu, len(group)) * np.exp(spread * x[:, 0])
    if errors == "cluster":
        noise += random.normal(0, 0.5, n_groups)[group] * (x[:, 0] if effects else 1)
    rows = published.hedonic(
        x @ [1, -2] + noise,
        x,
        group if effects else None,
        [group] * (errors == "cluster"),
        errors,
        random.uniform(0.5, 2, len(group)) if is_weighted else None,
        **options,
    )
    slopes = [judged(rows.term("x0"), 1), judged(rows.term("x1"), -2)]
    return {"the rare term": slopes[1]} if is_rare else {"slopes": np.hstack(slopes)}


@case(2000, {"ols, two-way clusters": {}})
def two_way(random):
    one, other = random.integers(80, size=(2, 2000))
    x, noise = (
        random.normal(size=2000) + random.normal(0, 0.5, (2, 80))[[[0], [1]], [one, other]].sum(axis=0)
        for _ in range(2)
    )
    return {"slopes": judged(published.hedonic(x + noise, x[:, None], clusters=[one, other]).term("x0"), 1)}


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
    changes = judged(index, np.expm1(0.02), ("period_return_low", "period_return_high"), slice(1, None))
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
    found = [
        judged(growth, np.exp(truth[0, -1] - truth[0] + noise(held)), ("growth_low", "growth_high"))
        for _ in range(20)
    ]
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
        found["noise, nu"] = np.array([[True], [False]]) & np.hstack(
            [judged(rows.term(term + ending), truth) for term, truth in [("sigma_noise", 0.07), ("nu", nu)]]
        )
    return found


@case(
    600,
    {
        **{name: {"estimator": name} for name in ["lag", "error", "gs2sls", "gs2sls_robust", "best_gs2sls"]},
        "gs2sls_robust, unequal variances": {"estimator": "gs2sls_robust", "spread": 0.4},
        "gs2sls, heavy tails": {"estimator": "gs2sls", "nu": 5},
        "gs2sls_robust, 40 sales on each point": {"estimator": "gs2sls_robust", "per_point": 40, "n": 2400},
        "gs2sls_robust, an effect per 10 sales": {
            "estimator": "gs2sls_robust",
            "per_effect": 10,
            "spread": 0.2,
        },
        "error, an effect per 10 sales": {"estimator": "error", "per_effect": 10},
        "gs2sls, an effect per 4 sales": {"estimator": "gs2sls", "per_effect": 4},
    },
)
def spatial(random, estimator, spread=0, nu=99, per_effect=0, per_point=0, n=800):
    xy = random.uniform(0, 2000, (n, 2))
    neighbours, lag, rho = published.nearest(xy), LAG * (estimator != "error"), RHO * (estimator != "lag")
    if per_point:
        others = (
            np.arange(n)[:, None] // per_point * per_point
            + (np.arange(n)[:, None] + np.arange(1, per_point)) % per_point
        )
        tied = np.array([np.repeat(np.arange(n), per_point - 6), others[:, 5:].ravel()])
        neighbours = Neighbours(others[:, :5], np.zeros((n, 5)), tied)
    weights, x = neighbours.weights(5, "uniform", 10), random.normal(size=n)
    if per_point:
        x += random.normal(size=n // per_point)[np.arange(n) // per_point]
    errors = through_multiplier(
        lambda u: rho * (weights @ u), 0.5 * random.standard_t(nu, n) * np.exp(spread * x)
    )
    block = np.argsort(np.lexsort([xy[:, 1], xy[:, 0] // 200])) // max(per_effect, 1)
    outcome = through_multiplier(lambda y: lag * (weights @ y), x + errors)
    rows = published.Town(neighbours, outcome=outcome, a=x, block=block).fit(
        estimator=estimator,
        regressors=["a"],
        absorb=["block"] * bool(per_effect),
        neighbors={"k": 5, "kernel": "uniform"},
    )
    found = {"slope": judged(rows.term("a"), 1)}
    if lag:
        impacts = rows.term("a", "impacts")
        found |= {
            "lag": judged(rows.term("spatial_lag"), lag),
            "total impact": judged(impacts, 1 / (1 - lag), used=impacts.impact == "total"),
        }
    return found | ({"rho": judged(rows.term("spatial_error"), rho)} if rho else {})


@case(
    300, {"method B, strong instruments": {"feedback": 0.5}, "method B, useless instruments": {"feedback": 0}}
)
def endogenous_quality(random, feedback):
    town = spatial_town(seed_of(random), 2500, 8, 5, feedback=feedback)
    dates = np.datetime64("2020") + town.period
    sales = {"a": town.regressors[:, 0], "b": town.regressors[:, 1], "sale_date": dates.astype("M8[D]")}
    rows = published.Town(
        published.nearest(town.xy),
        outcome=town.outcome,
        elementary_zone=town.zone,
        elementary_quality=town.quality,
        **sales,
    ).fit(
        estimator="best_gs2sls",
        endogenous_quality="B",
        quality="elementary",
        regressors=["a", "b"],
        absorb=["elementary_zone", "sale_date"],
        neighbors={"k": 5},
        errors="robust",
    )
    return {"premium": judged(rows.term("elementary_quality"), PREMIUM)}


@case(
    1000,
    {
        "repeat sales, three sales a home": {"estimator": "repeat_sales"},
        "pseudo-repeat sales": {"estimator": "pseudo_repeat_sales"},
        "pseudo-repeat sales, clustered": {"estimator": "pseudo_repeat_sales", "cluster": "zone"},
    },
)
def differences(random, estimator, **settings):
    n, n_earlier = 1200, 400 if estimator == "repeat_sales" else 300
    xy, zone, previous = (
        random.random((n, 2)),
        random.integers(200, size=n),
        np.maximum(np.arange(n) - n_earlier, -1),
    )
    distance, index = KDTree(xy[:n_earlier]).query(xy)
    earlier = Neighbours(np.where(previous < 0, -1, index)[:, None], distance[:, None])
    by_zone = random.normal(size=(2, 200))[:, zone] * ("cluster" in settings)
    x, noise = random.normal(size=(2, n)) + by_zone
    town = published.Town(earlier, previous, outcome=x + noise, a=x, zone=zone)
    return {"slope": judged(town.fit(estimator=estimator, regressors=["a"], **settings).term("a"), 1)}


@case(
    300,
    {
        "submarkets of areas": {"n_areas": 40},
        "submarkets of small areas": {"n_areas": 400},
        "submarkets of single sales": {},
        "submarkets that overlap much": {"gap": 0.12},
    },
)
def submarkets(random, n_areas=None, gap=0.3):
    area = n_areas and random.permutation(2000) % n_areas
    slopes, x = np.array([0.45, 0.45 + gap]), random.normal(size=(2000, 1))
    y = slopes[(np.arange(2000) if area is None else area) % 2] * x[:, 0] + random.normal(0, 0.2, 2000)
    sample = Sample(y, x, sparse.csr_array((2000, 0)), area)
    found = published.submarkets(sample, [2], Settings(20, starts=6, folds=2)).term("x0", "equations")
    return {"slopes": judged(found, slopes[np.argsort(np.argsort(found.estimate))])}


@case(
    300,
    {
        "valuation's indices": {},
        "valuation's indices, thin areas": {"n_sales": 600},
        "valuation's indices, normal errors, streets and resales": {"nu": 100, "streets": 0.04, "own": 0.04},
    },
)
def valuation_indices(random, n_sales=3000, **options):
    town = town_of_homes(n_sales, seed_of(random), n_months=24, **{"streets": 0, "own": 0} | options)
    sales, log_price, _, _, cells = split(town)
    rows = published.valuation_indices(
        sales, fit_trends(sales, log_price, cells.of_sales, sales.month.max() + 6)
    )
    shares = np.bincount(sales.groups[:, 0]) / n_sales
    paths = np.vstack([shares @ town.log_index, town.log_index])
    truth, is_later = 100 * np.exp(paths - paths[:, :1]).ravel(), np.arange(240) % 24 > 0
    return {
        "whole market": judged(rows, truth, used=is_later & (rows.segment == "all")),
        "areas": judged(rows, truth, used=is_later & (rows.segment != "all")),
    }


@case(2000, {"ratio study": {"n": 400}, "ratio study, 60 sales": {"n": 60}})
def ratio_statistics(random, n):
    def study(random, n):
        worth = random.lognormal(12, 0.4, n)
        return vars(
            ratio_study(worth**0.95 * random.lognormal(0.6, 0.08, n), worth * random.lognormal(0, 0.08, n))
        )

    if not _TRUE_RATIOS:
        _TRUE_RATIOS.update(study(np.random.default_rng(0), 2_000_000))
    return {
        name: np.array([[found.low <= _TRUE_RATIOS[name].value <= found.high], [False]])
        for name, found in study(random, n).items()
    }
