import numpy as np
import pytest

from pyhousing.hedonic.bootstrap import webb_weights
from tests.hedonic.arrays import fit_arrays, sample
from tests.hedonic.oracle import dense_fit, indicators


@pytest.mark.parametrize("pairwise", [False, True])
def test_equals_refitting_every_draw(pairwise):
    y, x, group = sample(1, [3, 9, 5, 14] * 2)
    y, weights = y - 0.8 * x[:, 0], np.bincount(group)[group] if pairwise else np.ones(len(y))

    def statistic(outcome, null):
        estimate, error = dense_fit(outcome, x, [group], weights, "cluster", group, [group])
        return abs(estimate[0] - null) / error[0]

    def p_value(null):
        others, root = np.column_stack([x[:, 1], indicators(group)]), np.sqrt(weights)
        fitted = (
            null * x[:, 0] + others @ np.linalg.lstsq(others * root[:, None], (y - null * x[:, 0]) * root)[0]
        )
        drawn = [statistic(fitted + (y - fitted) * draw[group], null) for draw in webb_weights(199, 8, 1)]
        return (np.sum(np.array(drawn) >= statistic(y, null)) + 1) / 200

    found = fit_arrays(y, x, group, pairwise=pairwise, batch_rows=10, bootstrap=199).resampled
    assert found.p_value[0] == p_value(0)
    assert p_value(found.low[0] - 1e-4) <= 0.05 < p_value(found.low[0] + 1e-4)
    assert p_value(found.high[0] + 1e-4) <= 0.05 < p_value(found.high[0] - 1e-4)


@pytest.mark.slow
def test_covers_better_than_the_sandwich_with_few_unequal_clusters():
    covered = []
    for seed in range(400):
        fitted = fit_arrays(*sample(seed, [6, 34] * 4), pairwise=True, bootstrap=199)
        intervals = [fitted.coefficients.interval, (fitted.resampled.low, fitted.resampled.high)]
        covered.append([~((low > [1, -2]) | (high < [1, -2])) for low, high in intervals])
    sandwich, bootstrap = np.mean(covered, axis=(0, 2))
    assert sandwich < 0.92 < bootstrap < 0.98
