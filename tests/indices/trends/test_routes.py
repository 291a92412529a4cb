import numpy as np
import pytest
from scipy import optimize, stats

from pyhousing.demo.synthetic.repeat_sales import hierarchical_market
from pyhousing.indices.trends.chain import Chain, noise_position, trend_position
from pyhousing.indices.trends.gibbs import Sampling, fit_gibbs, sample
from pyhousing.indices.trends.marginal import find_mode, fit_marginal
from pyhousing.indices.trends.model import Model, Specification
from pyhousing.indices.trends.noise import t_scores
from pyhousing.indices.trends.precision import GramBuilder
from pyhousing.indices.trends.priors import HalfT, Sigmas
from pyhousing.indices.trends.proposals import Proposal
from pyhousing.indices.trends.variances import Evidence, update_sigmas
from tests.indices.oracle import dummies, gaussian_posterior, state_covariance

WEAK_SCALES = np.array([0.025, 0.01, 0.02, 0.2])


def model_of(market, **specification):
    return Model(market.pairs, market.log_index.shape[1], market.elements, Specification(**specification))


def log_posterior(market, logs, priors):
    """For one cluster and normal errors: logs of the level, slope, cluster and noise sigmas."""
    level, slope, cluster, noise = sigmas = np.exp(logs)
    common = state_covariance(market.log_index.shape[1], level, slope)
    likelihood, mean, _ = gaussian_posterior(market.pairs, market.elements, common, [cluster], noise**2)
    if priors == "appendix":
        gammas = stats.gamma.logpdf(sigmas**-2, [0.001, 0.001, 1, 0.1], scale=[1000, 1000, 1, 10])
        gammas[2] = stats.lognorm.logpdf(cluster**-2, 1, scale=np.exp(5))
        return likelihood + np.sum(gammas - 2 * logs), mean
    if priors == "paper":
        return likelihood + np.sum(stats.gamma.logpdf(sigmas**-2, 0.001, scale=1000) - 2 * logs), mean
    return likelihood + np.sum(stats.t.logpdf(sigmas / WEAK_SCALES, 3) + logs), mean


@pytest.mark.parametrize("priors", ["weak", "paper", "appendix"])
def test_the_fast_route_finds_the_mode_of_the_exact_marginal_posterior(priors):
    market = hierarchical_market(3, 90, 10, (3,), nu=50)
    best = optimize.minimize(lambda logs: -log_posterior(market, logs, priors)[0], np.log(WEAK_SCALES))
    mode = find_mode(model_of(market, heavy_tails=False, priors=priors), tolerance=1e-6)
    start = model_of(market, heavy_tails=False, priors=priors).initial()
    own = [
        sum(each.prior.log_density(log) for each, log in zip([*start.trends, start.noise], at, strict=True))
        for at in (best.x, best.x + 1)
    ]
    common = [state_covariance(10, *np.exp(at[:2])) for at in (best.x, best.x + 1)]
    others = [
        log_posterior(market, at, priors)[0]
        - gaussian_posterior(market.pairs, market.elements, each, [np.exp(at[2])], np.exp(2 * at[3]))[0]
        for at, each in zip((best.x, best.x + 1), common, strict=True)
    ]
    assert np.diff(own) == pytest.approx(np.diff(others))
    assert np.append(trend_position(mode.parameters), mode.parameters.noise.log) == pytest.approx(
        best.x, abs=1e-3
    )


@pytest.mark.slow
def test_the_sampler_agrees_with_importance_sampling():
    market, random = hierarchical_market(4, 30, 8, (3,), nu=50), np.random.default_rng(1)
    proposal = stats.multivariate_t(
        np.log([0.02, 0.008, 0.012, 0.07]), np.diag([1, 1, 1, 0.04]), 4, seed=random
    )
    logs = proposal.rvs(4000).clip(-9, 1)
    densities, means = zip(*(log_posterior(market, each, "weak") for each in logs), strict=True)
    weights = np.exp(np.array(densities) - proposal.logpdf(logs) - max(densities))
    model = model_of(market, heavy_tails=False)
    posterior = fit_gibbs(model, Sampling(draws=1000))
    expected = np.average(np.exp(logs), axis=0, weights=weights)
    for summary, value in zip(posterior.sigmas, expected, strict=True):
        assert abs(summary.mean[0] - value) < 0.15 * summary.std[0]
    found = posterior.path(model.members[0]).draws.mean(axis=0)
    assert found == pytest.approx(np.average(means, axis=0, weights=weights)[0], abs=0.003)
    assert posterior.converged


@pytest.mark.slow
def test_sweeps_on_freshly_simulated_data_keep_the_prior():
    """Geweke's test, on the variant that uses every move."""
    model = model_of(hierarchical_market(5, 6, 4, (2, 2)), sigma_by_element=True, noise_by_segment=True)
    random, start = np.random.default_rng(1), model.initial()
    chain = Chain(model, GramBuilder(model), start, np.zeros((model.n_trends, 4)), random)
    trends = Proposal(trend_position(start), np.ones(4), np.full(4, 0.5))
    noise = Proposal(noise_position(start), np.ones(2), np.array([0.5, 1 / 3]))
    seen = []
    for _ in range(12_000):
        at = chain.parameters
        chain.residuals = np.sqrt(model.noise_variance(at.noise)) * random.standard_t(at.nu, 6)
        model.returns = model.predict(chain.states) + chain.residuals
        chain.sweep(trends, noise)
        cluster = at.trends[2]
        seen.append(
            [
                at.trends[0].log[0],
                cluster.parent,
                at.noise.parent,
                at.nu - 2,
                cluster.log[0] - cluster.parent,
                at.noise.log[0] - at.noise.parent,
            ]
        )
    level, cluster, noise, excess, *offsets = np.array(seen).T
    shares = [
        2 * stats.t.cdf(np.exp(log) / scale, 3) - 1
        for log, scale in [(level, 0.025), (cluster, 0.02), (noise, 0.2)]
    ]
    shares += [stats.expon.cdf(excess / 3), *stats.norm.cdf(np.array(offsets) / 0.5)]
    # Under the prior each of these is uniform.
    assert np.mean(shares, axis=1) == pytest.approx(0.5, abs=0.06)
    assert np.std(shares, axis=1) == pytest.approx(12**-0.5, abs=0.025)


def test_the_fast_route_recovers_nu_and_the_noise_where_the_index_is_uncertain():
    """They should be those of a t distribution fitted to the true errors."""
    ratios = []
    for market in (hierarchical_market(seed, 900, 40) for seed in range(16)):
        pairs, index, found = market.pairs, market.log_index, fit_marginal(model_of(market))
        errors = pairs.log_return - index[pairs.segment, pairs.second] + index[pairs.segment, pairs.first]
        nu, _, scale = stats.t.fit(errors, floc=0)
        ratios.append([found.nu.mean[0] / nu, found.sigmas[-1].mean[0] / scale])
    assert (np.abs(np.mean(ratios, axis=0) - 1) < [0.06, 0.02]).all()


@pytest.mark.parametrize("repeats", [1, 10_000])
def test_t_scores_are_the_slopes_of_a_t_blurred_by_a_normal(repeats):
    residuals, blurs, shifts = (
        np.array([0.3, 1.5, 12]),
        np.array([0.1, 2, 0.5]),
        np.linspace(-15, 15, 6001)[:, None],
    )

    def log_density(log_sigma, nu):
        t = stats.t.pdf(residuals - shifts, nu, scale=np.exp(log_sigma))
        return np.log((t * stats.norm.pdf(shifts, scale=np.sqrt(blurs))).sum(axis=0))

    found = t_scores(np.tile(residuals**2, repeats), np.tile(blurs, repeats), 3.5)
    assert (found.seen - found.expected)[-3:] == pytest.approx(
        (log_density(1e-4, 3.5) - log_density(-1e-4, 3.5)) / 2e-4, abs=1e-3
    )
    assert found.nu[-3:] == pytest.approx((log_density(0, 3.5001) - log_density(0, 3.4999)) / 2e-4, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("by_element", [False, True])
def test_the_routes_agree_on_widths_and_penalties(by_element):
    model = model_of(
        hierarchical_market(2, 700, 12), sigma_by_element=by_element, noise_by_segment=by_element
    )
    fast, sampled = fit_marginal(model), fit_gibbs(model, Sampling(2, 60, 350))
    assert fast.statistics["effective_parameters"] == pytest.approx(
        sampled.statistics["effective_parameters"], abs=2.5
    )
    assert fast.statistics["dic"] == pytest.approx(sampled.statistics["dic"], abs=10)
    for own, other in [(fast.nu, sampled.nu), *zip(fast.sigmas[2::2], sampled.sigmas[2::2], strict=True)]:
        assert (np.abs(own.mean - other.mean) < 0.6 * other.std).all()
        assert np.mean(own.std / other.std) == pytest.approx(1, abs=0.3)
    own, other = (each.path(model.members[0]).change(0, np.arange(1, 12)) for each in (fast, sampled))
    assert np.mean((own.high - own.low) / (other.high - other.low)) == pytest.approx(1.03, abs=0.1)


def test_the_fast_routes_dic_and_intervals_equal_their_formulas():
    market = hierarchical_market(3, 90, 10, (3,), nu=50)
    posterior = fit_marginal(model_of(market, heavy_tails=False))
    level, slope, cluster, noise = (each.mean[0] for each in posterior.sigmas)
    _, mean, covariance = gaussian_posterior(
        market.pairs, market.elements, state_covariance(10, level, slope), [cluster], noise**2
    )
    design = (np.eye(3)[market.pairs.segment][:, :, None] * dummies(market.pairs, 10)[:, None]).reshape(
        90, -1
    )
    hat = design @ covariance @ design.T / noise**2
    deviance = -2 * stats.norm.logpdf(market.pairs.log_return - design @ mean.ravel(), scale=noise).sum()
    assert posterior.statistics["effective_parameters"] == pytest.approx(np.trace(hat) + 1)
    assert posterior.statistics["dic"] == pytest.approx(deviance + 2 * np.trace(hat) + 2)
    walks = np.kron(np.eye(3), state_covariance(10, cluster, 0))
    whole = design @ (
        np.kron(np.ones((3, 3)), state_covariance(10, level, slope)) + walks
    ) @ design.T + noise**2 * np.eye(90)
    change = np.linalg.solve(whole, 2 * design @ walks @ design.T)
    spreads = (np.array([np.trace(change @ change) / 2, 2 * np.sum((1 - np.diag(hat)) ** 2)]) + 1) ** -0.5
    # The cluster's information leaves out the links between its elements, which makes it a little less.
    for summary, spread, tolerance in zip(posterior.sigmas[2:], spreads, [0.25, 1e-6], strict=True):
        assert summary.std / summary.mean == pytest.approx(spread, rel=tolerance)
        ends = np.exp(stats.norm.interval(0.95, np.log(summary.mean), summary.std / summary.mean))
        assert np.array([summary.low, summary.high]) == pytest.approx(ends)


def test_the_samplers_dic_and_intervals_equal_their_formulas():
    model, sampling = model_of(hierarchical_market(1, 80, 6)), Sampling(2, 20, 40)
    draws, posterior = sample(model, sampling), fit_gibbs(model, sampling)
    errors = np.array([model.returns - model.predict(states) for states in draws.states.reshape(80, -1, 6)])
    noise, nu = draws.sigmas[-1].reshape(80, 1), draws.nu.reshape(80, 1)
    mean = -2 * stats.t.logpdf(errors, nu, scale=noise).sum(axis=1).mean()
    at_mean = -2 * stats.t.logpdf(errors.mean(axis=0), np.median(nu), scale=stats.gmean(noise)).sum()
    assert posterior.statistics["dic"] == pytest.approx(2 * mean - at_mean)
    assert posterior.outlier_weights == pytest.approx(((nu + 1) / (nu + (errors / noise) ** 2)).mean(axis=0))
    found = posterior.sigmas[-1]
    assert np.ravel([found.std, found.low, found.high]) == pytest.approx(
        [noise.std(ddof=1), *np.quantile(noise, [0.025, 0.975])]
    )


@pytest.mark.parametrize("fit", [fit_marginal, lambda model: fit_gibbs(model, Sampling(2, 60, 150))])
def test_t_errors_win_on_dic_and_discount_outliers(fit):
    market = hierarchical_market(1, 600, 20)
    heavy, normal = (fit(model_of(market, heavy_tails=each)) for each in (True, False))
    assert heavy.statistics["dic"] < normal.statistics["dic"] - 30
    assert heavy.nu.low < 3 < heavy.nu.high
    assert heavy.outlier_weights[np.abs(heavy.residuals).argmax()] < 0.1
    assert (normal.outlier_weights == 1).all()


def test_the_seed_decides_the_draws():
    model = model_of(hierarchical_market(1, 50, 6))
    one, again, other = (fit_gibbs(model, Sampling(2, 15, 10, seed)).residuals for seed in (1, 1, 2))
    assert (one == again).all()
    assert (one != other).any()


def test_pooled_sigmas_step_to_where_their_posterior_is_flat():
    """Each element has `counts` steps that are seen exactly, whose squares sum to `squares`."""
    counts, squares = np.array([30.0, 5, 12]), np.array([0.03, 0.0002, 0.004])
    sigmas = Sigmas(np.full(3, -5.0), HalfT(0.02), -5.0).shifted(-1)
    assert sigmas.parent == sigmas.centre == -6
    for _ in range(15):
        sigmas = update_sigmas(sigmas, Evidence(squares / sigmas.variance, counts, 2 * counts))

    def loss(at):
        prior = stats.norm.logpdf(at[:3], at[3], 0.5).sum() + stats.t.logpdf(np.exp(at[3]) / 0.02, 3) + at[3]
        return np.sum(counts * at[:3] + squares * np.exp(-2 * at[:3]) / 2) - prior

    assert sigmas.log == pytest.approx(optimize.minimize(loss, np.full(4, -4.0)).x[:3], abs=0.05)


def test_a_few_pairs_have_a_few_effective_parameters():
    model = model_of(hierarchical_market(1, 3, 6, (3,)), sigma_by_element=True, noise_by_segment=True)
    assert 2 <= fit_marginal(model).statistics["effective_parameters"] < 7
