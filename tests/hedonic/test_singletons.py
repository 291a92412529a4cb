"""Singletons and level codes from SQL, against loops over the sales."""

from collections import Counter

import numpy as np
import pytest

from pyhousing.hedonic.adapter import batches
from tests.hedonic.oracle import dense_fit, indicators
from tests.helpers import build, days

pytestmark = pytest.mark.slow

N = 900


@pytest.fixture(scope="module")
def sales():
    random = np.random.default_rng(2)
    size = random.normal(size=N)
    return {
        "sale_date": days(*random.choice(["2020-01-01", "2021-01-01"], N)),
        "price": np.exp(12 + size + random.normal(0, 0.1, N)).round(),
        "size": size,
        "building": random.integers(250, size=N),
        "agent": np.char.add("agent ", random.integers(200, size=N).astype(str)),
        "side": random.choice(["east", "west"], N, p=[0.8, 0.2]),
    }


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory, sales):
    sparse = {"regressors": ["size", "ln(size + 1.5)"], "group": "building", "absorb": ["agent"]}
    config = {
        "hedonic": {"sparse": sparse, "rounded": {"categorical": ["round(size / 4)"]}},
        "indices": {
            "sides": {
                "method": "hedonic",
                "period": "year",
                "by": ["side"],
                "regressors": ["size"],
                "group": "building",
            }
        },
    }
    # Small batches, so that clusters and segments straddle them and threads share them.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batches, "_BATCH_ROWS", 64)
        return build(tmp_path_factory.mktemp("singletons"), config, sales)


def peeled(rows, *effects):
    """Return the rows that are left, and how many rounds it took."""
    for n_rounds in range(N):
        counts = [Counter(effect[rows]) for effect in effects]
        left = [
            row for row in rows if all(n[effect[row]] > 1 for n, effect in zip(counts, effects, strict=True))
        ]
        if len(left) == len(rows):
            return rows, n_rounds
        rows = left
    raise AssertionError


def test_singletons_are_dropped_in_rounds_after_the_incomplete_sales(warehouse, sales):
    complete = np.flatnonzero(sales["size"] > -1.5)
    rows, n_rounds = peeled(complete, sales["building"], sales["agent"])
    assert n_rounds > 2
    found = warehouse.statistics("sparse")
    assert (found["n_obs"], found["n_singletons"]) == (len(rows), len(complete) - len(rows))
    size, building, agent = (sales[name][rows] for name in ("size", "building", "agent"))
    x = np.column_stack([size, np.log(size + 1.5)])
    estimate = np.linalg.lstsq(
        np.column_stack([x, indicators(building), indicators(agent)]), np.log(sales["price"][rows])
    )[0]
    assert warehouse.coefficients("sparse")["size"][0] == pytest.approx(estimate[0])


@pytest.mark.parametrize("side", ["east", "west"])
def test_each_segment_has_its_own_singletons(warehouse, sales, side):
    rows, _ = peeled(np.flatnonzero(sales["side"] == side), sales["building"])
    x = np.column_stack([sales["size"], sales["sale_date"] > days("2020-06-01")])[rows]
    building = sales["building"][rows]
    estimate, error = dense_fit(
        np.log(sales["price"][rows]), x, [building], None, "cluster", building, [building]
    )
    assert warehouse.coefficients("sides")[f"size[{side}]"] == pytest.approx((estimate[0], error[0]))


def test_negative_zero_is_the_level_zero(warehouse):
    assert warehouse.fit("rounded")[2] == N
    assert sorted(warehouse.coefficients("rounded")) == [
        "intercept",
        "round(size / 4)[0.0]",
        "round(size / 4)[1.0]",
    ]
