"""Spatial fits from a file to the marts, against the dense equations."""

import numpy as np
import pytest

from pyhousing.demo.synthetic.spatial import spatial_town
from tests.hedonic.oracle import dense_fit, indicators
from tests.helpers import build
from tests.spatial import oracle

pytestmark = pytest.mark.slow

N = 400
TOWN = spatial_town(3, N, 4, 3, feedback=0.5)
RANDOM = np.random.default_rng(1)
KIND, SHIFTER = RANDOM.integers(3, size=N), RANDOM.normal(size=N)
SIZE = SHIFTER + 0.1 * TOWN.outcome
DISTRICT, WIDER_ZONE = TOWN.zone // 8, TOWN.zone // 2
WIDER_QUALITY = oracle.zone_matrices(WIDER_ZONE, DISTRICT, TOWN.period)[0] @ (
    TOWN.outcome + 5 * TOWN.regressors[:, 0]
)
W, Y = TOWN.weights.toarray(), TOWN.outcome
LAGGED = np.column_stack([indicators(KIND)[:, 1:], TOWN.regressors])
TERMS = ["kind[1]", "kind[2]", "a", "b"]
MODEL = {"outcome": "outcome", "regressors": ["a", "b"], "categorical": ["kind"], "neighbors": {"k": 5}}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    sales = {
        "sale_date": np.array([f"{2020 + each}-06-01" for each in TOWN.period], "datetime64[D]"),
        "price": 1 + np.arange(N),
        **dict(zip("xyab", np.hstack([TOWN.xy, TOWN.regressors]).T, strict=True)),
        "outcome": Y,
        "runaway": np.linalg.solve(np.eye(N) - 1.2 * W, TOWN.regressors[:, 0] + SHIFTER / 99),
        "kind": KIND,
        "size": SIZE,
        "shifter": SHIFTER,
        "zone": TOWN.zone,
        "wider_zone": WIDER_ZONE,
        "score": TOWN.quality,
        "wider_score": WIDER_QUALITY,
        "district": DISTRICT,
    }
    effects = {"absorb": ["zone", "sale_year"]}
    quality = {**MODEL, **effects, "categorical": [], "estimator": "best_gs2sls", "errors": "iid"}
    fits = {
        name: {**MODEL, "estimator": name}
        for name in ["lag", "error", "gs2sls", "gs2sls_robust", "best_gs2sls"]
    }
    fits |= {
        name: quality | {"endogenous_quality": name, "quality": ["elementary", "middle"]} for name in "ABC"
    }
    fits |= {
        "own": {
            **MODEL,
            **effects,
            "estimator": "gs2sls",
            "endogenous": ["size"],
            "instruments": ["shifter", "2 * shifter"],
        },
        "clustered": {**MODEL, **effects, "estimator": "ols", "cluster": "zone"},
        "several": {**MODEL, "estimator": "lag", "neighbors": {"k": [5, 9]}, "quality": ["elementary"]},
        "weak": {
            **MODEL,
            "estimator": "lag",
            "endogenous": ["size"],
            "instruments": ["price % 2"],
            "regressors": ["a"],
        },
        "weak_best": {
            **MODEL,
            "estimator": "best_gs2sls",
            "endogenous": ["hash(price) % 9"],
            "instruments": ["price % 2"],
            "instrument_lags": 5,
        },
        "invalid": {
            **MODEL,
            "estimator": "lag",
            "endogenous": ["size"],
            "instruments": ["shifter", "outcome + 1"],
        },
        "no_pairs": {"estimator": "pseudo_repeat_sales"},
        "holes": {**MODEL, "estimator": "lag", "regressors": ["a", "if(price > 10, b, null)"]},
        "past": {**MODEL, "estimator": "gs2sls", "neighbors": {"k": 5, "past_only": True}},
        "explosive": {
            **MODEL,
            "estimator": "lag",
            "outcome": "runaway",
        },
        "constant_quality": {
            **MODEL,
            "estimator": "lag",
            "quality": ["elementary"],
            "absorb": ["(zone, sale_year)"],
        },
        "too_few": {**MODEL, "where": "price <= 5"},
        "no_instrument": {**MODEL, "estimator": "error", "endogenous": ["size"], "instruments": ["2 * a"]},
    }
    config = {
        "sales": {"columns": {"x": "x", "y": "y"}},
        "schools": {
            "district": "district",
            "elementary": {"zone_column": "zone", "quality_column": "score"},
            "middle": {"zone_column": "wider_zone", "quality_column": "wider_score"},
        },
        "spatial": fits,
    }
    return build(tmp_path_factory.mktemp("spatial"), config, sales, keep_going=True)


def assert_matches(warehouse, name, terms, estimates, errors):
    found = np.array([warehouse.coefficients(name)[term] for term in terms], float).T
    assert found[0] == pytest.approx(estimates[-len(terms) :], rel=1e-5)
    assert found[1] == pytest.approx(errors[-len(terms) :], rel=1e-5)


def matrices():
    x = np.column_stack([np.ones(N), LAGGED])
    return x, np.column_stack([x, W @ Y]), np.column_stack([x, W @ LAGGED, W @ W @ LAGGED])


@pytest.mark.parametrize("name", ["lag", "error", "gs2sls", "best_gs2sls"])
def test_estimators(warehouse, name):
    x, z, h = matrices()
    z, h = (x, x) if name == "error" else (z, h)
    first = oracle.iv(Y, z, h)
    rho = 0 if name == "lag" else oracle.kelejian_prucha_rho(W, Y - z @ first)
    filter_ = np.eye(N) - rho * W
    if name == "best_gs2sls":
        h = np.column_stack([x, W @ np.linalg.solve(np.eye(N) - first[-1] * W, x @ first[:-1])])
    arguments = filter_ @ Y, filter_ @ z, h if name in ("lag", "gs2sls") else filter_ @ h
    terms = ["intercept", *TERMS, "spatial_lag"][: z.shape[1]]
    assert_matches(warehouse, name, terms, oracle.iv(*arguments), oracle.iv_errors(*arguments))
    assert warehouse.coefficients(name).get("spatial_error", [0])[0] == pytest.approx(rho, abs=1e-6)
    explained = z @ oracle.iv(*arguments)
    found = warehouse.statistics(name)
    assert found["r_squared"] == pytest.approx(1 - np.mean((Y - explained) ** 2) / np.var(Y), rel=1e-5)
    assert found["pseudo_r_squared"] == pytest.approx(np.corrcoef(Y, explained)[0, 1] ** 2, rel=1e-5)


def test_first_stages(warehouse):
    query = "select term, estimate, std_error from first_stages where fit_name = ? and endogenous = ?"
    found = {term: rest for term, *rest in warehouse.rows(query, "lag", "spatial_lag")}
    terms = [*TERMS, *(f"{lag}({term})" for lag in ("W", "W2") for term in TERMS)]
    assert np.array([found.pop(term) for term in terms]).T == pytest.approx(
        np.array(dense_fit(W @ Y, matrices()[2]))[:, 1:]
    )
    assert not found
    assert [row[0] for row in warehouse.rows(query, "A", "elementary_quality")] == [
        "expected_zone_price",
        "expected_district_price",
    ]
    assert "R_middle(b)" in [row[0] for row in warehouse.rows(query, "A", "spatial_lag")]


def test_robust_estimator(warehouse):
    terms = ["intercept", *TERMS, "spatial_lag", "spatial_error"]
    assert_matches(warehouse, "gs2sls_robust", terms, *oracle.robust_gs2sls(Y, *matrices()[1:], W))


def test_own_instruments_and_filtered_effects(warehouse):
    effects = np.column_stack([indicators(TOWN.zone), indicators(TOWN.period)[:, 1:]])
    lagged = np.column_stack([LAGGED, SHIFTER])
    z = np.column_stack([effects, LAGGED, SIZE, W @ Y])
    h = np.column_stack([effects, lagged, W @ lagged, W @ W @ lagged])
    rho, error = warehouse.coefficients("own")["spatial_error"]
    net = Y - z[:, -2:] @ oracle.iv(Y, z, h)[-2:]
    assert rho == pytest.approx(oracle.projected_rho(W, net, z[:, :-2]), abs=0.002 * error)
    filter_ = np.eye(N) - rho * W
    arguments = filter_ @ Y, filter_ @ z, h
    assert_matches(
        warehouse,
        "own",
        [*TERMS, "size", "spatial_lag"],
        oracle.iv(*arguments),
        oracle.iv_errors(*arguments, z.shape[1]),
    )
    assert "Instruments dropped as collinear: 2 * shifter" in warehouse.fit("own")[1]


@pytest.mark.parametrize("method", "ABC")
def test_endogenous_quality_at_two_levels(warehouse, method):
    def standardised(values):
        distinct = np.unique(values.round(9))
        return (values - distinct.mean()) / distinct.std(ddof=1)

    quality = np.column_stack([standardised(TOWN.quality), standardised(WIDER_QUALITY)])
    means = [oracle.zone_matrices(zone, DISTRICT, TOWN.period) for zone in (TOWN.zone, WIDER_ZONE)]
    expected = oracle.endogenous_quality(
        method,
        Y,
        TOWN.regressors,
        [TOWN.zone, TOWN.period],
        quality,
        W,
        means,
        warehouse.coefficients(method)["spatial_error"][0],
    )
    assert_matches(
        warehouse, method, ["a", "b", "elementary_quality", "middle_quality", "spatial_lag"], *expected
    )


def test_clustered_least_squares_matches_the_hedonic_convention(warehouse):
    expected = dense_fit(Y, LAGGED, [TOWN.zone, TOWN.period], None, "cluster", TOWN.zone, [TOWN.zone])
    assert_matches(warehouse, "clustered", TERMS, *expected)
    assert warehouse.statistics("clustered")["morans_i_p_value"] < 0.001


def test_fits_share_a_search_only_if_they_share_their_sales(warehouse):
    found = warehouse.rows(
        "select neighbor_set, count(distinct sale_id), max(rank) from sale_neighbors group by 1 order by 1"
    )
    assert found == [
        ("A", N, 9),
        ("holes", N - 10, 5),
        ("no_pairs", np.sum(TOWN.period > 0), 1),
        ("past", np.sum(TOWN.period > 0), 5),
        ("too_few", 5, 4),
    ]
    assert warehouse.fit("past")[2] == N


def test_premiums_stand_side_by_side(warehouse):
    rows = warehouse.rows(
        "select estimator, k, fit_name, premium, total_premium, first_stage_f, flag from school_premiums "
        "where level = 'elementary'"
    )
    assert [row[:2] for row in rows] == [
        ("lag", 5),
        ("lag", 5),
        ("lag", 9),
        *((f"method_{m}", 5) for m in "abc"),
    ]
    assert rows[0][2:] == ("constant_quality", None, None, None, "collinear")
    assert rows[2][4] == pytest.approx(
        rows[2][3] / (1 - warehouse.coefficients("several[k=9]")["spatial_lag"][0])
    )
    assert rows[3][5] == warehouse.statistics("A")["first_stage_f[elementary_quality]"]


@pytest.mark.parametrize(
    ("name", "status", "message"),
    [
        ("weak", "warning", "Weak instruments"),
        ("weak_best", "warning", "Weak instruments"),
        ("no_pairs", "failed", "No term changes between"),
        ("explosive", "warning", "outside -1 to 1"),
        ("constant_quality", "warning", "one year of scores"),
        ("too_few", "failed", "5 neighbours need at least 6 sales"),
        ("no_instrument", "failed", "instruments are collinear"),
    ],
)
def test_trouble_is_named(warehouse, name, status, message):
    assert warehouse.fit(name)[0] == status
    assert message in warehouse.fit(name)[1]


def test_an_instrument_that_holds_the_error_is_flagged_where_a_sound_one_is_not(warehouse):
    query = "select fit_name, flag from coefficients where term = 'size' and fit_name in ('invalid', 'own') order by 1"
    assert warehouse.rows(query) == [("invalid", "doubtful_instruments"), ("own", None)]
    assert warehouse.fit("invalid")[0] == "warning"


def test_impacts_are_withheld_outside_the_stable_range(warehouse):
    found = warehouse.rows("select distinct estimate, flag from spatial_impacts where fit_name = 'explosive'")
    assert found == [(None, "unstable")]
