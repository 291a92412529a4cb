"""Spatial models, and the differences that they are compared with."""

import numpy as np
from scipy.spatial import KDTree

from pyhousing.demo.synthetic.spatial import LAG, PREMIUM, RHO, spatial_town
from pyhousing.spatial.weights import Neighbours, through_multiplier
from tests.calibration import published
from tests.calibration.coverage import judged
from tests.calibration.registry import case, seed_of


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
