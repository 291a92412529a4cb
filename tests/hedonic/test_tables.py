"""Hedonic fits from a file to the marts, against a regression with every dummy written out."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from pyhousing.results.queries import as_query
from tests.hedonic.oracle import dense_fit, indicators
from tests.helpers import build, days

pytestmark = pytest.mark.slow

N = 600
BASIC = {"regressors": ["size", "size * size"], "categorical": ["level"]}
HABITS = {
    "caret": ({"absorb": "lift^level"}, "'lift^level' is arithmetic"),
    "plus": ({"group": "building + level", "errors": "iid"}, "the list [a, b] for each"),
    "mixed": ({"absorb": "lift^year(sale_date) + level"}, "Write (a, b) for the combinations"),
    "comma": ({"cluster": "building, level"}, "the list [building, level]"),
    "derived_key": ({"categorical": "cell"}, "'lift + level' is arithmetic"),
    "power": ({"regressors": "size^lift"}, "`interactions: [[size, lift]]`"),
    "log": ({"outcome": "log(price)"}, "base 10"),
    "derived_log": ({"regressors": "log_size * 2"}, "'log(size)' has base 10"),
    "meant": (
        {"regressors": ["log10(size)", "size ^ 2", "log(2, level)", "cell"], "absorb": "(building + level)"},
        None,
    ),
}
GRID = list(product(["ols", "fe", "pd"], ["iid", "robust", "cluster"]))


@pytest.fixture(scope="module")
def data():
    random = np.random.default_rng(1)
    building = random.choice(40, N, p=np.arange(5, 45) / np.arange(5, 45).sum())
    year, size = random.choice([2018, 2019, 2021], N), random.uniform(30, 120, N).round(1)
    level, lift = random.choice([2, 10, 30], N), random.integers(2, size=N)
    y = 12 + 0.01 * size + 0.1 * (year - 2018) + building / 50 + random.normal(0, size / 1000)
    price = np.exp(y).round()
    return SimpleNamespace(
        sale_date=days(*(f"{each}-06-15" for each in year)),
        price=price,
        building=building,
        town=np.array(["a", "b", "c", "d"])[building // 10],
        size=size,
        level=level,
        lift=lift,
        view=random.choice(["park", "sea"], N),
        year=year,
        y=np.log(price),
    )


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory, data):
    fe = {"group": "building", "regressors": ["size"]}
    fits = {f"{e}_{v}": {**BASIC, "estimator": e, "errors": v, "group": "building"} for e, v in GRID}
    fits |= {
        "absorbing": {**BASIC, "group": "building", "absorb": ["sale_year", "view"]},
        "coarse_cluster": {**BASIC, "group": "building", "absorb": ["sale_year"], "cluster": "town"},
        "crossed_cluster": {**BASIC, "estimator": "pd", "group": "building", "cluster": "round(size)"},
        "three_way": {
            "group": "building",
            "categorical": ["level"],
            "interactions": [["level", "lift", "view"]],
        },
        "binned": {"bins": {"size": [50, 80]}, "base_levels": {"size": "50 to <80"}},
        "collinear": {**fe, "regressors": ["size", "2 * size", "building / 7"], "categorical": ["town"]},
        "missing": {**fe, "regressors": ["ln(size - 40)"]},
        "singletons": {**fe, "group": "if(size < 33, -size, building)"},
        "bootstrapped": {**BASIC, "estimator": "ols", "cluster": "building // 4", "bootstrap": 199},
        "weighted": {
            **BASIC,
            "group": "building",
            "weights": "size - 35",
            "cluster": ["building", "round(size)"],
        },
        "box_cox": {**fe, "box_cox": True},
        "constant": {"outcome": "ln(price / price * 7)", "regressors": ["size"]},
        **{name: {"regressors": ["size"], **keys} for name, (keys, _) in HABITS.items()},
        "typo": {"regressors": ["sise"]},
        "text": {"regressors": ["town"]},
        "sampled": {**fe, "where": "random() < 0.5"},
        "summed": {"regressors": ["avg(size)"]},
    }
    indices = {
        "overall": {**fe, "method": "hedonic", "period": "year"},
        "by_view": {**fe, "method": "hedonic", "period": "year", "by": ["view"], "base_period": 2019},
        "unlinked": {**fe, "method": "hedonic", "period": "year", "group": "(building, sale_year = 2021)"},
        "ageing": {**fe, "method": "hedonic", "period": "year", "regressors": ["sale_year - building"]},
        "levels": {"method": "hedonic", "outcome": "price"},
    }
    sales = {name: values for name, values in vars(data).items() if name != "y"}
    return build(
        tmp_path_factory.mktemp("hedonic"),
        {
            "sales": {"derive": {"cell": "lift + level", "log_size": "log(size)"}},
            "hedonic": fits,
            "indices": indices,
        },
        sales,
        keep_going=True,
    )


def assert_matches(warehouse, name, terms, expected):
    found = warehouse.coefficients(name)
    assert sorted(found) == sorted(terms)
    assert pytest.approx(np.array(expected), rel=1e-6) == np.array([found[term] for term in terms]).T


def basic(data):
    terms = ["size", "size * size", "level[10]", "level[30]"]
    return terms, np.column_stack([data.size, data.size**2, indicators(data.level)[:, 1:]])


@pytest.mark.parametrize(("estimator", "errors"), GRID)
def test_estimators_and_errors(warehouse, data, estimator, errors):
    (terms, x), effects = basic(data), [data.building]
    if estimator == "ols":
        terms, x, effects = ["intercept", *terms], np.column_stack([np.ones(N), x]), []
    weights = np.bincount(data.building)[data.building] if estimator == "pd" else None
    expected = dense_fit(data.y, x, effects, weights, errors, data.building, effects)
    assert_matches(warehouse, f"{estimator}_{errors}", terms, expected)


def test_only_effects_nested_in_the_cluster_are_left_out_of_k(warehouse, data):
    (terms, x), b = basic(data), data.building
    fits = {
        "absorbing": ([b, data.year, data.view], None, "cluster", b, [b]),
        "coarse_cluster": ([b, data.year], None, "cluster", data.town, [b]),
        "crossed_cluster": ([b], np.bincount(b)[b], "cluster", np.floor(data.size + 0.5)),
    }
    for name, arguments in fits.items():
        assert_matches(warehouse, name, terms, dense_fit(data.y, x, *arguments))


def test_weights_and_two_clusters(warehouse, data):
    (terms, x), used = basic(data), data.size > 35
    building, sizes = data.building[used], np.floor(data.size[used] + 0.5)
    expected = dense_fit(
        data.y[used], x[used], [building], data.size[used] - 35, "two-way", [building, sizes], [building]
    )
    assert_matches(warehouse, "weighted", terms, expected)
    assert f"Dropped {np.sum(~used)} sales" in warehouse.fit("weighted")[1]


@pytest.mark.parametrize("name", HABITS)
def test_habits_from_other_tools_run_and_warn(warehouse, name):
    (status, message, _), expected = warehouse.fit(name), HABITS[name][1]
    assert (status, (expected or "") in message) == ("warning" if expected else "ok", True)


def test_a_constant_outcome_has_no_p_values(warehouse):
    assert warehouse.fit("constant")[0] == "warning"
    assert warehouse.value("select count(p_value) from coefficients where fit_name = 'constant'") == 0


def test_box_cox_prefers_the_log(warehouse):
    found = warehouse.statistics("box_cox")
    assert abs(found["box_cox_lambda"]) < 0.5
    assert found["box_cox_linear"] > 100


def test_descriptive_statistics(warehouse, data):
    found = {name: rest for name, *rest in warehouse.rows(as_query("describe_sales"))}
    size = data.size
    assert found["size"] == pytest.approx(
        [N, size.mean(), size.std(ddof=1), size.min(), np.median(size), size.max()]
    )
    assert not {"town", "sale_id", "sale_date"} & set(found)


def test_few_clusters_warn(warehouse):
    assert warehouse.fit("coarse_cluster")[0] == "warning"
    flags = warehouse.column("select distinct flag from coefficients where fit_name = 'coarse_cluster'")
    assert flags == ["few_clusters"]


def test_a_bootstrap_replaces_the_warning_and_the_intervals(warehouse):
    assert "`bootstrap: 999`" in warehouse.fit("coarse_cluster")[1]
    assert warehouse.fit("bootstrapped")[0] == "ok"
    query = "select p_value * 200, conf_low, estimate, conf_high from coefficients where fit_name = 'bootstrapped'"
    counts, low, estimate, high = warehouse.array(query).T
    assert counts == pytest.approx(counts.round())
    assert ((low < estimate) & (estimate < high)).all()


def test_three_way_interaction_brings_its_lower_orders(warehouse, data):
    levels = [("", 1), ("level[10]", data.level == 10), ("level[30]", data.level == 30)]
    cells = list(
        product(levels, [("", 1), ("lift", data.lift)], [("", 1), ("view[sea]", data.view == "sea")])
    )[1:]
    terms = [":".join(name for name, _ in cell if name) for cell in cells]
    x = np.column_stack([1.0 * a * b * c for (_, a), (_, b), (_, c) in cells])
    b = data.building
    assert_matches(warehouse, "three_way", terms, dense_fit(data.y, x, [b], None, "cluster", b, [b]))


def test_bins_with_a_chosen_base(warehouse, data):
    x = np.column_stack([np.ones(N), data.size < 50, data.size >= 80])
    assert_matches(warehouse, "binned", ["intercept", "size[<50]", "size[>=80]"], dense_fit(data.y, x))


def test_statistics(warehouse, data):
    def squares(*columns):
        x = np.column_stack(columns)
        return np.sum((data.y - x @ np.linalg.lstsq(x, data.y)[0]) ** 2)

    x, buildings = basic(data)[1], indicators(data.building)
    found = warehouse.statistics("fe_iid")
    assert found["r_squared"] == pytest.approx(1 - squares(x, buildings) / squares(np.ones(N)))
    assert found["f_statistic"] == pytest.approx(
        (squares(buildings) / squares(x, buildings) - 1) * (N - 44) / 4
    )
    effects = [buildings, indicators(data.year), indicators(data.view)]
    within = warehouse.statistics("absorbing")["within_r_squared"]
    assert within == pytest.approx(1 - squares(x, *effects) / squares(*effects))


def test_collinear_terms_are_dropped_and_reported(warehouse):
    dropped = dict(warehouse.rows("select term, reason from dropped_terms where fit_name = 'collinear'"))
    assert sorted(dropped) == ["2 * size", "building / 7", "town[b]", "town[c]", "town[d]"]
    assert dropped["2 * size"] == "collinear with size"
    assert warehouse.rows("select term, flag from coefficients where fit_name = 'collinear'") == [
        ("size", "aliased")
    ]


def test_missing_values_and_singletons_are_dropped_and_counted(warehouse, data):
    assert warehouse.statistics("missing")["n_missing"] == np.sum(data.size <= 40) > 0
    alone = np.sum(np.unique(data.size[data.size < 33], return_counts=True)[1] == 1)
    assert warehouse.statistics("singletons")["n_singletons"] == alone > 0
    assert warehouse.fit("singletons")[2] == N - alone


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("typo", "Did you mean 'size'"),
        ("text", "`categorical`"),
        ("levels", "natural log"),
        ("sampled", "hash(sale_id)"),
        ("summed", "sums up many rows"),
    ],
)
def test_a_bad_fit_fails_alone(warehouse, name, message):
    status, found, _ = warehouse.fit(name)
    assert status == "failed"
    assert message in found


def index(warehouse, name, segment="all"):
    query = (
        "select index_value, flag from price_indices where fit_name = ? and segment = ? order by period_start"
    )
    return tuple(map(list, zip(*warehouse.rows(query, name, segment), strict=True)))


def test_time_dummy_index_keeps_an_empty_year_in_place(warehouse, data):
    x = np.column_stack([indicators(data.year)[:, 1:], data.size])
    first, last, _ = 100 * np.exp(dense_fit(data.y, x, [data.building])[0])
    assert index(warehouse, "overall") == (
        pytest.approx([100, first, None, last]),
        [None, None, "no_data", None],
    )


def test_time_dummy_index_by_segment_with_a_chosen_base(warehouse, data):
    sea = data.view == "sea"
    x = np.column_stack([data.year == 2018, data.year == 2021, data.size])
    estimate = dense_fit(data.y[sea], x[sea], [data.building[sea]])[0]
    first, last, _ = 100 * np.exp(estimate)
    assert index(warehouse, "by_view", "sea")[0] == pytest.approx([first, 100, None, last])
    assert warehouse.coefficients("by_view")["size[sea]"][0] == pytest.approx(estimate[2])


def test_time_dummies_that_cannot_be_trusted_say_so(warehouse):
    values, flags = index(warehouse, "unlinked")
    assert (values[-1], flags) == (None, [None, None, "no_data", "not_linked"])
    assert index(warehouse, "ageing")[1] == [None, "aliased", "no_data", "aliased"]
