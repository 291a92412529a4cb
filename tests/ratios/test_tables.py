"""Ratio studies from a config to the marts and the report, on one synthetic town with many rolls."""

import re

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv

from pyhousing.core.report.source import Source
from pyhousing.demo.synthetic.rolls import synthetic_roll
from pyhousing.ratios.report import SECTION
from tests.helpers import build

pytestmark = pytest.mark.slow

N = 1500
ROLL = synthetic_roll(3, N)
IDS = np.array([f"0{number:02}-{number}" for number in range(len(ROLL.value))])
DAYS = np.datetime64("2021-01-01") + np.random.default_rng(1).integers(3 * 365, size=N)
# Prices grow by 10% a year in district 0, and by 4% elsewhere. The rolls are for the middle of 2023.
GROWTH = np.exp(
    np.where(ROLL.district[:N] == 0, 0.1, 0.04) * (DAYS - np.datetime64("2023-07-01")).astype(int) / 365
)
PRICE = (ROLL.price[:N] * GROWTH).round(-2)
ODD_NAME = "it's {{ 1 }} <b>"
MOVED = {"as_of": "2023-07-01", "index": "local"}
LATE = {"where": "sale_year = 2023"}
STUDIES = {
    ODD_NAME: {
        "values": "roll.csv",
        "value": "Assessed",
        "previous_value": "before",
        "by": ["district", "ward"],
        **MOVED,
    },
    "trimmed": {
        "value": "assessed",
        "by": ["district", "sale_id::int < 8"],
        "trim": 1,
        "features": ["floor_area"],
        **LATE,
    },
    "unmoved": {"value": "assessed", "where": "district = 0"},
    "chased": {"values": "roll.csv", "value": "chased", "previous_value": "before", **LATE},
    "thousands": {"value": "assessed / 1000", **LATE},
    "fraction": {"value": "assessed * 0.35", **LATE},
    "gaps": {"value": "case sale_id::int % 10 when 0 then 0 when 1 then null else assessed end"},
    "some_thousands": {
        "value": "assessed / if(district = 1, 1000, 1)",
        "by": ["district"],
        "trim": 1.5,
        **LATE,
    },
    "half_trimmed": {"value": "assessed", "trim": 0.01, **LATE},
    "cheap_too_high": {"value": "assessed * if(assessed < 110000, 1.6, 1)", "trim": 3, **LATE},
    "all_trimmed": {"value": "assessed", "trim": 0.1, "where": "sale_id::int < 3"},
    "in_turn": {
        "values": "in_turn.csv",
        "value": "assessed",
        "previous_value": "before",
        "by": ["district"],
        "where": "district = 1 or sale_id::int % 4 = 0",
    },
    "none": {"value": "assessed * 0"},
    "seven": {"value": "assessed", "where": "sale_id::int < 8"},
    "two_rolls": {"values": "two_rolls.csv", "value": "assessed"},
    "one_of_two": {
        "values": "two_rolls.csv",
        "value": "if(year = 2023, assessed, null)",
        "previous_value": "if(year = 2020, assessed, null)",
        **LATE,
    },
    "bare_ids": {"values": "bare_ids.csv", "value": "assessed"},
    "no_ids": {"values": "sales_without_ids.csv", "value": "assessed"},
    "misspelt": {"values": "roll.csv", "value": "asessed"},
    "day_before": {"value": "assessed", "as_of": "2020-12-31", "index": "local"},
    "too_late": {"value": "assessed", "as_of": "2026-01-01", "index": "local"},
    "off_the_day": {"value": "assessed", "as_of": "2023-01-01", "index": "local", "where": "district = 0"},
    "failed_index": {"value": "assessed", "as_of": "2023-07-01", "index": "broken"},
    "with_gifts": {"value": "assessed", "where": "sale_year = 2023 or sale_year = 2020"},
}


def write(path, **columns):
    csv.write_csv(pa.table(columns), path)


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder, listed = tmp_path_factory.mktemp("ratios"), slice(50, None)
    chased = np.append(0.98 * PRICE, ROLL.value[N:])
    amounts = [f"${each:,.0f}" for each in ROLL.value[listed]]
    ward = np.where(np.arange(len(IDS)) % 2, "all", "=east")
    write(
        folder / "roll.csv",
        Parcel=IDS[listed],
        Assessed=amounts,
        before=ROLL.previous_value[listed],
        chased=chased[listed],
        ward=ward[listed],
    )
    years = np.repeat([2023, 2020, 2023], len(IDS))
    write(
        folder / "two_rolls.csv",
        property_id=np.tile(IDS, 3),
        year=years,
        assessed=np.r_[ROLL.value, ROLL.previous_value, ROLL.value],
    )
    write(
        folder / "bare_ids.csv",
        parcel=[each.replace("-", "").lstrip("0") for each in IDS],
        assessed=ROLL.value,
    )
    # Only district 1 was reappraised.
    before = np.where(ROLL.district == 1, ROLL.previous_value, ROLL.value)
    write(folder / "in_turn.csv", parcel=IDS, assessed=ROLL.value, before=before, district=ROLL.district)
    write(folder / "sales_without_ids.csv", pin=IDS, assessed=ROLL.value)
    # Twelve homes were given away on the last day of 2020.
    places = np.random.default_rng(2).random((2, N + 12)) * 5000
    sales = {
        "sale_id": np.arange(1, N + 13),
        "parcel": IDS[: N + 12],
        "sale_date": np.append(DAYS, [np.datetime64("2020-12-31")] * 12),
        "price": np.append(PRICE, np.full(12, 100)),
        "assessed": ROLL.value[: N + 12],
        "floor_area": ROLL.size[: N + 12],
        "district": ROLL.district[: N + 12],
        "x": places[0],
        "y": places[1],
    }
    index = {
        "method": "hedonic",
        "period": "year",
        "regressors": ["ln(floor_area)"],
        "where": "sale_year > 2020",
    }
    config = {
        "sales": {"columns": {"property_id": "parcel", "floor_area": "floor_area", "x": "x", "y": "y"}},
        "indices": {"local": index | {"by": ["district"]}, "broken": index | {"regressors": ["absent"]}},
        "ratio_studies": {name: {"where": "sale_year > 2020"} | study for name, study in STUDIES.items()},
    }
    return build(folder, config, sales, keep_going=True)


def whole(warehouse, name, columns):
    return warehouse.rows(
        f"select {columns} from ratio_statistics where fit_name = ? and breakdown = 'all'", name
    )[0]


def outcomes(warehouse, name):
    return dict(warehouse.rows("select test_name, passed from ratio_tests where fit_name = ?", name))


def test_a_fair_roll_from_a_file_meets_the_standard_once_its_prices_are_moved(warehouse):
    status, message, n_obs = warehouse.fit(ODD_NAME)
    assert (status, n_obs) == ("ok", N - 50), message
    assert "Of 1,500 sales, 50 found no partner" in message
    assert "Of 7,450 homes in `values`, 6,000 have no sale" in message
    assert (
        warehouse.statistics(ODD_NAME).items()
        >= {"n_sales_unmatched": 50, "n_values_unmatched": 6000}.items()
    )
    low, high, *verdicts = whole(
        warehouse,
        ODD_NAME,
        "median_ratio_low, median_ratio_high, median_ratio_verdict, cod_verdict, prb_verdict",
    )
    assert low < 1 < high
    assert verdicts == ["meets"] * 3
    assert list(outcomes(warehouse, ODD_NAME).values()) == [True] * 5


def test_each_price_moves_with_its_own_segment_and_the_indexs_error_widens_the_interval(warehouse):
    query = """
        select moved_price, move_price(sales.price, sale_date, '2023-07-01', 'local', in_segment := district::varchar),
            ratio
        from sale_ratios inner join sales using (sale_id) where fit_name = ?
    """
    found, expected, ratios = warehouse.array(query, ODD_NAME).T
    assert found == pytest.approx(expected)
    median, width = whole(warehouse, ODD_NAME, "median_ratio, median_ratio_high - median_ratio_low")
    assert median == pytest.approx(np.median(ratios))
    assert width > 1.5 * 2 * 1.96 * 1.25 * ratios.std() / np.sqrt(len(ratios))


def test_every_breakdown_divides_the_sales(warehouse):
    query = "select breakdown, count(*), sum(n_sales) from ratio_statistics where fit_name = ? group by 1 order by 1"
    counts = {"all": 1, "district": 5, "value_decile": 10, "ward": 2}
    assert warehouse.rows(query, ODD_NAME) == [(name, count, N - 50) for name, count in counts.items()]
    query = "select median_price from ratio_statistics where fit_name = ? and breakdown like 'value%' order by subset"
    assert (np.diff(warehouse.column(query, ODD_NAME)) > 0).all()


def test_each_group_is_trimmed_on_its_own(warehouse):
    query = "select n_sales, n_trimmed, median_ratio from ratio_statistics where fit_name = 'trimmed' and subset = ?"
    for subset, rows in {"all": True, "0": ROLL.district[:N] == 0}.items():
        ratios = (ROLL.value[:N] / PRICE)[rows & (np.datetime64("2023") <= DAYS)]
        low, high = np.quantile(ratios, [0.25, 0.75])
        kept = ratios[(ratios >= 2 * low - high) & (ratios <= 2 * high - low)]
        assert warehouse.rows(query, subset) == [
            (len(kept), len(ratios) - len(kept), pytest.approx(np.median(kept)))
        ]
    trimmed = warehouse.value("select sum(is_trimmed::int) from sale_ratios where fit_name = 'trimmed'")
    assert trimmed == whole(warehouse, "trimmed", "n_trimmed")[0] > 0


@pytest.mark.parametrize(
    ("name", "flag", "words"),
    [
        ("unmoved", "drift", "Set `as_of` and `index`"),
        ("chased", "sales_chasing", "suggests sales chasing"),
        ("thousands", "other_scale", "in thousands"),
        ("fraction", "other_scale", "the law sets them at a fraction"),
        ("some_thousands", "mixed_units", "in thousands"),
        ("half_trimmed", "over_trimmed", "no share of the sales"),
        ("cheap_too_high", "lopsided_trim", "of the cheapest tenth"),
        ("seven", "few_sales", "It has 7 sales"),
        ("with_gifts", "outliers", "`trim: 3`"),
        ("day_before", None, "gives the average of 2021"),
        ("off_the_day", None, "Use an index with a shorter `period`"),
    ],
)
def test_a_study_that_cannot_be_trusted_says_so_in_its_row_and_its_message(warehouse, name, flag, words):
    status, message, _ = warehouse.fit(name)
    assert (status, *whole(warehouse, name, "flag")) == ("warning", flag), message
    assert words in message


def test_values_on_another_scale_get_no_verdict_on_their_level_and_the_same_on_the_rest(warehouse):
    verdicts = "median_ratio_verdict, cod_verdict, prb_verdict"
    assert whole(warehouse, "one_of_two", verdicts) == ("meets", "meets", "meets")
    assert whole(warehouse, "fraction", verdicts) == ("unclear", "meets", "meets")


def test_a_group_in_another_unit_is_flagged(warehouse):
    query = """
        select subset, median_ratio_verdict from ratio_statistics
        where fit_name = ? and flag = 'other_scale' and breakdown = 'district'
    """
    assert warehouse.rows(query, "some_thousands") == [("1", "unclear")]


@pytest.mark.parametrize("name", ["in_turn", "one_of_two"])
def test_sold_homes_are_compared_within_their_groups_and_across_a_tables_rows(warehouse, name):
    assert outcomes(warehouse, name)["sold_against_unsold"] is True


def test_sales_that_the_whole_trims_stay_in_their_decile_and_prevent_a_pass(warehouse):
    query = "select ratio, is_trimmed from sale_ratios where fit_name = 'cheap_too_high' and value_decile = 1"
    ratios, is_trimmed = warehouse.array(query).T
    query = "select median_ratio, n_sales from ratio_statistics where fit_name = 'cheap_too_high' and subset = '01'"
    assert warehouse.rows(query) == [(pytest.approx(np.median(ratios)), len(ratios))]
    assert is_trimmed.mean() > 0.2
    assert "meets" not in whole(warehouse, "cheap_too_high", "prd_verdict, prb_verdict, mki_verdict")


def test_both_tests_find_the_chased_roll(warehouse):
    assert (
        outcomes(warehouse, "chased").items()
        >= {"sales_chasing": False, "sold_against_unsold": False}.items()
    )


def test_values_of_zero_or_none_are_left_out_and_counted(warehouse):
    assert "Of 1,500 sales, 300 have no value above zero" in warehouse.fit("gaps")[1]
    assert whole(warehouse, "gaps", "n_sales") == (1200,)


def test_one_of_several_rolls_can_be_picked_and_repeated_rows_count_once(warehouse):
    figures = "n_sales, cod, prd, prb, mki"
    assert whole(warehouse, "one_of_two", figures) == pytest.approx(whole(warehouse, "thousands", figures))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("none", "No sale has a ratio.*no value above zero for assessed"),
        (
            "two_rolls",
            r"more than one value: '000-0' has .* in two_rolls.csv row 2 and .* row 7502\. Keep one row",
        ),
        ("bare_ids", "differ only in zeros, case or punctuation, as '001-1' among the sales and '11'"),
        ("no_ids", "sales_without_ids.csv has no column 'parcel'"),
        ("misspelt", "no column 'asessed'. Did you mean 'assessed'"),
        ("all_trimmed", "`trim` leaves no sale"),
        ("too_late", "runs from 2021 to 2023"),
        ("failed_index", "The index broken failed"),
    ],
)
def test_bad_input_fails_its_own_study_and_names_the_cause(warehouse, name, words):
    status, message, _ = warehouse.fit(name)
    assert status == "failed"
    assert re.search(words, message), message
    assert not warehouse.rows("from sale_ratios where fit_name = ?", name)


def test_doubtful_sales_that_change_a_verdict_are_a_warning(warehouse):
    ((term, without),) = warehouse.rows(
        "select term, without_flagged from audit_effects where fit_name = 'with_gifts' and is_material"
    )
    assert without == pytest.approx(whole(warehouse, "thousands", term)[0], rel=0.05)
    assert "Flagged sales move it" in warehouse.fit("with_gifts")[1]


def test_the_report_puts_the_first_study_in_words_and_maps_it(warehouse):
    page = warehouse.path.with_name("report.html").read_text("utf-8")
    query = "select median_ratio from ratio_statistics where fit_name = ? and subset in ('01', '10') order by subset"
    cheapest, dearest = warehouse.column(query, ODD_NAME)
    assert (
        f"The cheapest tenth of homes is assessed at {cheapest:.0%} of its price, and the dearest at {dearest:.0%}"
        in page
    )
    assert "Study it&#x27;s {{ 1 }} &lt;b&gt;" in page
    with duckdb.connect(warehouse.path, read_only=True) as connection:
        panels = {panel.id: panel for kind in SECTION.panels for panel in kind(Source(connection))}
    # Its groups are not places, so the map is of squares.
    squares = panels["ratio_map"]
    assert {*squares.chart.shapes} == {row[0] for row in squares.table.rows} >= {"A1", "C3"}
    assert sum(row[3] for row in squares.table.rows) == N - 50
