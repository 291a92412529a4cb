"""Hedonic regressions."""

import numpy as np

from tests.calibration import published
from tests.calibration.coverage import judged
from tests.calibration.registry import case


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
