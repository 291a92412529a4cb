from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, optimize, sparse, stats

from pyhousing.demo.synthetic.homes import KIND_EFFECTS, age_effect, size_effect, town_of_homes
from pyhousing.valuation import kernel as kernels
from pyhousing.valuation.forests import Forests, ModelledHomes
from pyhousing.valuation.margins import stretch
from pyhousing.valuation.model import value_homes
from pyhousing.valuation.neighbors import Kriged, _Pool, find_neighbors
from pyhousing.valuation.ratios import ratio_study
from pyhousing.valuation.surroundings import N_SURROUNDINGS, Surroundings
from pyhousing.valuation.trees import fit_huber
from pyhousing.valuation.trend.bordered import Bordered
from pyhousing.valuation.trend.model import FIRST_FEATURE, HISTORY, fit_trends
from tests.valuation.arrays import split


def test_the_trend_model_recovers_curves_effects_and_local_trends_despite_wild_prices():
    town = town_of_homes(8000, 1, streets=0, own=0)
    sales, log_price, _, _, cells = split(town)
    log_price[::50] -= 5
    trend = fit_trends(sales, log_price, cells.of_sales, sales.month.max())
    truths = [
        size_effect(sales.numbers[:, 0]),
        age_effect(sales.numbers[:, 1]),
        KIND_EFFECTS[sales.categories[:, 0]],
    ]
    assert np.std(trend.parts(sales)[:, FIRST_FEATURE:] - np.column_stack(truths), axis=0).max() < 0.004
    errors = np.array([trend.path(np.array([area])).level for area in range(9)]) - town.log_index
    common = trend.path().level - town.log_index
    assert errors.std(axis=1).mean() < 0.008 < 0.7 * common.std(axis=1).mean()


def test_the_bordered_inverse_is_the_dense_one():
    random = np.random.default_rng(1)
    design = np.hstack(
        [random.normal(size=(60, 4)), np.kron(np.eye(5), np.ones((12, 3))) * random.normal(size=(60, 15))]
    )
    inverse = Bordered(sparse.csr_array(design.T @ design), 5, 3).inverse(np.eye(4), 2 * np.eye(3))
    dense = np.linalg.inv(design.T @ design + linalg.block_diag(np.eye(4), 2 * np.eye(15)))
    vector, on_shared, on_block, shares = (random.normal(size=size) for size in (19, (2, 4), (2, 3), 5))
    assert inverse.times(vector) == pytest.approx(dense @ vector)
    rows = np.hstack([on_shared, np.kron(shares, on_block)])
    assert inverse.covariance(on_shared, on_block, shares) == pytest.approx(rows @ dense @ rows.T)
    assert inverse.summed_blocks == pytest.approx(np.einsum("iaib->ab", dense[4:, 4:].reshape(5, 3, 5, 3)))


@pytest.fixture
def block():
    random = np.random.default_rng(2)
    points = kernels.Points(random.normal(size=(40, 4)), random.integers(3, size=(40, 1)))
    return (
        kernels._unpack(random.normal(-1, 0.5, 11)),
        points,
        random.normal(size=40),
        random.uniform(1, 2, 40),
    )


def test_the_kernels_likelihood_and_slope(block):
    kernel, points, residuals, noise = block
    prepared = kernels._Block(points, residuals, noise)
    loss, slope = kernels._block_loss(kernel, prepared)
    covariance = kernel.covariance(points, points) + np.diag(kernel.noise(noise))
    assert -loss - 20 * np.log(2 * np.pi) == pytest.approx(
        stats.multivariate_normal(cov=covariance).logpdf(residuals)
    )
    numeric = optimize.approx_fprime(
        kernels._pack(kernel),
        lambda packed: kernels._block_loss(kernels._unpack(packed), prepared)[0],
        1e-7,
    )
    assert slope == pytest.approx(numeric, abs=1e-3)


def test_kriging_leaves_out_all_of_a_homes_own_sales(block):
    kernel, points, residuals, noise = block
    home = np.arange(40) % 17
    pool, signal = _Pool(kernel, points, residuals, noise, home), kernel.covariance(points, points)
    expected = []
    for row in range(40):
        others = home != home[row]
        weights = np.linalg.solve(
            (signal + np.diag(kernel.noise(noise)))[others][:, others], signal[row, others]
        )
        expected.append([weights @ residuals[others], kernel.variance - weights @ signal[row, others]])
    for found in (pool.left_out(40), pool.predict(signal, home)):
        assert np.transpose(found) == pytest.approx(np.array(expected), abs=1e-10)


@pytest.mark.parametrize("is_mapped", [True, False])
def test_surroundings_are_weighted_moments_of_other_homes_sales(is_mapped):
    sales, _, _, _, cells = split(town_of_homes(600, 5))
    cells = replace(cells, is_mapped=cells.is_mapped & is_mapped)
    worth, left = np.random.default_rng(3).normal(0, 0.1, (2, 600))
    found = Surroundings(sales, worth, left, 0.1, cells).of(sales, worth, cells.of_sales)
    for row in np.flatnonzero(sales.previous >= 0)[:20]:
        pool = cells.nearest[cells.of_sales[row]]
        others = pool[sales.home[pool] != sales.home[row]]
        squares = np.sum((sales.place[others] - sales.place[row]) ** 2, axis=1)
        weights = 1 / (squares * is_mapped + sales.place[pool].var(axis=0).sum() / 49)
        usual, mean = np.average([worth[others], left[others]], axis=1, weights=weights)
        moments = np.cov(worth[others], left[others], aweights=weights, bias=True)
        gap, slope = worth[row] - usual, moments[0, 1] / (moments[0, 0] + 0.02)
        assert found[row] == pytest.approx([mean, moments[1, 1] ** 0.5, usual, gap, slope * gap])


def test_the_forests_shares_add_up_and_go_to_the_features_that_interact():
    sales, _, _, _, cells = split(town_of_homes(5000, 3))
    interaction = 0.2 * (sales.numbers[:, 1] > 50) * (sales.categories[:, 0] == 1)
    log_price = interaction + np.random.default_rng(1).normal(0, 0.02, 5000)
    parts = fit_trends(sales, log_price, cells.of_sales, sales.month.max()).parts(sales)
    sold, rows = (
        ModelledHomes(sales, parts, Kriged(*np.zeros((2, 5000))), np.zeros((5000, N_SURROUNDINGS))),
        np.arange(5000),
    )
    forests = Forests(sold, rows, log_price, 0.03)
    added = forests.parts(sold, rows)
    assert added.sum(axis=1) == pytest.approx(forests.predict(sold, rows), abs=1e-9)
    assert forests.fitted == pytest.approx(forests.predict(sold, rows), abs=1e-9)
    assert np.std(parts.sum(axis=1) + added.sum(axis=1) - interaction) < 0.01
    assert set(np.argsort(added.std(axis=0))[-2:]) == {FIRST_FEATURE + 1, FIRST_FEATURE + 2}


def test_sales_that_the_trees_did_not_see_differ_by_their_noise_once_adjusted(monkeypatch):
    monkeypatch.setattr("pyhousing.valuation.model._MOST_FOR_TREES", 2500)
    monkeypatch.setattr("pyhousing.valuation.model.find_neighbors", without_kriging)
    sales, _, homes, _, cells = split(town_of_homes(5000, 3), "2021-09-30")
    interaction = 0.2 * (sales.numbers[:, 1] > 50) * (sales.categories[:, 0] == 1)
    valued = value_homes(
        sales, interaction + np.random.default_rng(1).normal(0, 0.02, len(sales)), homes, cells
    )
    gaps, was_seen = np.abs(valued.adjusted - valued.log_value[:, None]), valued.comparables % 2 == 0
    assert gaps[~was_seen].mean() == pytest.approx(0.02 * np.sqrt(2 / np.pi), rel=0.25)


def without_kriging(*arguments):
    """Leave all of an interaction to the trees."""
    found = find_neighbors(*arguments)
    found.sales.mean[:], found.homes.mean[:] = 0, 0
    return found


def test_neighbours_and_history_help_and_margins_widen_where_less_is_known():
    sales, log_price, homes, later, cells = split(town_of_homes(5000, 4, own=0.1), "2021-09-30")
    valued = value_homes(sales, log_price, homes, cells)
    guesses = [
        valued.trend.parts(homes).sum(axis=1),
        valued.log_value - valued.parts[:, HISTORY],
        valued.log_value,
    ]
    alone, with_neighbours, with_history = (np.median(np.abs(each - later)) for each in guesses)
    assert with_history < 0.9 * with_neighbours < 0.85 * alone

    twins, width = homes[np.tile(np.arange(50), 5)], valued.margins[:50].sum(axis=1).mean()
    twins.numbers[:50, 0], twins.numbers[50:100, 0], twins.categories[100:150] = 3000, np.nan, -1
    twins.place[150:200] += 50_000
    twins.day[200:] += 3 * 365
    odd = value_homes(sales, log_price, twins, replace(cells, of_homes=np.tile(cells.of_homes[:50], 5)))
    assert np.all(odd.margins.sum(axis=1).reshape(5, 50).mean(axis=1) > 1.1 * width)


def test_the_stretch_is_the_conformal_rank():
    errors = np.arange(1, 40) * (-1) ** np.arange(39) / 100
    assert stretch(errors, np.full((39, 2), 0.5)) == pytest.approx(0.76)


def test_the_ratio_study_follows_the_standards_formulas():
    random = np.random.default_rng(5)
    price = random.lognormal(12, 0.5, 400)
    value = price**0.9 * random.lognormal(1.2, 0.1, 400)
    ratios, found = value / price, ratio_study(value, price)
    middle = np.median(ratios)
    assert found.cod.value == pytest.approx(100 * sum(abs(each - middle) for each in ratios) / 400 / middle)
    assert found.prd.value == pytest.approx(ratios.mean() / np.average(ratios, weights=price))
    line = stats.linregress(
        np.log(0.5 * value / middle + 0.5 * price) / np.log(2), (ratios - middle) / middle
    )
    assert found.prb.value == pytest.approx(line.slope)
    assert found.prb.high < -0.03
    assert (found.median_ratio.low, found.median_ratio.high) == tuple(
        stats.quantile_test(ratios).confidence_interval()
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", [6, 12])
def test_last_bits_chunks_and_threads_do_not_reach_the_values(seed, monkeypatch):
    """Another BLAS rounds otherwise, and trees turn a small difference into other splits."""
    sales, log_price, homes, _, cells = split(town_of_homes(8000, seed), "2021-09-30")
    one = value_homes(sales, log_price, homes, cells)
    monkeypatch.setattr("pyhousing.valuation.model._CHUNK", 100)
    quick = value_homes(sales, log_price, homes, cells, explain=False)
    assert quick.log_value == pytest.approx(one.log_value, abs=1e-12)
    assert quick.margins == pytest.approx(one.margins, abs=1e-12)
    other = value_homes(sales, np.nextafter(log_price, 99), homes, cells, threads=3)
    assert one.parts == pytest.approx(other.parts, abs=1e-9)
    assert one.margins == pytest.approx(other.margins, abs=1e-9)


@pytest.mark.parametrize("n_rows", [30, 90, 3000])
@pytest.mark.parametrize("column", range(6))
def test_trees_that_find_no_split_also_give_their_fit_and_shares(n_rows, column):
    """A tree that draws none of the telling inputs has no split, and a later one may."""
    inputs = np.random.default_rng(1).random((n_rows, 6))
    trees = fit_huber(inputs, inputs[:, column] + 0.5, 0.1 if column % 2 else 1)
    assert trees.fitted(inputs) == pytest.approx(trees.predict(inputs), abs=1e-12)
    assert trees.shares(inputs).sum(axis=1) == pytest.approx(trees.predict(inputs), abs=1e-12)
