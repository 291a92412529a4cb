"""Twenty-four monthly releases, with sales that arrive late."""

import numpy as np
import pytest
from pyarrow import compute
from scipy import stats

from pyhousing.indices.history.folder import History
from pyhousing.results.queries import as_query
from tests.helpers import build
from tests.indices.history.register import PAIRS, files, known_in

pytestmark = pytest.mark.slow

FIRST, N_RELEASES, WINDOW = 15, 24, 2
LOCAL = PAIRS | {"by": ["area"], "aggregate": True}
CONFIG = {
    "sales": {"registration_days": 20},
    "cleaning": False,
    "indices": {"city": PAIRS, "open": LOCAL, "frozen": LOCAL | {"revision_window": WINDOW}},
    "index_history": True,
}
FIGURES = "index_value, conf_low, conf_high, period_return, annual_return, flag"


def repeat_sales_index(sales):
    month = (sales["sale_date"].astype("M8[M]") - np.datetime64("2019-01")).astype(int)
    order = np.lexsort([sales["sale_id"].astype(str), sales["sale_date"], sales["property_id"]])
    is_pair = sales["property_id"][order[1:]] == sales["property_id"][order[:-1]]
    first, second = order[:-1][is_pair], order[1:][is_pair]
    dummies = np.eye(month.max() + 1)[:, 1:]
    returns = np.log(sales["price"][second] / sales["price"][first])
    return 100 * np.exp([0, *np.linalg.lstsq(dummies[month[second]] - dummies[month[first]], returns)[0]])


def test_24_releases(tmp_path):
    published, frozen_parts, stored, ranges = [], set(), {}, []
    for month in range(FIRST, FIRST + N_RELEASES):
        warehouse = build(tmp_path, CONFIG, known_in(month))
        published += warehouse.rows(
            f"select {month - FIRST + 1}, fit_name, segment, period_start, {FIGURES} from price_indices "
            "inner join (select * exclude (flag) from index_returns) using (fit_name, segment, period_start)"
        )
        assert stored.items() < (stored := files(tmp_path)).items()
        ranges += warehouse.rows(
            "select segment, period_start, settles_low, settles_high from revision_ranges "
            "where fit_name = 'frozen' and settles_low is not null"
        )
        check_contributions_add_up(warehouse)
        parts = "select c.* from index_contributions as c natural join price_indices where is_final"
        rounded = {
            str(row)
            for row in warehouse.rows(
                f"select * replace (round(annual_contribution, 12) as annual_contribution) from ({parts})"
            )
        }
        assert frozen_parts <= (frozen_parts := rounded)

    assert len(frozen_parts) > 150
    kept = warehouse.rows(f"select release, fit_name, segment, period_start, {FIGURES} from index_vintages")
    assert set(kept) == set(published)
    for release in range(1, N_RELEASES + 1):
        check_against_a_fresh_estimate(warehouse, release)

    # Frozen figures never move, and are never thawed.
    assert warehouse.rows(f"""
        with vintages as (select *, row({FIGURES}) as figures from index_vintages)
        select count(*) > 2000, bool_and(later.is_final and later.figures is not distinct from earlier.figures)
        from vintages as earlier inner join vintages as later using (fit_name, segment, period_start)
        where earlier.is_final and later.release > earlier.release
    """) == [(True, True)]
    ages = dict(
        warehouse.rows("""
            select fit_name, max(date_diff('month', period_start, last_period))
            from index_revisions inner join index_releases using (release, fit_name) group by all
        """)
    )
    assert WINDOW < ages["frozen"] <= WINDOW + 3
    assert ages["open"] > 30
    revised = "select previous_value, index_value, revision, was_provisional from index_revisions"
    then, now = (repeat_sales_index(known_in(month))[FIRST] for month in (FIRST, FIRST + 1))
    assert warehouse.rows(f"{revised} where release = 2 and fit_name = 'city' order by period_start")[-1] == (
        pytest.approx((then, now, now / then - 1, True))
    )

    assert {row[1] for row in warehouse.rows(as_query("latest_revisions"))} == {N_RELEASES}

    check_ranges_hold(warehouse, ranges)
    check_a_range_against_its_formula(warehouse)
    assert "Past releases suggest that in a year it will stand between" in warehouse.path.with_name(
        "report.html"
    ).read_text(encoding="utf-8")

    shuffled = {name: values[::-1] for name, values in known_in(month).items()}
    again = build(tmp_path, CONFIG, shuffled)
    assert files(tmp_path) == stored
    assert again.rows("select reason, count(*) from index_releases group by all order by 1") == [
        ("data", 69),
        ("first", 3),
    ]


def check_contributions_add_up(warehouse):
    found = warehouse.array("""
        select sum(period_contribution), sum(annual_contribution), period_return, annual_return
        from index_contributions inner join (from index_returns where segment = 'all') using (fit_name, period_start)
        where level = 'area' group by fit_name, period_start, period_return, annual_return
    """)
    assert np.isfinite(found[:, 1]).sum() >= 8
    assert found[:, :2] == pytest.approx(found[:, 2:], abs=1e-10, nan_ok=True)


def check_against_a_fresh_estimate(warehouse, release):
    def vintage(name, segment):
        return warehouse.array(
            "select index_value, is_provisional, is_final from index_vintages "
            "where release = ? and fit_name = ? and segment = ? order by period_start",
            release,
            name,
            segment,
        ).T

    city, is_provisional, _ = vintage("city", "all")
    assert city == pytest.approx(repeat_sales_index(known_in(FIRST + release - 1)), rel=1e-9)
    assert 1 <= is_provisional.sum() <= 2
    assert is_provisional[-1]
    for segment in ("all", "area 1"):
        (fresh, _, _), (spliced, _, is_final) = vintage("open", segment), vintage("frozen", segment)
        link = int(is_final.sum()) - 1
        assert link == len(city) - 1 - is_provisional.sum() - WINDOW
        assert spliced[link:] / spliced[link] == pytest.approx(
            fresh[link:] / fresh[link], rel=1e-9, nan_ok=True
        )
        assert (spliced == pytest.approx(fresh, rel=1e-9, nan_ok=True)) == (release == 1)


def check_ranges_hold(warehouse, ranges):
    query = (
        "select segment, period_start, index_value from price_indices where fit_name = 'frozen' and is_final"
    )
    final = {(segment, start): value for segment, start, value in warehouse.rows(query)}
    held = [low <= final[own, start] <= high for own, start, low, high in ranges if (own, start) in final]
    assert len(held) > 150
    assert 0.9 < np.mean(held) < 0.995


def check_a_range_against_its_formula(warehouse):
    """For the whole market's last complete month, from the stored files."""
    own = (compute.field("fit_name") == "frozen") & (compute.field("segment") == "all")
    history = History(warehouse.path.parents[1] / "index_history")
    releases = [each.rows().filter(own).to_pylist() for each in history.releases()]
    final = {row["period_start"]: row["index_value"] for row in releases[-1] if row["is_final"]}
    figures = [[row for row in rows if not row["is_provisional"]][-1] for rows in releases]

    def width(row):
        return np.log((1 + row["period_return_high"]) / (1 + row["period_return_low"]))

    settled = [row for row in figures if row["period_start"] in final]
    moves = [np.log(final[row["period_start"]] / row["index_value"]) / width(row) for row in settled]
    n, last = len({row["period_start"] for row in settled}), figures[-1]
    ends = stats.t.interval(0.95, n - 1, np.mean(moves), np.std(moves, ddof=1) * np.sqrt(1 + 1 / n))
    query = """
        select settles_low, settles_high, n_cases from revision_ranges
        where fit_name = 'frozen' and segment = 'all' and period_start = ?
    """
    expected = [*last["index_value"] * np.exp(width(last) * np.array(ends)), n]
    assert warehouse.array(query, last["period_start"])[0] == pytest.approx(expected, rel=1e-5)
