import numpy as np
import pytest
from scipy import linalg, optimize, sparse, stats
from scipy.spatial import distance

from pyhousing.demo.synthetic.homes import KIND_EFFECTS, age_effect, size_effect, town_of_homes
from pyhousing.ratios.statistics import ratio_study
from pyhousing.valuation import kernel_fit
from pyhousing.valuation.calibration import Calibration, calibrate
from pyhousing.valuation.cells import find_cells
from pyhousing.valuation.forests import ModelledHomes, TreeInputs, fit_forests
from pyhousing.valuation.kernel import SMOOTHING, Points
from pyhousing.valuation.neighbors import Evidence, Kriged, solved_pools
from pyhousing.valuation.support import find_support
from pyhousing.valuation.surroundings import Surroundings
from pyhousing.valuation.tilt import fairer_tilt
from pyhousing.valuation.trees import fit_huber
from pyhousing.valuation.trend.bordered import Bordered
from pyhousing.valuation.trend.effects import FIRST_FEATURE
from tests.valuation.arrays import split, trend_of


def test_the_trend_model_recovers_curves_effects_and_local_trends_despite_wild_prices():
    town = town_of_homes(8000, 1, streets=0, own=0)
    sales, log_price, _, _ = split(town)
    log_price[::50] -= 5
    trend = trend_of(sales, log_price)
    truths = [
        size_effect(sales.numbers[:, 0]),
        age_effect(sales.numbers[:, 1]),
        KIND_EFFECTS[sales.categories[:, 0]],
    ]
    assert (
        np.std(trend.effects.parts(sales)[:, FIRST_FEATURE:] - np.column_stack(truths), axis=0).max() < 0.004
    )
    errors = np.array([trend.path(np.array([area])).level[:36] for area in range(9)]) - town.log_index
    common = trend.path().level[:36] - town.log_index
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
    codes = np.column_stack([random.integers(3, size=40), random.integers(30, size=40)])
    points, kernel = (
        Points(random.normal(size=(40, 4)), codes),
        kernel_fit._unpack(random.normal(-1, 0.5, 13)),
    )
    return kernel, points, random.normal(size=40), random.uniform(1, 2, 40)


def by_the_formula(kernel, points):
    gaps = np.dstack([(points.axes[:, None] - points.axes) ** 2, points.codes[:, None] != points.codes])
    return np.exp(-np.sqrt(gaps @ kernel.weights.T + SMOOTHING)) @ kernel.variances


def test_both_ways_to_a_covariance_give_the_formulas(block):
    kernel, points, *_ = block
    expected, everyone = by_the_formula(kernel, points), np.tile(np.arange(40), (40, 1))
    assert kernel.covariance(points, points, everyone) == pytest.approx(expected, abs=1e-12)
    # Pools this large are filled in several strips.
    pools = np.random.default_rng(0).integers(40, size=(2, 95))
    assert kernel.among(points, pools) == pytest.approx(
        expected[pools[:, :, None], pools[:, None]], abs=1e-12
    )


def test_the_kernels_likelihood_and_slope(block):
    kernel, points, residuals, noise = block
    prepared = kernel_fit._Block(points, residuals, noise)
    loss, slope = kernel_fit._block_loss(kernel, prepared)
    covariance = by_the_formula(kernel, points) + np.diag(kernel.noise(noise))
    assert -loss - 20 * np.log(2 * np.pi) == pytest.approx(
        stats.multivariate_normal(cov=covariance).logpdf(residuals)
    )
    numeric = optimize.approx_fprime(
        kernel_fit._pack(kernel),
        lambda packed: kernel_fit._block_loss(kernel_fit._unpack(packed), prepared)[0],
        1e-7,
    )
    assert slope == pytest.approx(numeric, abs=1e-3)


def test_kriging_leaves_out_all_of_a_homes_own_sales(block):
    kernel, points, residuals, noise = block
    home, signal = np.arange(40) % 17, by_the_formula(kernel, points)
    (pool,) = solved_pools(kernel, Evidence(points, residuals, noise, home), np.arange(40)[None])
    covariance, expected = signal + np.diag(kernel.noise(noise)), []
    for row in range(40):
        others = home != home[row]
        expected.append(
            signal[row, others] @ np.linalg.solve(covariance[others][:, others], residuals[others])
        )
    for given in (signal, pool.covariance):
        assert pool.means(given, home) == pytest.approx(expected, abs=1e-10)
    assert pool.means(signal, home + 99) == pytest.approx(signal @ np.linalg.solve(covariance, residuals))


def test_a_home_joins_the_nearest_cell_whose_pool_has_its_own_and_the_nearest_sales():
    sales, _, homes, _ = split(town_of_homes(3000, 2), "2021-09-30")
    cells, of_sales = find_cells(sales)
    assert cells.of(homes)[0].tolist() == distance.cdist(homes.place, cells.middles).argmin(axis=1).tolist()
    for cell, apart in enumerate(distance.cdist(cells.middles, sales.place)):
        pool = set(cells.map_pools[cell])
        assert len(pool) == 200
        assert {*np.flatnonzero(of_sales == cell), *np.argsort(apart)[:150]} <= pool
    on_the_line = cells.pools(cells.of(homes.off_the_map())[0])
    assert np.mean(sales.groups[on_the_line, 0] == homes.groups) > 0.75


@pytest.mark.parametrize("is_mapped", [True, False])
def test_surroundings_are_weighted_moments_of_other_homes_earlier_sales(is_mapped):
    sales, *_ = split(town_of_homes(600, 5))
    cells, of_sales = find_cells(sales)
    pools, (worth, left) = cells.pools(of_sales), np.random.default_rng(3).normal(0, 0.1, (2, 600))
    found = Surroundings(sales, worth, left, 0.1).of(sales, pools, is_mapped)
    for row in np.flatnonzero(sales.previous >= 0)[10::10]:
        others = pools[row][sales.home[pools[row]] != sales.home[row]]
        others = others[sales.day[others] < sales.day[row]]
        squares = np.sum((sales.place[others] - sales.place[row]) ** 2, axis=1)
        weights = 1 / (squares * is_mapped + sales.place[pools[row]].var(axis=0).sum() / 49)
        usual, mean = np.average([worth[others], left[others]], axis=1, weights=weights)
        moments = np.cov(worth[others], left[others], aweights=weights, bias=True)
        assert found[row] == pytest.approx(
            [mean, moments[1, 1] ** 0.5, usual, moments[0, 1] / (moments[0, 0] + 0.02)]
        )


@pytest.mark.parametrize("monotone", [(), (0,)])
def test_the_forests_shares_add_up_and_go_to_the_features_that_interact(monotone):
    sales, *_ = split(town_of_homes(5000, 3))
    interaction = 0.2 * (sales.numbers[:, 1] > 50) * (sales.categories[:, 0] == 1)
    log_price = interaction + np.random.default_rng(1).normal(0, 0.02, 5000)
    parts = trend_of(sales, log_price).effects.parts(sales)
    sold = ModelledHomes(sales, parts, Kriged(*np.zeros((2, 5000))), np.zeros((5000, 4)))
    inputs = TreeInputs.of(sales, find_support(sales), 0.02, monotone)
    forests, fitted = fit_forests(inputs, sold, log_price - parts.sum(axis=1), 0.03)
    added, predicted = forests.parts(sold, inputs.matrix(sold)), forests.predict(sold, inputs.matrix(sold))
    assert added.sum(axis=1) == pytest.approx(predicted, abs=1e-9)
    assert fitted == pytest.approx(predicted, abs=1e-9)
    assert np.std(parts.sum(axis=1) + added.sum(axis=1) - interaction) < 0.01
    assert set(np.argsort(added.std(axis=0))[-2:]) == {FIRST_FEATURE + 1, FIRST_FEATURE + 2}


def test_the_stretch_is_the_conformal_rank_and_the_deviation_the_errors_own():
    errors = np.arange(1, 1000) * (-1) ** np.arange(999) / 1000
    found = calibrate(errors, np.full((999, 2), 0.5))
    assert found.stretch == pytest.approx(0.95 / 0.5)
    assert found.deviation(np.full((1, 2), 0.5), np.zeros(1)) == pytest.approx(errors.std(), rel=1e-3)


def test_a_corrected_value_keeps_its_interval_or_else_some_room_in_it():
    corrected = Calibration(stretch=1, to_deviation=0.5, tilt=0.2)
    found = corrected.margins(np.full((2, 2), 0.2), gap=np.array([0.25, 2]))
    assert found == pytest.approx(np.array([[0.25, 0.15], [0.6, 0.05]]))


def test_margins_from_few_errors_seldom_hold_much_less_than_they_say():
    random, margins = np.random.default_rng(1), np.ones((100, 2))
    held = np.array(
        [
            2 * stats.norm.cdf(10 * calibrate(random.normal(0, 0.1, 100), margins).stretch) - 1
            for _ in range(2000)
        ]
    )
    # The plain conformal rank holds under 92% one time in eleven.
    assert np.mean(held < 0.92) < 0.04
    assert 0.95 < held.mean() < 0.975


@pytest.mark.parametrize(("exponent", "expected"), [(0.85, -0.02), (1.2, 0.02)])
def test_the_tilt_is_the_least_that_brings_prb_well_within_the_limit(exponent, expected):
    gap, noise = np.random.default_rng(1).normal(0, [[0.5], [0.05]], (2, 2000))
    value, price = 12 + exponent * gap, 12 + gap + noise
    tilt = fairer_tilt(value, exponent * gap, price)
    assert ratio_study(np.exp(value + tilt * exponent * gap), np.exp(price)).prb.value == pytest.approx(
        expected
    )
    assert fairer_tilt(12 + gap, gap, price) == 0


@pytest.mark.parametrize("n_rows", [30, 90, 3000])
@pytest.mark.parametrize("column", range(6))
def test_trees_that_find_no_split_also_give_their_fit_and_shares(n_rows, column):
    """A tree that draws none of the telling inputs has no split, and a later one may."""
    inputs = np.random.default_rng(1).random((n_rows, 6))
    trees, fitted = fit_huber(inputs, inputs[:, column] + 0.5, 0.1 if column % 2 else 1)
    assert fitted == pytest.approx(trees.predict(inputs), abs=1e-12)
    assert trees.shares(inputs).sum(axis=1) == pytest.approx(trees.predict(inputs), abs=1e-12)
