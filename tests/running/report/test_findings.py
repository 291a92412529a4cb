"""The report's sentences, against the tables."""

import html
import re

import pytest

from pyhousing.core.report.sentences import moved

WHOLE = "fit_name = 'local_hrs' and segment = 'all'"


def findings(report, tab):
    """Return each sentence of a tab, with its small print and whether it is marked as doubtful."""
    (line,) = re.findall(f'^<div class="tab" data-tab="{tab}">.*', report.read_text(encoding="utf-8"), re.M)
    found = re.findall('<li class="(.*?)"><span>(.*?)</span> <small>(.*?)</small>', line)
    return [(html.unescape(text), html.unescape(basis), bool(mark)) for mark, text, basis in found]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ((0.041, 0.032, 0.05), "rose 4.1% in a year (3.2 to 5.0)"),
        ((-0.041, -0.05, -0.032), "fell 4.1% in a year (3.2 to 5.0)"),
        ((0.004, -0.01, 0.018), "showed no clear change in a year: +0.4% (−1.0 to +1.8)"),
        ((0.3, None, None), "changed by an estimated +30.0% in a year (no interval)"),
    ],
)
def test_only_an_interval_clear_of_zero_gives_a_direction(change, words):
    assert moved(*change, "in a year") == words


def test_the_market_sentences_are_the_tables_figures(demo, report):
    found = {text: basis for text, basis, _ in findings(report, "market")}
    last = "period_start = '2024-10-01'"
    (yearly,) = demo[2].rows(
        f"select annual_return, annual_return_low, annual_return_high from index_returns where {WHOLE} and {last}"
    )
    assert next(iter(found.items())) == (
        f"Prices {moved(*yearly, 'in the year to Q4 2024')}.",
        "Index local_hrs",
    )
    (level,) = demo[2].array(
        f"select index_value, conf_low, conf_high from price_indices where {WHOLE} and {last}"
    )
    assert "Prices rose {:.1f}% from Q1 2015 to Q4 2024 ({:.1f} to {:.1f}).".format(*level - 100) in found
    ((best, worst),) = demo[2].rows(f"""
        select arg_max(segment, annual_return), arg_min(segment, annual_return) from index_returns
        where fit_name = 'local_hrs' and segment not like '%all' and flag is null and {last}
    """)
    assert re.match(f"Prices did best in {best}, .* and worst in {worst}, ", list(found)[-1])
    assert findings(report, "models")[0][0].startswith("Against floor level ground, ")


def test_the_typical_home_is_given_in_money(demo, report):
    ((typical, low, high, median, n_sales),) = demo[2].rows(f"""
        select round(columns('typical'), -3), round(median_price, -3), n_sales from market_prices
        where {WHOLE} and period_start = '2024-10-01'
    """)
    assert findings(report, "market")[1][0] == (
        f"A typical home cost {typical:,.0f} in Q4 2024 ({low:,.0f} to {high:,.0f}); "
        f"the median of {n_sales} sales was {median:,.0f}."
    )


def test_a_provisional_figure_follows_the_last_sound_one(altered):
    report = altered("""
        update price_indices set flag = 'provisional', is_provisional = true where period_start >= '2024-10-01';
        update index_returns set flag = 'provisional' where period_start >= '2024-10-01';
        update index_returns set flag = 'thin' where period_start = '2024-07-01';
    """)
    sound, latest, *_ = findings(report, "market")
    assert ("in the year to Q2 2024" in sound[0], sound[2]) == (True, False)
    assert re.search("in the year to Q4 2024.* This figure is provisional.$", latest[0]) and latest[2]


def test_an_index_with_no_sound_recent_value_gives_way(altered):
    doubt = "update price_indices set flag = 'not_converged' where fit_name = 'local_hrs'"
    assert findings(altered(doubt), "market")[0][1] == "Index bmn"


def test_real_prices_and_a_base_year_are_named(altered):
    report = altered("""
        update fits set outcome = 'ln(real_price)' where section in ('indices', 'valuations');
        update price_indices set base_period = null, base_year = 2015;
    """)
    texts = [text for text, *_ in findings(report, "market")]
    assert all(text.startswith("Real prices ") for text in texts)
    assert any("from their 2015 average to Q4 2024" in text for text in texts)


@pytest.mark.parametrize(
    ("prb", "verdict"),
    [
        (-0.09, "over-values cheap"),
        (-0.06, "may over-value cheap"),
        (-0.01, "has little bias between cheap and expensive"),
        (0.09, "over-values expensive"),
    ],
)
def test_it_says_when_cheap_homes_are_over_valued(demo, altered, prb, verdict):
    report = altered(f"""
        delete from valuation_evaluation;
        insert into valuation_evaluation by name
        select 'homes' as fit_name, 'valuation' as model, 'all' as sample, 'all' as breakdown, 900 as n_sales,
            0.081 as median_error, 0.94 as coverage, 1.04 as prd, {prb} as prb, prb - 0.02 as prb_low,
            prb + 0.02 as prb_high
    """)
    typical, _, accuracy, *bias = (text for text, *_ in findings(report, "homes"))
    median = demo[2].value("select median(value) from property_values where fit_name = 'homes'")
    assert typical == f"The typical home is worth {round(median, -3):,.0f} in December 2024."
    assert "within 8.1% of its price. The 95% intervals held 94%" in accuracy
    assert [text.split(" homes")[0] for text in bias] == [f"The model {verdict}"]


def test_without_history_the_release_tab_says_how_to_keep_it(altered):
    report = altered("""
        update runs set config = regexp_replace(config, 'index_history:.*', '');
        delete from index_releases; delete from index_vintages;
    """)
    change, contribution, history = (text for text, *_ in findings(report, "release"))
    assert "in Q4 2024, on the quarter before" in change
    assert "the largest part came from area" in contribution
    assert "index_history: true" in history
