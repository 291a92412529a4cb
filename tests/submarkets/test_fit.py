from itertools import product

import numpy as np
import pytest
from scipy import optimize, sparse, stats

from pyhousing.demo.synthetic.submarkets import segmented_sales
from pyhousing.submarkets.fit import find_submarkets
from pyhousing.submarkets.holdout import is_better, k_means_clusters
from pyhousing.submarkets.sample import Sample, Settings
from tests.calibration.published import submarkets
from tests.hedonic.oracle import dense_fit, indicators


def sample_of(outcome, regressors, **rest):
    return Sample(outcome, regressors, sparse.csr_array((len(outcome), 0)), **rest)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_single_sales_are_placed_as_well_as_by_the_true_coefficients(seed):
    sales = segmented_sales(seed)
    found = find_submarkets(sample_of(sales.outcome, sales.regressors), range(1, 8), Settings(20, folds=2))
    assert found.count == 5
    assert sales.accuracy(found.assignment) > sales.accuracy(sales.by_true_coefficients()) - 0.005
    # Nothing but its price reveals a sale's submarket here, so an unsold home gains nothing.
    assert np.std(found.held_out.submarkets[5]) > 0.98 * np.std(found.held_out.submarkets[1])


@pytest.mark.slow
@pytest.mark.parametrize("criterion", ["bic", "holdout"])
@pytest.mark.parametrize("n_areas", [None, 20, 300])
def test_pure_noise_is_one_submarket(criterion, n_areas):
    for seed in range(3):
        random = np.random.default_rng(seed)
        x, area = random.normal(size=(1500, 2)), n_areas and random.integers(n_areas, size=1500)
        sample = sample_of(x.sum(axis=1) + random.normal(size=1500), x, area=area)
        assert find_submarkets(sample, range(1, 5), Settings(15, criterion, starts=8)).count == 1


def test_areas_get_the_best_of_all_partitions():
    random = np.random.default_rng(1)
    x, area = random.normal(size=(160, 1)), np.arange(160) % 8
    y = x[:, 0] * random.normal(size=8)[area] + random.normal(size=160)

    def squares(members):
        return np.linalg.lstsq(np.column_stack([x[members], members[members]]), y[members])[1].sum()

    divisions = (
        np.array((0, *labels))[area] for labels in product(range(3), repeat=7) if {1, 2} <= set(labels)
    )
    best = min(sum(squares(division == number) for number in range(3)) for division in divisions)
    found = find_submarkets(sample_of(y, x, area=area), [3], Settings(10))
    assert found.scores[3]["rmse"] == pytest.approx(np.sqrt(best / 160))


@pytest.mark.parametrize("by", ["area", "places"])
def test_real_submarkets_beat_pooling_and_k_means_on_held_out_sales(by):
    random = np.random.default_rng(1)
    x, places = random.normal(size=(3000, 2)), random.uniform(0, 4, (3000, 2))
    area = places.astype(int) @ [4, 1]
    y = (x * np.array([[1, 1], [2, 0], [0, -1]])[area % 3]).sum(axis=1) + random.normal(0, 0.3, 3000)
    sample = sample_of(y, x, **{by: {"area": area, "places": places}[by]})
    found = find_submarkets(sample, range(1, 6), Settings(15, starts=10))
    assert found.count == 3
    own, pooled, k_means = map(
        np.std, [found.held_out.submarkets[3], found.held_out.submarkets[1], found.held_out.k_means[3]]
    )
    assert 0.29 < own < 0.8 * min(pooled, k_means)


def overlapping(seed, n=4000, share=0.5):
    random = np.random.default_rng(seed)
    x = random.normal(0, 0.7, (n, 1))
    return sample_of(np.where(random.random(n) < share, 0.45, 0.75) * x[:, 0] + random.normal(0, 0.2, n), x)


@pytest.mark.slow
def test_overlapping_submarkets_are_counted_rightly():
    settings = Settings(20, starts=9, folds=2)
    assert [find_submarkets(overlapping(seed), range(1, 4), settings).count for seed in range(12)] == [2] * 12


def test_equations_errors_and_probabilities_are_the_mixtures():
    sample, settings = overlapping(1, 3000, 0.65), Settings(20, starts=6, folds=2)
    found, rows = find_submarkets(sample, [2], settings), submarkets(sample, [2], settings)["equations"]
    x, y = sample.regressors[:, 0], sample.outcome

    def joint(at):
        return np.array(
            [
                share * stats.norm.pdf(y, a + b * x, at[5])
                for share, a, b in [(at[4], *at[:2]), (1 - at[4], *at[2:4])]
            ]
        )

    def loss(at):
        return -np.log(joint(at).sum(axis=0)).sum()

    best = optimize.minimize(
        loss, [0, 0.45, 0, 0.75, 0.6, 0.2], method="Nelder-Mead", options={"maxiter": 5000, "fatol": 1e-7}
    )
    steps = 1e-4 * np.eye(6)
    curvature = [
        [
            loss(best.x + a + b) - loss(best.x + a - b) - loss(best.x - a + b) + loss(best.x - a - b)
            for a in steps
        ]
        for b in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(np.array(curvature) / 4e-8)))[:4]
    assert (np.abs(rows.estimate - best.x[:4]) < 0.2 * errors).all()
    assert rows.std_error == pytest.approx(errors, rel=0.03)
    assert found.probability == pytest.approx(
        (joint(best.x) / joint(best.x).sum(axis=0)).max(axis=0), abs=0.02
    )
    assert [found.scores[2]["aic"], found.scores[2]["bic"]] == pytest.approx(
        2 * best.fun + 6 * np.array([2, np.log(3000)]), abs=0.2
    )


def test_sure_areas_have_the_errors_of_least_squares_and_k_means_has_its_own_clusters():
    random, area = np.random.default_rng(1), np.arange(600) % 6
    x = random.normal(size=(600, 1)) + 9 * (area[:, None] < 2)
    y = x[:, 0] * np.where(area % 3, 1, 2) + random.normal(0, 0.1, 600)
    sample, settings = sample_of(y, x, area=area), Settings(10, starts=6, folds=2)
    rows, larger = submarkets(sample, [2], settings), area % 3 > 0
    expected = dense_fit(y[larger], np.column_stack([np.ones(400), x[larger]]))
    assert np.array([rows["equations"].estimate[:2], rows["equations"].std_error[:2]]) == pytest.approx(
        np.array(expected)
    )
    assert not rows.warnings
    assert (find_submarkets(sample, [2], settings).k_means == (area < 2)).all()


def test_submarkets_that_are_only_price_levels_lose_to_area_effects_and_say_so():
    random, area = np.random.default_rng(1), np.arange(1200) % 12
    x = random.normal(size=(1200, 1))
    y, settings = x[:, 0] + area // 4 + random.normal(0, 0.2, 1200), Settings(10, starts=6, folds=2)
    rows = submarkets(sample_of(y, x, area=area), [3], settings)
    fold, full, errors = (
        np.random.default_rng(1).permutation(1200) % 2,
        np.column_stack([x, indicators(area)]),
        [],
    )
    for held in (fold == 0, fold == 1):
        errors += list(y[held] - full[held] @ np.linalg.lstsq(full[~held], y[~held])[0])
    assert rows["selection"].local_level_holdout_rmse == pytest.approx(np.sqrt(np.mean(np.square(errors))))
    assert "better than one equation with an effect for each area" in rows.warnings[0]


def test_a_gain_must_be_two_standard_errors():
    errors = np.tile([1.0, 2.0], 50)
    assert [
        is_better(errors, np.sqrt(errors**2 + np.tile([gain - 1, gain + 1], 50))) for gain in (0.19, 0.21)
    ] == [False, True]


def test_k_means_takes_areas_by_their_means_whatever_their_size():
    area = np.repeat(np.arange(4), [300, 5, 5, 300])
    x = (area[:, None] < 2) + np.random.default_rng(1).normal(0, 0.01, (610, 1))
    sample, everything = sample_of(x[:, 0], x, area=area), np.arange(610)
    rows = np.column_stack([sample.standardised(), np.zeros(610)])
    found = k_means_clusters(sample, rows, everything, area, 2, 1)
    assert found[0] == found[1] != found[2] == found[3]
