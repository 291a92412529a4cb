"""The statistics and their intervals, against the standard's formulas and against resampling."""

import numpy as np
import pytest
from scipy import stats

from pyhousing.ratios.standards import LIMITS, doubt_about
from pyhousing.ratios.statistics import STATISTICS, Estimate, IndexErrors, median_of, ratio_study
from pyhousing.ratios.trimming import Fences


def sales(n, nu=100):
    random = np.random.default_rng(5)
    worth = random.lognormal(12, 0.5, n)
    price = (worth * np.exp(0.1 * random.standard_t(nu, n))).round(-3)
    return worth**0.9 * random.lognormal(1.2, 0.08, n), price


def figures(study, field="value"):
    return np.array([getattr(getattr(study, name), field) for name in STATISTICS])


def test_the_figures_follow_the_standards_formulas():
    value, price = sales(400)
    ratios = value / price
    middle = np.median(ratios)
    line = stats.linregress(
        np.log(0.5 * value / middle + 0.5 * price) / np.log(2), (ratios - middle) / middle
    )
    signs = np.sign(price[:, None] - price)
    assert len({*price}) < 300
    assert figures(ratio_study(value, price)) == pytest.approx(
        [
            middle,
            100 * sum(abs(each - middle) for each in ratios) / 400 / middle,
            ratios.mean() / np.average(ratios, weights=price),
            line.slope,
            (signs * (value[:, None] - value)).sum()
            / value.sum()
            / (np.abs(price[:, None] - price).sum() / price.sum()),
        ]
    )


@pytest.mark.parametrize("n", [1, 5, 6, 7, 30, 101, 5000])
def test_the_medians_interval_is_the_exact_one(n):
    numbers = np.random.default_rng(n).random(n)
    expected = [np.median(numbers), *stats.quantile_test(numbers).confidence_interval()]
    assert [*vars(median_of(numbers)).values()] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("trim", "nu", "times_sold"), [(None, 100, 1), (1.5, 2, 1), (1, 3, 1), (None, 100, 3)]
)
def test_the_errors_are_those_of_a_bootstrap_of_homes_that_trims_each_sample(trim, nu, times_sold):
    value, price = sales(3000, nu)

    def study(rows):
        rows = np.tile(rows, times_sold)
        homes = np.tile(np.arange(3000), times_sold) if times_sold > 1 else None
        return ratio_study(
            value[rows], price[rows], trim and Fences.of((value / price)[rows], trim), homes=homes
        )

    samples = np.random.default_rng(1).integers(3000, size=(200, 3000))
    resampled = np.std([figures(study(rows)) for rows in samples], axis=0)
    assert figures(study(np.arange(3000)), "std_error") == pytest.approx(resampled, rel=0.2)


def test_an_index_widens_each_interval_by_what_its_errors_do_to_the_figure():
    value, price = sales(20_000)
    # Dear homes lie in other segments than cheap ones, so that errors also tilt the ratios.
    cells = np.searchsorted(np.quantile(value, [0.3, 0.6]), value)
    draws = np.random.default_rng(1).normal(0, 0.01, (3, 20))
    plain, moved = (ratio_study(value, price, index=index) for index in (None, IndexErrors(cells, draws)))
    shifts = [figures(ratio_study(value, price * np.exp(each[cells]))) - figures(plain) for each in draws.T]
    added = np.sqrt(figures(moved, "std_error") ** 2 - figures(plain, "std_error") ** 2)
    assert added == pytest.approx(np.sqrt(np.mean(np.square(shifts), axis=0)), rel=0.25)
    assert (figures(moved) == figures(plain)).all()


def test_only_the_median_depends_on_the_values_unit():
    value, price = sales(200)
    whole, thousands = (
        ratio_study(each, price, Fences.of(each / price, 1.5)) for each in (value, value / 1000)
    )
    for field in ("value", "low", "high"):
        assert figures(thousands, field) * [1000, 1, 1, 1, 1] == pytest.approx(figures(whole, field))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", [1, 2, 3, 7, 50])
@pytest.mark.parametrize("trim", [None, 1.5])
def test_equal_sales_give_no_vertical_figures_and_no_error(n, trim):
    value, price = np.full(n, 90.0), np.full(n, 100.0)
    found = ratio_study(value, price, trim and Fences.of(value / price, trim))
    assert figures(found) == pytest.approx([0.9, 0, 1, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("found", "verdict"),
    [
        (Estimate(10, 5, 15), "meets"),
        (Estimate(14, 12, 16), "unclear"),
        (Estimate(16, 14, 18), "unclear"),
        (Estimate(18, 16, 20), "fails"),
        (Estimate(3, 2, 4), "fails"),
        (Estimate(10), "unclear"),
        (Estimate(), None),
    ],
)
def test_a_verdict_needs_the_whole_interval(found, verdict):
    assert LIMITS["cod"].verdict(found) == verdict


def test_small_groups_and_those_that_extreme_ratios_decide_are_flagged():
    ratios = np.divide(*sales(300))
    assert [doubt_about(ratios[:n]) for n in (7, 29, 30, 300)] == ["few_sales", "few_sales", None, None]
    assert doubt_about(np.append(ratios, 3)) is None
    assert doubt_about(np.append(ratios, 30)) == "outliers"
