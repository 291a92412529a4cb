"""Wrong and sound deliveries in July, after a release in June."""

import re
import shutil
from datetime import date

import pytest

from pyhousing.errors import InputError
from tests.helpers import assert_same_tables
from tests.indices.history.offices import (
    ALL,
    CUT,
    HEDONIC,
    IN_THOUSANDS,
    LOCAL,
    PAIRS,
    WITHOUT_EAST,
    changed,
    deliver,
    failures,
    figures,
    to_format_1,
)
from tests.indices.history.register import files

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("checks")]

SOUTH, NEW = "region = 'Süd'", "sale_date >= '2021-06-01'"
SWAPPED = "make_date(year(sale_date), least(day(sale_date), 12), month(sale_date))"
# The change to July's sales, a check that must fail, and what it must say.
WRONG = {
    "thousands": (IN_THOUSANDS, "old_figures", "'Süd'.*1/1,000"),
    "new_in_cents": (
        changed("price", "price * 100", "sale_date >= '2021-07-01'"),
        "new_sales",
        "July 2021.*typical price",
    ),
    "new_with_tax": (
        changed("price", "price * 1.2", f"{SOUTH} and {NEW}"),
        "new_figures",
        r"'Süd'.*\+1\d\.\d%.*June",
    ),
    "new_in_feet": (changed("size", "size * 10.76", NEW), "new_figures", "June 2021"),
    "other_currency": (changed("price", "price * 1.03"), "old_sales", "whole market.*another date or price"),
    "region_missing": (WITHOUT_EAST, "segments", r"Gone.*'Ost', with 3\d\.\d%"),
    "region_added": (
        f"{ALL} union all select * replace ('West' as region) {ALL} where {SOUTH}",
        "segments",
        "New: 'West'",
    ),
    "region_stale": (
        f"from sales where not ({SOUTH} and sale_date + delay > '2021-06-15')",
        "new_sales",
        "June 2021, 'Süd' has",
    ),
    "regions_swapped": (
        changed("region", f"if({SOUTH}, 'Nord', 'Süd')", "region != 'Ost'"),
        "weights",
        r"1\d\.\d% of the weight moved",
    ),
    "last_year": (
        "from sales where sale_date < '2020-07-15'",
        "last_period",
        "end in July 2020.*up to May 2021",
    ),
    "only_updates": (
        "from sales where year(sale_date) = 2021",
        "last_period",
        "only January 2021 to July 2021",
    ),
    "truncated": (
        "from sales where i < 6500",
        "old_sales",
        r"whole market.*\d+ of the 6,\d+ sales .* are gone\.",
    ),
    "month_missing": (
        "from sales where strftime(sale_date, '%Y-%m') != '2020-03'",
        "old_sales",
        "market, March 2020, ",
    ),
    "read_twice": (f"{ALL} union all {ALL}", "old_sales", "too many to be late"),
    "new_read_twice": (f"{ALL} union all {ALL} where {NEW}", "new_sales", "50% of the sales repeat"),
    "day_for_month": (changed("sale_date", SWAPPED, "day(sale_date) <= 12"), "old_sales", "another date"),
    "year_ahead": (
        changed("sale_date", "sale_date + 365", "sale_date + delay > '2021-06-15'"),
        "new_sales",
        "then.*2022",
    ),
    "sizes_lost": (
        changed("size", "null", "year(sale_date) = 2020 and i % 2 = 0"),
        "old_sales",
        "every value",
    ),
}
BACKLOG = "not (strftime(sale_date, '%Y-%m') = '2020-03' and i % 2 = 0) and i % 10 > 0"
LARGER = changed("size", "size * 1.22", f"{SOUTH} and sale_date >= '2021-03-01'")
# June's sales, July's index and July's sales.
SOUND = {
    "ordinary": (ALL, LOCAL, ALL),
    "backlog": (f"from sales where {BACKLOG}", LOCAL, ALL),
    "fall": (ALL, LOCAL, changed("price", "price * 0.95", NEW)),
    "corrected": (
        ALL,
        LOCAL,
        changed("price", "price * 1.1", f"{SOUTH} and i % 20 = 2 and sale_date < '2021-06-01'"),
    ),
    "one_typo": (
        ALL,
        LOCAL,
        changed(
            "price",
            "price * 100",
            "i = (select min(i) from sales where month(sale_date) = 6 and year(sale_date) = 2021 and delay > 20)",
        ),
    ),
    "cut": (ALL, LOCAL, CUT),
    "cut_and_rebased": (ALL, LOCAL | {"base_year": None, "base_period": "2019-03"}, CUT),
    "rebased": (ALL, LOCAL | {"base_year": 2020}, ALL),
    "method": (ALL, LOCAL | {"method": "hedonic_rolling", "revision_window": 4}, ALL),
}
OTHERS = {
    "pairs_cut": (PAIRS | {"base_period": "2018-09"}, "from sales where sale_date >= '2019-07-01'"),
    "ids_lost": (PAIRS, changed("property_id", "10000 + i", "i % 2 = 0")),
    "unfrozen_cut": (HEDONIC, CUT),
    "yearly_updates": (HEDONIC | {"period": "year"}, WRONG["only_updates"][0]),
    "a_day_earlier": (
        LOCAL,
        f"{LARGER} union all select * replace (date '2018-06-30' as sale_date) {ALL} where i = 1",
    ),
    "cut_and_wrong": (LOCAL, f"{LARGER} where sale_date >= '2020-02-10'"),
}
JUNE = (
    dict.fromkeys([*WRONG, "rebased_thousands"], (LOCAL, ALL))
    | {name: (LOCAL, june) for name, (june, _, _) in SOUND.items()}
    | {name: (index, ALL) for name, (index, _) in OTHERS.items()}
)
JULY = (
    {name: (LOCAL, change) for name, (change, _, _) in WRONG.items()}
    | {"rebased_thousands": (LOCAL | {"base_year": 2020, "method": "hedonic_rolling"}, IN_THOUSANDS)}
    | {name: (index, july) for name, (_, index, july) in SOUND.items()}
    | OTHERS
)
MUST_PASS = {*SOUND, "pairs_cut", "unfrozen_cut"}


@pytest.fixture(scope="module")
def june(tmp_path_factory):
    return deliver(tmp_path_factory.mktemp("june"), 6, JUNE)


def after(warehouse, folder):
    shutil.copytree(warehouse.path.parents[1] / "index_history", folder / "index_history")
    return folder


@pytest.fixture(scope="module")
def july(june, tmp_path_factory):
    return deliver(
        after(june, tmp_path_factory.mktemp("july")), 7, JULY, accept_release=True, reason="A {{ trial }}"
    )


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_delivery_fails_a_check_that_says_what_changed(july, name):
    _, check, message = WRONG[name]
    assert re.search(message, failures(july)[name][check])


def test_only_wrong_deliveries_fail_and_the_release_records_it(july):
    assert {name: found for name, found in failures(july).items() if name in MUST_PASS} == {}
    assert "pairs of release 1 are gone" in failures(july)["ids_lost"]["old_sales"]
    assert set(july.rows("select fit_name, is_accepted, note from index_releases where release = 2")) == {
        (name, name not in MUST_PASS, "A {{ trial }}") for name in JULY
    }


def test_what_was_accepted_once_fails_no_later_release(july, tmp_path):
    names = ["thousands", "new_with_tax", "region_missing", "read_twice", "cut", "method"]
    august = deliver(after(july, tmp_path), 8, {name: JULY[name] for name in names})
    assert august.value("select count(passed) from release_checks where release = 3") == 7 * len(names)


def test_a_history_of_format_1_is_checked_too(june, july, tmp_path):
    to_format_1(after(june, tmp_path))
    warehouse = deliver(tmp_path, 7, JULY, accept_release=True)
    # It kept no prices, and prices that all change alike leave every figure as it is.
    assert set(failures(warehouse)) == set(JULY) - MUST_PASS - {"other_currency"}
    assert_same_tables({"a": warehouse.rows("from price_indices")}, {"a": july.rows("from price_indices")})


def test_a_change_of_cleaning_passes_and_hides_no_wrong_file(tmp_path):
    deliver(tmp_path, 6, {"hpi": (LOCAL, ALL)})
    stored, stricter = files(tmp_path), {"cleaning": {"filters": {"small": "size < 120"}, "audit": False}}
    with pytest.raises(InputError, match=r"(?s)nothing was stored.*sales before cleaning.*--accept-release"):
        deliver(tmp_path, 7, {"hpi": (LOCAL, WITHOUT_EAST)}, stricter)
    assert files(tmp_path) == stored
    warehouse = deliver(tmp_path, 7, {"hpi": (LOCAL, ALL)}, stricter)
    assert warehouse.rows("select distinct cause, n_late_sales from index_revisions") == [("method", None)]


def test_a_cut_input_keeps_its_frozen_figures_and_their_base(june, july):
    for name in ("cut", "pairs_cut"):
        assert figures(july, name, "period_start < '2021-03-01'") == figures(june, name, "is_final")
    query = "select index_value from price_indices where fit_name = ? order by segment, period_start"
    assert july.array(query, "cut") == pytest.approx(july.array(query, "ordinary"), rel=2e-3)
    bases = "select distinct base_period::text, base_year, index_value between conf_low and conf_high"
    assert july.rows(f"{bases} from price_indices where fit_name = 'cut'") == [(None, 2019, True)]
    query = "select index_value, period_start from price_indices where fit_name = ? and period_start = base_period"
    assert july.rows(query, "cut_and_rebased") == [(pytest.approx(100), date(2019, 3, 1))] * 4


def test_a_new_base_leaves_the_real_revisions_as_they_are(july):
    query = (
        "select segment, period_start, revision, cause from index_revisions where fit_name = ? order by all"
    )
    assert_same_tables({"a": july.rows(query, "rebased")}, {"a": july.rows(query, "ordinary")})
    assert len(july.rows(query, "ordinary")) == 16
    query = """
        select base_year, avg(index_value) filter (year(period_start) = base_year),
            avg(rebased_value) filter (year(period_start) = 2020)
        from index_vintages where fit_name = 'rebased' group by release, base_year order by release
    """
    assert july.array(query).ravel() == pytest.approx([2019, 100, 100, 2020, 100, 100])
    # With no window and no chosen base, a cut moves the base to the first period that is left.
    query = """
        select base_period, rebased_value from index_vintages
        where fit_name = 'unfrozen_cut' and period_start = '2020-02-01' order by release
    """
    assert july.rows(query) == [(date(2018, 7, 1), pytest.approx(100)), (date(2020, 2, 1), 100)]


def test_a_revision_says_its_cause_and_counts_the_sales(june, july):
    query = """
        select cause, n_late_sales, n_changed_sales from index_revisions
        where fit_name = ? and segment = ? and period_start = ?
    """

    def sales(warehouse, office, month, where="true"):
        return set(
            warehouse.rows(
                f"select i, price from sales where office = ? and sale_month = ? and {where}", office, month
            )
        )

    for segment, where in [("Süd", SOUTH), ("all", "true")]:
        before, now = (sales(each, "corrected", "2021-05-01", where) for each in (june, july))
        assert len(now) > len(before) > len(before - now) > 0
        assert july.rows(query, "corrected", segment, "2021-05-01") == [
            ("changed or removed sales, late sales", len(now) - len(before), len(before - now))
        ]
    n_late = len(sales(july, "ordinary", "2021-06-01") - sales(june, "ordinary", "2021-06-01"))
    assert july.rows(query, "ordinary", "all", "2021-06-01") == [("late sales", n_late, 0)]
    assert july.rows(query, "method", "all", "2021-06-01") == [("method, late sales", n_late, 0)]
    assert (
        july.rows(query, "new_in_feet", "all", "2021-06-01")[0][0] == "changed or removed sales, late sales"
    )


def test_format_1_is_compared_only_where_its_last_config_made_it(tmp_path):
    """Its older figures were frozen with more sales than the stricter cleaning keeps."""
    stricter = {"cleaning": {"filters": {"small": "size < 120"}, "audit": False}}
    sound = {"sound": (LOCAL, ALL), "missing": (LOCAL, ALL), "old": (PAIRS, ALL)}
    deliver(tmp_path, 3, sound)
    deliver(tmp_path, 6, sound, stricter)
    to_format_1(tmp_path)
    wrong = {
        "missing": (LOCAL, WITHOUT_EAST),
        "old": (PAIRS | {"robust": True}, WRONG["last_year"][0]),
    }
    found = failures(deliver(tmp_path, 7, sound | wrong, stricter, accept_release=True), 3)
    assert (found.keys(), "segments" in found["missing"], "last_period" in found["old"]) == (
        wrong.keys(),
        True,
        True,
    )
