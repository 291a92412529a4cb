"""The sampling route: several seeded chains, their summaries and their diagnostics."""

from dataclasses import dataclass

import numpy as np

from pyhousing.errors import FitError
from pyhousing.indices.paths import DrawnPath, since_links
from pyhousing.indices.trends.chain import TREND_TRIES, Chain, noise_position, trend_position
from pyhousing.indices.trends.marginal import Mode, find_mode
from pyhousing.indices.trends.model import Model, Parameters
from pyhousing.indices.trends.posterior import Posterior, Summary
from pyhousing.indices.trends.precision import GramBuilder, core_size
from pyhousing.indices.trends.priors import LOG_SIGMA_RANGE, Sigmas
from pyhousing.indices.trends.proposals import Proposal
from pyhousing.inference import Band
from pyhousing.numerics.arrays import Floats, Ints

# Chains have converged if every monitored quantity is within these.
MAX_R_HAT, MIN_EFFECTIVE_DRAWS = 1.05, 100
# This many numbers take 1.2 GB.
MAX_STORED_STATES = 150_000_000


@dataclass(frozen=True)
class Sampling:
    """How many `chains` to run from `seed`. Each discards `warmup` sweeps, and then keeps `draws`."""

    chains: int = 4
    warmup: int = 150
    draws: int = 500
    seed: int = 1


@dataclass(frozen=True)
class Draws:
    """Arrays that start (chains, draws)."""

    states: Floats
    # As `Parameters.trends`, then the noise.
    sigmas: list[Floats]
    nu: Floats
    log_likelihood: Floats
    # The posterior mean for each pair.
    outlier_weights: Floats


def expected_seconds(model: Model, sampling: Sampling) -> float:
    """Guess the time to sample from the model's size alone, so that every machine chooses the same route."""
    m, q = model.n_periods - 1, core_size(model)
    operations = (1 + TREND_TRIES) * (model.n_eliminated * m * (q + m) ** 2 + q**3 / 3)
    sweep = 7e-4 + 4e-5 * model.n_eliminated + 1e-7 * len(model.pairs) + operations / 2.5e10
    return sweep * sampling.chains * (sampling.warmup + sampling.draws)


def sample(model: Model, sampling: Sampling) -> Draws:
    shape = (sampling.chains, sampling.draws)
    if sampling.chains * sampling.draws * model.n_trends * model.n_periods > MAX_STORED_STATES:
        raise FitError("The draws would not fit in memory. Use `route: fast`, or fewer draws.")
    mode, gram = find_mode(model, tolerance=0.05), GramBuilder(model)
    spreads = np.array([np.sum(spread**-2) ** -0.5 for spread in mode.spreads])
    proposals = _first_proposals(mode.parameters, spreads)
    randoms = np.random.default_rng(sampling.seed).spawn(sampling.chains)
    chains = [
        Chain(model, gram, _scattered(mode, spreads, random), mode.states, random) for random in randoms
    ]

    # Proposals are refitted twice, from all chains together, and are fixed before any draw is kept.
    for length in (sampling.warmup // 3, sampling.warmup - sampling.warmup // 3):
        seen = []
        for chain in chains:
            for number in range(length):
                chain.sweep(*proposals)
                if number >= length // 5:
                    seen.append((trend_position(chain.parameters), noise_position(chain.parameters)))
        for proposal, positions in zip(proposals, zip(*seen, strict=True), strict=True):
            proposal.learn(np.array(positions))

    logs = [np.empty((*shape, len(each.log))) for each in [*mode.parameters.trends, mode.parameters.noise]]
    states = np.empty((*shape, *mode.states.shape))
    nu, log_likelihood, weights = np.empty(shape), np.empty(shape), np.zeros(len(model.pairs))
    for at in np.ndindex(shape):
        chain = chains[at[0]]
        chain.sweep(*proposals)
        parameters = chain.parameters
        states[at], nu[at], log_likelihood[at] = chain.states, parameters.nu, chain.log_likelihood
        for stored, sigmas in zip(logs, [*parameters.trends, parameters.noise], strict=True):
            stored[at] = sigmas.log
        weights += model.outlier_weights(chain.residuals**2, parameters)
    return Draws(states, [np.exp(log) for log in logs], nu, log_likelihood, weights / nu.size)


def fit_gibbs(model: Model, sampling: Sampling) -> Posterior:
    """Fit a repeat-sales trend model by Gibbs sampling. `fit_marginal` is a much faster approximation.

    Args:
        model: The pairs, their segments and the kind of trend.
        sampling: The number and length of the chains, and their seed.

    Returns:
        The posterior. Check its `converged`.

    Example:
        >>> from pyhousing.indices.pairs import Pairs
        >>> from pyhousing.indices.trends.model import Specification
        >>> first, noise = np.arange(300) % 3, np.random.default_rng(1).normal(0, 0.02, 300)
        >>> pairs = Pairs(first, first + 1, np.ones(300), np.exp(0.1 + noise), np.zeros(300, int))
        >>> model = Model(pairs, 4, np.empty((1, 0), int), Specification())
        >>> posterior = fit_gibbs(model, Sampling(chains=2, warmup=30, draws=50))
        >>> posterior.path([0]).change(0, [1, 2, 3]).value.round(1).tolist()
        [0.1, 0.2, 0.3]
    """
    draws, heavy_tails = sample(model, sampling), model.specification.heavy_tails
    states = draws.states.reshape(-1, model.n_trends, model.n_periods)
    residuals = model.returns - model.predict(states.mean(axis=0))
    log_noise, nu = np.log(draws.sigmas[-1]).mean(axis=(0, 1)), float(np.median(draws.nu))
    at_mean = -2 * float(model.log_likelihood(residuals**2, log_noise, nu).sum())
    n_effective = -2 * float(draws.log_likelihood.mean()) - at_mean
    r_hats, sizes = diagnose(monitored_quantities(model, draws))
    worst, fewest = float(r_hats.max()), float(sizes.min())
    with_averages = [
        np.concatenate([each[:, :, seen].mean(axis=2, keepdims=True), each], axis=2)
        if each.shape[2] > 1
        else each
        for each, seen in zip(draws.sigmas, model.with_pairs(), strict=True)
    ]

    def covariance_of(loadings: Floats, links: Ints) -> Floats:
        used = np.flatnonzero(loadings.any(axis=1))
        return np.cov(sum(since_links(states[:, row], links) * loadings[row] for row in used).T)

    return Posterior(
        path=lambda rows: DrawnPath(states[:, list(rows)].sum(axis=1)),
        sigmas=[_summary(each) for each in with_averages],
        nu=_summary(draws.nu[:, :, None]) if heavy_tails else None,
        residuals=residuals,
        outlier_weights=draws.outlier_weights,
        statistics={
            "dic": at_mean + 2 * n_effective,
            "effective_parameters": n_effective,
            "r_hat": worst,
            "effective_sample_size": fewest,
        },
        converged=worst <= MAX_R_HAT and fewest >= MIN_EFFECTIVE_DRAWS,
        draw_errors=lambda n: states[np.arange(n) * len(states) // n] - states.mean(axis=0),
        covariance_of=covariance_of,
    )


def monitored_quantities(model: Model, draws: Draws) -> Floats:
    """Return (chains, draws, k): every sigma, nu, and the segments' indices in the last period."""
    members = model.members[:: -(-model.n_segments // 500)]
    nu = [draws.nu[:, :, None]] * model.specification.heavy_tails
    return np.concatenate([*draws.sigmas, *nu, draws.states[:, :, members, -1].sum(axis=3)], axis=2)


def _first_proposals(at: Parameters, spreads: Floats) -> tuple[Proposal, Proposal]:
    trends, noise, n_trends = trend_position(at), noise_position(at), len(at.trends)
    return (
        Proposal(trends, spreads[:n_trends], np.array([sigmas.prior.power for sigmas in at.trends])),
        Proposal(noise, spreads[n_trends:], np.array([at.noise.prior.power, 1 / 3][: len(noise)])),
    )


def _scattered(mode: Mode, spreads: Floats, random: np.random.Generator) -> Parameters:
    """Start each chain elsewhere, so that R-hat can see a failure to mix."""
    steps, found = random.uniform(-2, 2, len(spreads)) * np.minimum(spreads, 0.5), mode.parameters
    *trends, noise = (
        Sigmas(np.clip(sigmas.log + step, *LOG_SIGMA_RANGE), sigmas.prior, sigmas.parent)
        for sigmas, step in zip([*found.trends, found.noise], steps, strict=False)
    )
    return Parameters(trends, noise, found.log_excess_nu + steps[-1])


def _summary(draws: Floats) -> Summary:
    flat = draws.reshape(-1, draws.shape[2])
    band = Band.of_draws(flat)
    return Summary(flat.mean(axis=0), flat.std(axis=0, ddof=1), band.low, band.high)


def diagnose(draws: Floats) -> tuple[Floats, Floats]:
    """Return the split R-hat and bulk effective sample size (Vehtari and others 2021) of (chains, draws, k)."""
    from arviz_stats.base import array_stats

    axes = {"chain_axis": 0, "draw_axis": 1}
    return array_stats.rhat(draws, **axes), array_stats.ess(draws, **axes)
