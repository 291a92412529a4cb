from dataclasses import replace

import numpy as np
import pytest

from pyhousing.demo.synthetic.repeat_sales import hierarchical_market
from pyhousing.errors import FitError
from pyhousing.indices.trends.model import Model, Specification
from pyhousing.indices.trends.precision import Factor, GramBuilder
from tests.indices.oracle import gaussian_posterior, state_covariance


@pytest.mark.parametrize("sizes", [(), (3,), (2, 4), (4, 2), (2, 4, 3), (1, 1)])
@pytest.mark.parametrize(("n_periods", "has_slope"), [(6, True), (6, False), (2, True)])
def test_block_elimination_equals_the_dense_gaussian_process(sizes, n_periods, has_slope):
    market, random = hierarchical_market(1, 40, n_periods, sizes or (1,)), np.random.default_rng(2)
    elements = market.elements[:, : len(sizes)]
    model = Model(market.pairs, n_periods, elements, Specification(has_slope, sigma_by_element=True))
    trends = [replace(each, log=random.uniform(-4, -2, len(each.log))) for each in model.initial().trends]
    sigmas, weights = [np.exp(each.log) for each in trends], random.uniform(10, 200, 40)
    common = state_covariance(n_periods, sigmas[0], *([sigmas[1]] if has_slope else [0, 0.25]))
    likelihood, mean, covariance = gaussian_posterior(
        market.pairs, elements, common, sigmas[model.n_common :], 1 / weights
    )

    factor = Factor(model, GramBuilder(model)(weights), trends)
    shape = (model.n_trends, n_periods - 1)

    def indices(states):
        return states[model.members].sum(axis=1)

    assert factor.log_likelihood + np.log(weights).sum() / 2 == pytest.approx(likelihood)
    assert indices(factor.draw(np.zeros(shape))) == pytest.approx(mean)
    assert indices(factor.solve(model.to_states(weights * model.returns))) == pytest.approx(mean)
    responses = np.array(
        [(indices(factor.draw(unit.reshape(shape))) - mean).ravel() for unit in np.eye(np.prod(shape))]
    )
    assert responses.T @ responses == pytest.approx(covariance, abs=1e-10)
    last = covariance[-n_periods:, -n_periods:]
    assert factor.covariance().of_sum(model.members[-1].tolist()) == pytest.approx(last, abs=1e-10)


def test_two_large_clusters_are_refused():
    market = hierarchical_market(1, 40, 100, (70, 70))
    with pytest.raises(FitError, match="Only one column may have many"):
        GramBuilder(Model(market.pairs, 100, market.elements, Specification()))
