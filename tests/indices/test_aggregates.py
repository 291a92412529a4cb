"""Aggregates, rebasing and seasonal adjustment, against sums written out by hand."""

import numpy as np
import pytest

from pyhousing.demo.synthetic.homes import town_of_homes
from tests.helpers import build

pytestmark = pytest.mark.slow

SALES = town_of_homes(9000, 5, n_months=48, areas_per_side=2, local=0.02).sales
QUARTER = (SALES["sale_date"].astype("M8[M]") - np.datetime64("2019-01")).astype(int) // 3
SEASONS = np.array([-0.03, 0.04, 0.01, -0.02])
SEGMENT = np.char.add(np.char.add(SALES["area"], " / "), SALES["kind"])
NAMES = np.unique(SEGMENT)
HOMES = 100 + 37 * np.arange(len(NAMES)) % 90
INDEX = {"method": "hedonic", "regressors": ["ln(size)"], "by": ["area", "kind"], "value_properties": False}
WHOLE = INDEX | {"by": [], "categorical": ["area", "kind"]}
SEASONAL = f"ln(price * exp({SEASONS.tolist()}[quarter(sale_date)]))"


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("aggregates")
    rows = [f"{name.replace(' / ', ',')},{count}" for name, count in zip(NAMES, HOMES, strict=True)]
    stocks = {
        "counted": ["Area,Kind,Homes", *rows],
        "valued": ["area,kind,value,year", *(f"{row},2020" for row in rows)],
        "misspelled": ["area,kind,homes", *(row.replace("area 1", "Area One") for row in rows)],
        "negative": ["area,kind,homes", *rows, "area 0,flat,-5"],
        "unnamed": ["area,kind,dwellings", *rows],
    }
    indices = {}
    for name, lines in stocks.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))
        indices[name] = INDEX | {"aggregate": {"stock": {"path": f"{name}.csv"}}}
    hole = "area = 'area 0' and kind = 'flat' and sale_quarter = '2021-04-01'"
    indices |= {
        "sold": INDEX | {"aggregate": True},
        "by kind": INDEX | {"aggregate": {"levels": ["kind"]}, "base_year": 2020},
        "gap": INDEX | {"aggregate": True, "outcome": f"ln(if({hole}, null, price))"},
        "pairs": {
            "method": "case_shiller",
            "by": ["area"],
            "aggregate": True,
            "evaluate": {"folds": 2, "periods": 1},
        },
        "trends": {
            "method": "hrs",
            "route": "fast",
            "by": ["area", "kind"],
            "aggregate": True,
            "base_year": 2020,
        },
        "plain": WHOLE,
        "seasonal": WHOLE | {"outcome": SEASONAL, "seasonally_adjusted": True},
        "late base": WHOLE | {"base_year": 2023},
    }
    return build(folder, {"cleaning": False, "indices": indices}, SALES, keep_going=True)


def series(warehouse, name, segment, column="index_value", table="price_indices"):
    query = f"select {column} from {table} where fit_name = ? and segment = ? order by period_start"
    return warehouse.array(query, name, str(segment))[:, 0]


def chained(indices, values_of):
    """`values_of` takes a year, and gives the segments' values and the year of their prices."""
    whole = np.full(16, 100.0)
    for quarter in range(1, 16):
        link = max(quarter // 4 * 4 - 1, 0)
        values, priced = values_of(quarter // 4)
        at_link = values * indices[:, link] / indices[:, 4 * priced : 4 * priced + 4].mean(axis=1)
        whole[quarter] = whole[link] * np.average(indices[:, quarter] / indices[:, link], weights=at_link)
    return whole


def of_last_year(summary):
    def values_of(year):
        year = max(year - 1, 0)
        return np.array(
            [summary(SALES["price"][(SEGMENT == name) & (QUARTER // 4 == year)]) for name in NAMES]
        ), year

    return values_of


WEIGHTS = {
    "sold": of_last_year(np.sum),
    "counted": lambda year: (HOMES * of_last_year(np.mean)(year)[0], max(year - 1, 0)),
    "valued": lambda _: (HOMES, 1),
}


@pytest.mark.parametrize("name", WEIGHTS)
@pytest.mark.parametrize(("segment", "start"), [("all", ""), ("area 2 / all", "area 2")])
def test_an_aggregate_is_chain_linked_yearly(warehouse, name, segment, start):
    indices, inside = (
        np.array([series(warehouse, name, each) for each in NAMES]),
        np.char.startswith(NAMES, start),
    )
    expected = chained(indices, lambda year: (WEIGHTS[name](year)[0] * inside, WEIGHTS[name](year)[1]))
    assert series(warehouse, name, segment) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", ["sold", "counted", "by kind", "gap", "pairs", "trends"])
def test_contributions_add_up_at_every_level(warehouse, name):
    found = warehouse.array(
        """
        select sum(weight), sum(period_contribution), sum(annual_contribution), 1, period_return, annual_return
        from index_contributions
        inner join (from index_returns where segment = 'all') using (fit_name, period_start)
        where fit_name = ? group by level, period_start, period_return, annual_return
        """,
        name,
    )
    assert np.isfinite(found[:, 2]).sum() == 12 * (2 if name == "pairs" else 3)
    # A sampled or rebased index is no exception.
    assert found[:, :3] == pytest.approx(found[:, 3:], abs=1e-10, nan_ok=True)


def test_a_segments_contribution_is_its_weight_times_its_change(warehouse):
    index, weight = (
        series(warehouse, "sold", NAMES[3]),
        series(warehouse, "sold", NAMES[3], "weight", "index_contributions"),
    )
    found = series(warehouse, "sold", NAMES[3], "annual_contribution", "index_contributions")
    assert found[11] == pytest.approx(weight[11] * (index[11] / index[7] - 1))


def test_a_segment_with_no_value_moves_with_its_group(warehouse):
    assert np.isnan(series(warehouse, "gap", "area 0 / flat")[9])
    others = ["area 0 / house", "area 0 / terrace"]
    changes = [(index := series(warehouse, "gap", each))[9] / index[7] for each in others]
    weights = [series(warehouse, "gap", each, "weight", "index_contributions")[9] for each in others]
    group = series(warehouse, "gap", "area 0 / all")
    assert group[9] / group[7] == pytest.approx(np.average(changes, weights=weights))


def test_levels_and_their_segments(warehouse):
    query = (
        "select level, count(distinct segment) from price_indices where fit_name = ? group by all order by 2"
    )
    assert warehouse.rows(query, "sold") == [("all", 1), ("area", 4), ("area / kind", 12)]
    assert warehouse.rows(query, "by kind") == [("all", 1), ("kind", 3), ("area / kind", 12)]
    assert warehouse.rows("select by_column, by_value from index_segments where segment = 'all / flat'") == [
        ("area", "all"),
        ("kind", "flat"),
    ]


@pytest.mark.parametrize("segment", ["all", NAMES[0]])
def test_a_base_year_averages_100_and_changes_no_return(warehouse, segment):
    plain = series(warehouse, "sold", segment)
    assert series(warehouse, "by kind", segment) == pytest.approx(100 * plain / plain[4:8].mean())
    assert series(warehouse, "trends", segment)[4:8].mean() == pytest.approx(100)


def test_seasonal_adjustment_removes_a_known_pattern(warehouse):
    plain = np.diff(np.log(series(warehouse, "plain", "all")))
    raw, adjusted = (
        np.log1p(series(warehouse, "seasonal", "all", name, "index_returns")[1:])
        for name in ("period_return", "adjusted_period_return")
    )
    assert np.std(adjusted - plain) < 0.25 * np.std(raw - plain)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("misspelled", "The stock has no row for area 1 / flat"),
        ("negative", "negative.csv, row 14"),
        ("unnamed", "unnamed.csv has no column 'value' or 'homes'"),
        ("late base", "base_year 2023 is not wholly inside"),
    ],
)
def test_failures_say_why(warehouse, name, message):
    assert warehouse.fit(name)[0] == "failed"
    assert message in warehouse.fit(name)[1]
