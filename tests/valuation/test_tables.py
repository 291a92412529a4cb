import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv

from pyhousing.core.resources import QUERIES
from pyhousing.demo.synthetic.homes import town_of_homes
from pyhousing.sales.audit.config import FLAGS
from tests.helpers import assert_same_tables, build

pytestmark = pytest.mark.slow

TOWN = town_of_homes(1500, 1, n_months=18)
FIT = {"features": ["size", "age", "kind"], "by": ["area"]}
SALES = {"columns": {"x": "x", "y": "y"}}
HEADER = "property_id,size,age,kind,area,x,y\n"
PLAIN = "".join(f"n{i},{70 + i},{i},house,area 4,{1400 + i},1500\n" for i in range(40))
LISTS = {
    "mixed": HEADER
    + PLAIN
    + """twice,80,5,flat,area 4,1500,1500
twice,90,5,flat,area 4,1500,1500
copy,80,5,flat,area 4,1500,1500
copy,80,5,flat,area 4,1500,1500
shouted,80,5,FLAT,Area4,1500,1500
castle,80,5,castle,area 4,1500,1500
palace,8000,5,flat,area 4,1500,1500
unsized,,5,flat,area 4,1500,1500
lost,80,5,flat,area 4,,
remote,80,5,flat,area 4,900000,1500
broken,80,5,flat,area 4,1500,1500,too,many
""",
    "feet": HEADER + "".join(f"n{i},{900 + 9 * i},5,flat,area 4,1500,1500\n" for i in range(9)),
    "sizeless": HEADER.replace("size", "sise") + PLAIN,
}


@pytest.fixture(scope="module")
def valued(tmp_path_factory):
    folder = tmp_path_factory.mktemp("valued")
    for name, text in LISTS.items():
        (folder / f"{name}.csv").write_text(text)
    valuations = {name: FIT | {"homes": f"{name}.csv"} for name in LISTS}
    valuations |= {
        "sold": FIT | {"evaluate": True},
        "early": FIT | {"as_of": "2018-01-01"},
        "rising kind": FIT | {"monotone": "kind"},
        "rising rooms": FIT | {"monotone": "rooms"},
        "undone": {"features": ["size", "age / size"], "monotone": "size"},
        "cheating": {"features": ["price / size"]},
    }
    return build(folder, {"sales": SALES, "valuations": valuations}, TOWN.sales, keep_going=True)


def test_every_sold_home_has_a_value_near_its_true_one(valued):
    assert valued.fit("sold")[0] == "ok"
    last = np.lexsort((TOWN.sales["sale_id"], TOWN.sales["sale_date"]))
    area = np.char.lstrip(TOWN.sales["area"], "area ").astype(int)
    month = (TOWN.sales["sale_date"].astype("M8[M]") - np.datetime64("2019-01")).astype(int)
    now = TOWN.log_value + TOWN.log_index[area, -1] - TOWN.log_index[area, month]
    truth = {TOWN.sales["property_id"][row]: (str(TOWN.sales["sale_id"][row]), now[row]) for row in last}
    rows = valued.rows(
        "select property_id, last_sale_id, ln(value) from property_values where fit_name = 'sold'"
    )
    assert {home: sale for home, sale, _ in rows} == {home: sale for home, (sale, _) in truth.items()}
    assert np.median([abs(value - truth[home][1]) for home, _, value in rows]) < 0.04


def test_parts_add_up_and_comparables_are_near_sales_of_other_homes(valued):
    assert valued.value("""
        select max(abs(total / value - 1)) from property_values
        full join (select fit_name, property_id, sum(amount) as total from value_parts group by all)
        using (fit_name, property_id) where coalesce(value, total) is not null having count(total / value) = count(*)
    """) == pytest.approx(0, abs=1e-9)
    parts = "select part, feature_value from value_parts where (fit_name, property_id) = ('mixed', 'n3') order by step"
    assert valued.rows(parts)[2:] == [("history", None), ("size", "73"), ("age", "3"), ("kind", "house")]
    ((counts, n_own, distance, adjusted, raw),) = valued.rows("""
        select count(*) / count(distinct property_id), count_if(property_id = sold_property_id), median(distance),
            median(abs(ln(adjusted_price / value))), median(abs(ln(price / value)))
        from comparable_sales inner join property_values using (fit_name, property_id) where fit_name = 'sold'
    """)
    assert (counts, n_own) == (5, 0)
    assert distance < 400
    assert adjusted < 0.5 * raw
    reasons = valued.rows((QUERIES / "why_this_value.sql").read_text(encoding="utf-8"))
    assert sum(row[3] for row in reasons[:6]) == pytest.approx(reasons[6][3], abs=4)
    assert len(reasons) == 12


def test_a_comparables_adjustments_add_up_and_name_only_what_differs(valued):
    assert valued.rows("""
        select count(*) = count(total), max(abs(price + total - adjusted_price)) < 1e-6,
            max(abs(gross / price - gross_adjustment)) < 1e-9, max(abs(price * factor / adjusted_price - 1)) < 1e-6
        from comparable_sales left join (
            select fit_name, property_id, rank, sum(amount) as total, sum(abs(amount)) as gross,
                product(factor) as factor
            from comparable_adjustments group by all
        ) using (fit_name, property_id, rank)
    """) == [(True, True, True, True)]
    ((n_same, right_way),) = valued.rows("""
        select count_if(theirs.feature_value = own.feature_value),
            avg(((own.feature_value::double > theirs.feature_value::double) = (theirs.amount > 0))::int)
        from comparable_adjustments as theirs inner join value_parts as own using (fit_name, property_id, part)
        where fit_name = 'sold' and part = 'size'
    """)
    assert (n_same, right_way > 0.98) == (0, True)
    assert valued.rows("""
        select distinct coalesce(flag = 'large_adjustments', false) = (smallest > 0.25) from property_values
        inner join (select fit_name, property_id, min(gross_adjustment) as smallest from comparable_sales group by all)
        using (fit_name, property_id) where coalesce(flag = 'large_adjustments', true)
    """) == [(True,)]
    assert valued.value("select count_if(flag = 'large_adjustments') from property_values") > 0


def test_the_errors_deviation_is_that_of_later_prices(valued):
    assert valued.value("select stddev(ln(price / value) / error_sd) from valuation_tests") == pytest.approx(
        1, abs=0.12
    )
    assert valued.value("select count(error_sd) = count(value) from property_values")


def test_every_listed_home_gets_a_value_or_a_reason(valued):
    query = """
        select property_id, nullif(flag, 'large_adjustments'), value is not null from property_values
        where fit_name = 'mixed'
    """
    assert sorted(row for row in valued.rows(query) if row[1] or not row[0].startswith("n")) == [
        ("castle", "unseen_category", True),
        ("copy", None, True),
        ("lost", "no_location", True),
        ("palace", "out_of_range", True),
        ("remote", "far_from_sales", True),
        ("row 52", "unreadable", False),
        ("shouted", None, True),
        ("twice", "duplicate_id", False),
        ("unsized", "missing_feature", True),
    ]
    values = dict(valued.rows("select property_id, value from property_values where fit_name = 'mixed'"))
    assert (len(values), values["shouted"]) == (49, pytest.approx(values["copy"]))
    assert valued.column("select distinct flag from property_values where fit_name = 'feet'") == [
        "other_units"
    ]


@pytest.mark.parametrize(
    ("name", "status", "said"),
    [
        ("mixed", "warning", "1 home has no value, as its property_id stands on rows that differ: twice"),
        ("mixed", "warning", "1 home has a kind that no sale has: 'castle'"),
        ("mixed", "warning", "In the homes' kind, took 'FLAT' for 'flat'"),
        ("feet", "warning", "their size is 10."),
        ("sizeless", "failed", "sizeless.csv has no column 'size'. Did you mean 'sise'?"),
        ("early", "failed", "It needs 30 sales up to 2018-01-01, and has 0"),
        ("rising kind", "failed", "'kind' is a category"),
        ("rising rooms", "failed", "'rooms' is no number under `features`"),
        ("undone", "failed", "'age / size' is made from 'size'"),
        ("cheating", "failed", "reads price, which an unsold home lacks"),
    ],
)
def test_messages_name_the_column(valued, name, status, said):
    assert valued.fit(name)[0] == status
    assert said in valued.fit(name)[1]


def test_the_evaluation_sums_up_its_tests_and_beats_its_baselines(valued):
    assert valued.value(
        "select bool_and(valued_from + 1 = date_trunc('quarter', sale_date)) from valuation_tests"
    )
    expected = valued.array("""
        select count(*), median(abs(value / price - 1)), avg((abs(value / price - 1) <= 0.1)::int),
            avg((price between value_low and value_high)::int), median(value / price)
        from valuation_tests group by rollup(segment) order by segment nulls first
    """)
    found = valued.array("""
        select n_sales, median_error, within_10_percent, coverage, median_ratio from valuation_evaluation
        where (model, sample) = ('valuation', 'all') and breakdown in ('all', 'segment') order by breakdown, subset
    """)
    assert found == pytest.approx(expected)
    assert 0.92 < found[0, 3] < 0.98
    query = "select model from valuation_evaluation where (sample, subset) = ('resales', 'all') order by median_error"
    assert valued.column(query)[0] == "valuation"


def test_it_publishes_local_indices(valued):
    query = "select ln(index_value) from price_indices where (fit_name, segment) = ('sold', ?) order by period_start"
    found = np.array([valued.column(query, f"area {area}") for area in range(9)])
    assert (found - TOWN.log_index).std(axis=1).mean() < 0.015
    assert valued.value("select count(*) from index_segments where fit_name = 'sold'") == 9


def test_nothing_after_as_of_leaks_in_and_row_order_does_not_matter(tmp_path):
    """The later sales change the flags, the outliers and the singletons among the earlier ones."""
    sales = {name: values.copy() for name, values in TOWN.sales.items()}
    is_later = sales["sale_date"] > np.datetime64("2019-11-15")
    sales["size"][is_later] *= 2
    sales["price"][is_later] *= 3
    config = {
        "sales": {"columns": SALES["columns"] | {"floor_area": "size"}},
        "cleaning": {
            "exclude": list(FLAGS),
            "outliers": {"location": ["area"], "variables": ["price"], "min_group_size": 5},
            "singletons": ["age", "kind"],
        },
        "valuations": {"homes": FIT | {"features": ["floor_area", "age", "kind"], "as_of": "2019-11-15"}},
    }
    earlier = np.random.default_rng(1).permutation(np.flatnonzero(~is_later))
    whole = build(tmp_path / "whole", config, sales)
    cut = build(tmp_path / "cut", config, {name: values[earlier] for name, values in sales.items()})
    kept = "select count(*) from sales where sale_date <= '2019-11-15'"
    assert abs(whole.value(kept) - cut.value(kept)) > 50
    assert whole.fit("homes")[2] == cut.value(kept)
    names = [
        "property_values",
        "value_parts",
        "comparable_sales",
        "comparable_adjustments",
        "price_indices",
        "fit_statistics",
    ]
    assert_same_tables(whole.tables(), {name: cut.rows(f"from {name} order by all") for name in names})


def test_it_needs_no_coordinates_or_ids_and_moves_derived_ages(tmp_path):
    sales = {name: TOWN.sales[name] for name in ("sale_date", "price", "area", "kind")}
    sales |= {
        "built": 2019 - TOWN.sales["age"],
        "size": pa.array(TOWN.sales["size"], mask=np.arange(1500) % 9 == 0),
    }
    csv.write_csv(
        pa.table({"size": [80], "built": [2000], "kind": ["flat"], "area": ["area 1"]}), tmp_path / "a.csv"
    )
    config = {
        "sales": {"derive": {"age": "sale_year - built"}},
        "valuations": {"sold": FIT, "listed": FIT | {"homes": "a.csv", "as_of": "2023-01-01"}},
    }
    warehouse = build(tmp_path, config, sales)
    assert warehouse.rows(
        "select count(value), count_if(flag = 'missing_feature') from property_values where fit_name = 'sold'"
    ) == [(1500, 167)]
    assert warehouse.statistics("sold")["median_error"] < 0.09
    ages = "select feature_value from value_parts where part = 'age' and property_id = ?"
    assert warehouse.value(ages, "row 2") == "23"
    assert warehouse.value(ages, "sale 1") == str(TOWN.sales["age"][0] + 1)
    assert warehouse.value("select flag from property_values where fit_name = 'listed'") == "past_the_data"
    before = warehouse.tables()
    assert_same_tables(build(tmp_path, config, sales).tables(), before)
