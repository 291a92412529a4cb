"""The whole model on arrays, against a synthetic town's truth."""

from dataclasses import replace

import numpy as np
import pytest

from pyhousing.demo.synthetic.homes import town_of_homes
from pyhousing.valuation.fit import Options, fit_model
from pyhousing.valuation.homes import link_sales
from pyhousing.valuation.trend.effects import HISTORY
from tests.valuation.arrays import split

SALES, LOG_PRICE, HOMES, LATER = split(town_of_homes(4000, 4, own=0.1), "2021-09-30")


def fitted(sales=SALES, log_price=LOG_PRICE, **options):
    return fit_model(sales, np.exp(log_price), Options(**{"needs_line": False} | options)).model


@pytest.fixture(scope="module")
def model():
    return fitted(kinds=[0], needs_line=True)


def with_number(homes, column, values):
    numbers = homes.numbers.copy()
    numbers[:, column] = values
    return replace(homes, numbers=numbers)


def error(valued):
    return np.median(np.abs(valued.log_value - LATER))


def test_neighbours_and_history_help(model):
    valued = model.value(HOMES)
    guesses = [
        model.effects.parts(HOMES).sum(axis=1),
        valued.log_value - valued.parts[:, HISTORY],
        valued.log_value,
    ]
    alone, with_neighbours, with_history = (np.median(np.abs(each - LATER)) for each in guesses)
    assert with_history < 0.9 * with_neighbours < 0.85 * alone


@pytest.mark.parametrize(
    "odd",
    [
        with_number(HOMES, 0, 3000),
        with_number(HOMES, 0, np.nan),
        replace(HOMES, categories=HOMES.categories * 0 - 1),
        replace(HOMES, place=HOMES.place + 50_000),
        replace(HOMES, day=HOMES.day + 5 * 365),
        HOMES.off_the_map(),
    ],
)
def test_margins_widen_where_less_is_known(model, odd):
    assert model.value(odd[:50]).margins.mean() > 1.1 * model.value(HOMES[:50]).margins.mean()


def test_a_homes_answer_does_not_depend_on_the_others_the_chunks_or_the_threads(model, monkeypatch):
    homes = replace(HOMES, place=np.where(np.arange(len(HOMES))[:, None] % 5, HOMES.place, np.nan))
    whole = model.value(homes)
    monkeypatch.setattr("pyhousing.valuation.model._CHUNK", 7)
    for rows, valued in [
        (slice(None), model.value(homes, 3)),
        *((slice(i, i + 1), model.value(homes[i : i + 1])) for i in range(6)),
    ]:
        assert valued.parts == pytest.approx(whole.parts[rows], abs=1e-10)
        assert valued.margins == pytest.approx(whole.margins[rows], abs=1e-10)
        assert valued.comparables.sales.tolist() == whole.comparables.sales[rows].tolist()
    quick = model.value(homes, with_parts=False, with_comparables=False)
    assert np.array([quick.log_value, quick.gap]) == pytest.approx(
        np.array([whole.log_value, whole.gap]), abs=1e-10
    )


def test_a_sale_is_valued_as_the_fit_saw_it(model):
    valued = model.value(SALES[:300])
    assert LOG_PRICE[:300] - valued.log_value + valued.parts[:, HISTORY] == pytest.approx(
        model.residuals[:300], abs=1e-9
    )


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "monotone"), [(6, ()), (12, (0,))])
def test_last_bits_and_threads_do_not_reach_the_values(seed, monotone):
    """Another BLAS rounds otherwise, and trees turn a small difference into other splits."""
    sales, log_price, homes, _ = split(town_of_homes(8000, seed), "2021-09-30")
    price, options = np.exp(log_price), Options(monotone, needs_line=False)
    one = fit_model(sales, price, options).model.value(homes)
    other = fit_model(sales, price * (1 + 2e-15), options, threads=3).model.value(homes)
    assert one.parts == pytest.approx(other.parts, abs=1e-9)
    assert one.margins == pytest.approx(other.margins, abs=1e-9)


@pytest.mark.parametrize("is_mapped", [True, False])
def test_more_of_a_monotone_number_never_lowers_a_value(is_mapped):
    """In this town it truly does, for old homes above the middle size. The homes have their own sales too."""
    sales, homes = (each if is_mapped else each.off_the_map() for each in (SALES, HOMES[:40]))
    log_price = LOG_PRICE - 1.2 * (SALES.numbers[:, 1] > 60) * np.maximum(np.log(SALES.numbers[:, 0] / 90), 0)
    sizes = np.geomspace(1, 5000, 150)
    grid = with_number(homes[np.repeat(np.arange(40), 150)], 0, np.tile(sizes, 40))
    steps = np.diff(
        fitted(sales, log_price, monotone=[0], own_history=is_mapped).value(grid).log_value.reshape(40, 150)
    )
    assert steps.min() > -1e-12
    assert steps.sum(axis=1).min() > 0
    if is_mapped:
        assert np.mean(np.diff(fitted(sales, log_price).value(grid).log_value.reshape(40, 150)) < 0) > 0.01


def test_a_monotone_numbers_slope_still_differs_between_places():
    is_west = SALES.place[:, 0] < 1500
    model = fitted(log_price=LOG_PRICE - 0.6 * is_west * np.log(SALES.numbers[:, 0] / 90), monotone=[0])
    small, large = (model.value(with_number(HOMES, 0, size)).log_value for size in (70, 140))
    slopes = (large - small) / np.log(2)
    assert slopes[HOMES.place[:, 0] < 1200].mean() == pytest.approx(0.1, abs=0.12)
    assert slopes[HOMES.place[:, 0] > 1800].mean() == pytest.approx(0.7, abs=0.12)


def test_without_its_history_a_homes_own_price_counts_no_more_than_a_neighbours(model):
    """Sixty homes' last prices are raised by a fifth. A neighbour is a like home twenty metres off."""
    chosen = model.last_sales[model.last_sales >= 0][::30][:60]
    homes = replace(SALES[chosen], day=np.full(60, SALES.day[-1]))
    neighbours = replace(homes, home=np.full(60, -1), place=homes.place + 14)
    raised = LOG_PRICE + 0.2 * np.isin(np.arange(len(SALES)), chosen)
    before, after = (fitted(log_price=prices, own_history=False) for prices in (LOG_PRICE, raised))
    own, theirs = (
        np.mean(after.value(each).log_value - before.value(each).log_value) for each in (homes, neighbours)
    )
    assert own < min(theirs, 0.015)
    assert not after.value(homes).parts[:, HISTORY].any()
    assert np.mean(fitted(log_price=raised).value(homes).log_value - model.value(homes).log_value) > 0.07


@pytest.mark.parametrize(
    "sales",
    [
        SALES,
        SALES.off_the_map(),
        replace(SALES.off_the_map(), groups=SALES.groups[:, :0]),
        replace(SALES, place=SALES.place // 1000 * 1000),
    ],
    ids=["coordinates", "areas", "no place", "areas' centres"],
)
def test_without_history_a_home_that_has_sold_is_valued_no_closer_than_one_that_has_not(sales):
    """Where neighbours count alike, their mean without a home's own sale gives that sale's price away."""
    is_held = sales.home % 7 == 3
    others = sales[~is_held]
    others = replace(others, previous=link_sales(others.home, others.day))
    sold, unsold = (
        np.abs(fitted(known, prices, own_history=False).value(sales[is_held]).log_value - LOG_PRICE[is_held])
        for known, prices in [(sales, LOG_PRICE), (others, LOG_PRICE[~is_held])]
    )
    assert sold.mean() > 0.92 * unsold.mean()


def test_a_home_valued_in_the_past_has_no_later_sale_for_history_or_comparable(model):
    day = SALES.day[len(SALES) // 2]
    valued = model.value(replace(HOMES, day=np.full(len(HOMES), day)))
    expected = [
        max(np.flatnonzero((SALES.home == home) & (SALES.day <= day)), default=-1) for home in HOMES.home
    ]
    assert valued.previous.tolist() == expected
    assert SALES.day[valued.comparables.sales].max() <= day


def test_comparables_are_recent_and_of_the_homes_kind_even_a_rare_one():
    sales, log_price, homes, _ = split(town_of_homes(4000, 4, n_months=120), "2028-06-30")
    sales, homes = (replace(each, categories=1 * (each.home[:, None] % 25 == 0)) for each in (sales, homes))
    chosen = fitted(sales, log_price, kinds=[0]).value(homes).comparables.sales
    years, is_rare = (homes.day[:, None] - sales.day[chosen]) / 365, homes.categories[:, 0] == 1
    assert np.mean(sales.categories[chosen, 0][is_rare] == 1) > 0.9
    assert (years[~is_rare].mean() < 1.2, np.mean(years.min(axis=1) < 1) > 0.9) == (True, True)
    assert all(len({own, *others}) == 6 for own, others in zip(homes.home, sales.home[chosen], strict=True))


def test_a_wild_price_barely_moves_its_neighbours_and_is_no_comparable(model):
    before = model.value(HOMES[:20])
    wild = np.unique(before.comparables.sales[:, 0])
    after = fitted(log_price=LOG_PRICE + 7 * np.isin(np.arange(len(SALES)), wild), kinds=[0]).value(
        HOMES[:20]
    )
    assert np.abs(after.log_value - before.log_value).mean() < 0.025
    assert not np.isin(after.comparables.sales, wild).any()


def test_sales_that_the_trees_did_not_see_differ_by_their_noise_once_adjusted(monkeypatch):
    monkeypatch.setattr("pyhousing.valuation.fit._MOST_FOR_TREES", 2000)
    interaction = 0.2 * (SALES.numbers[:, 1] > 50) * (SALES.categories[:, 0] == 1)
    log_price = interaction + np.random.default_rng(1).normal(0, 0.02, len(SALES))
    valued = fitted(log_price=log_price).value(replace(HOMES, home=HOMES.home * 0 - 1))
    chosen = valued.comparables.sales
    gaps = np.abs(log_price[chosen] + valued.comparables.adjustments.sum(axis=2) - valued.log_value[:, None])
    assert gaps[chosen % 2 == 1].mean() == pytest.approx(0.02 * np.sqrt(2 / np.pi), rel=0.25)


def test_a_kind_of_home_that_clusters_is_not_taken_for_a_misplaced_area():
    is_flat = np.sin(SALES.place[:, 0] / 100) * np.sin(SALES.place[:, 1] / 100) > 0
    model = fitted(replace(SALES, categories=1 * is_flat[:, None]))
    assert model.places.follows_map.tolist() == [True, True]
    assert not model.value(replace(HOMES, categories=HOMES.categories * 0)).doubts.is_misplaced.any()


def test_off_the_map_a_street_tells_an_area_that_is_missing_or_wrong():
    sales, homes = (
        replace(each, categories=(each.place // 250 @ [12, 1]).astype(int)[:, None]).off_the_map()
        for each in (SALES, HOMES)
    )
    model = fitted(sales)
    sound = model.value(homes)
    for groups, doubt in [(homes.groups * 0 - 1, "is_unseen"), ((homes.groups + 4) % 9, "is_misplaced")]:
        valued = model.value(replace(homes, groups=groups))
        assert getattr(valued.doubts, doubt)[:, 1].mean() > 0.97
        assert not getattr(sound.doubts, doubt).any()
        assert error(valued) == pytest.approx(error(sound), rel=0.05)
