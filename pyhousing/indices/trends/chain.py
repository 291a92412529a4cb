"""One chain of the block Gibbs sampler.

A sweep updates the trends' sigmas with the states integrated out, draws all states in one block, updates
the noise and nu with the t weights integrated out, and draws the weights.
"""

import math
from dataclasses import replace

import numpy as np

from pyhousing.indices.trends.model import Model, Parameters
from pyhousing.indices.trends.precision import Factor, GramBuilder
from pyhousing.indices.trends.priors import ELEMENT_SPREAD, Sigmas, log_prior_of_nu
from pyhousing.indices.trends.proposals import Proposal, walk_each
from pyhousing.numerics.arrays import Floats

# The trends' sigmas mix slowest, and further tries reuse the sweep's cross-products.
TREND_TRIES = 3


def trend_position(parameters: Parameters) -> Floats:
    return np.array([sigmas.centre for sigmas in parameters.trends])


def noise_position(parameters: Parameters) -> Floats:
    has_nu = math.isfinite(parameters.log_excess_nu)
    return np.array([parameters.noise.centre, parameters.log_excess_nu][: 1 + has_nu])


class Chain:
    def __init__(
        self,
        model: Model,
        gram: GramBuilder,
        parameters: Parameters,
        states: Floats,
        random: np.random.Generator,
    ) -> None:
        self._model, self._gram, self._random = model, gram, random
        self.parameters, self.states = parameters, states
        self.residuals = model.returns - model.predict(states)
        self.log_likelihood = math.nan

    def sweep(self, trend_proposal: Proposal, noise_proposal: Proposal) -> None:
        weights = self._draw_weights()
        factor = self._update_trend_sigmas(weights, trend_proposal)
        self.states = factor.draw(
            self._random.standard_normal((self._model.n_trends, self._model.n_periods - 1))
        )
        self.residuals = self._model.returns - self._model.predict(self.states)
        if self._model.specification.sigma_by_element:
            self._update_element_sigmas(weights)
        self._update_noise(noise_proposal)

    def _draw_weights(self) -> Floats:
        """Return each pair's precision."""
        variance = self._model.noise_variance(self.parameters.noise)
        nu = self.parameters.nu
        n = len(self.residuals)
        if math.isinf(nu):
            return np.broadcast_to(1 / variance, n)
        return 2 * self._random.standard_gamma((nu + 1) / 2, n) / (nu * variance + self.residuals**2)

    def _update_trend_sigmas(self, weights: Floats, proposal: Proposal) -> Factor:
        gram, current = self._gram(weights), self.parameters
        factor = Factor(self._model, gram, current.trends)
        prior = sum(sigmas.log_density() for sigmas in current.trends)
        for _ in range(TREND_TRIES):
            if not (move := proposal(trend_position(current), self._random)):
                continue
            steps, threshold = move
            proposed = [sigmas.shifted(step) for sigmas, step in zip(current.trends, steps, strict=True)]
            if math.isinf(new_prior := sum(sigmas.log_density() for sigmas in proposed)):
                continue
            candidate = Factor(self._model, gram, proposed)
            if new_prior + candidate.log_likelihood - prior - factor.log_likelihood > threshold:
                current = Parameters(proposed, current.noise, current.log_excess_nu)
                factor, prior = candidate, new_prior
        self.parameters = current
        return factor

    def _update_element_sigmas(self, weights: Floats) -> None:
        model, trends = self._model, list(self.parameters.trends)
        for cluster, sigmas in enumerate(trends[model.n_common :]):
            if len(sigmas.log) > 1:
                sigmas = self._with_states_stretched(cluster, self._given_states(cluster, sigmas), weights)
                trends[model.n_common + cluster] = self._with_new_parent(sigmas)
        self.parameters = replace(self.parameters, trends=trends)

    def _given_states(self, cluster: int, sigmas: Sigmas) -> Sigmas:
        """Update each element's sigma given its trend. This mixes well for an element with many pairs."""
        n_steps = self._model.n_periods - 1
        squares = (np.diff(self.states[self._model.rows[cluster]]) ** 2).sum(axis=1)

        def log_target(log: Floats) -> Floats:
            return sigmas.element_log_density(log) - n_steps * log - squares * np.exp(-2 * log) / 2

        return replace(sigmas, log=walk_each(sigmas.log, log_target, (2 * n_steps) ** -0.5, self._random))

    def _with_states_stretched(self, cluster: int, sigmas: Sigmas, weights: Floats) -> Sigmas:
        """Scale an element's trend along with its sigma. Mixes well for an element with few pairs."""
        model, rows = self._model, self._model.rows[cluster]
        element = model.elements[model.pairs.segment, cluster]
        own = self.states[rows[element], model.pairs.second] - self.states[rows[element], model.pairs.first]
        linear, quadratic = (
            np.bincount(element, weights * own * by, len(rows)) for by in (self.residuals, own)
        )

        def log_target(log: Floats) -> Floats:
            growth = np.expm1(log - sigmas.log)
            return np.asarray(sigmas.element_log_density(log) + growth * (linear - growth * quadratic / 2))

        # The step must not depend on the current scale, so it comes from the number of pairs alone.
        counts = np.bincount(element, minlength=len(rows))
        log = walk_each(sigmas.log, log_target, (4 + counts / 8) ** -0.5, self._random)
        growth = np.expm1(log - sigmas.log)
        self.states[rows] *= 1 + growth[:, None]
        self.residuals = self.residuals - growth[element] * own
        return replace(sigmas, log=log)

    def _with_new_parent(self, sigmas: Sigmas) -> Sigmas:
        if sigmas.parent is None:
            return sigmas
        proposed = self._random.normal(sigmas.centre, ELEMENT_SPREAD / math.sqrt(len(sigmas.log)))
        new, old = sigmas.prior.log_density(np.array([proposed, sigmas.parent]))
        is_accepted = new - old > -self._random.standard_exponential()
        return replace(sigmas, parent=proposed) if is_accepted else sigmas

    def _update_noise(self, proposal: Proposal) -> None:
        model, squares, current = self._model, self.residuals**2, self.parameters
        if len(current.noise.log) > 1:

            def log_target(log: Floats) -> Floats:
                return current.noise.element_log_density(log) + model.log_likelihood(squares, log, current.nu)

            log = walk_each(
                current.noise.log, log_target, (4 + model.pairs_per_segment) ** -0.5, self._random
            )
            current = replace(current, noise=self._with_new_parent(replace(current.noise, log=log)))

        def densities(at: Parameters) -> tuple[float, float]:
            prior = at.noise.log_density() + (log_prior_of_nu(at.log_excess_nu) if at.nu < math.inf else 0)
            if prior == -math.inf:
                return prior, prior
            likelihood = float(model.log_likelihood(squares, at.noise.log, at.nu).sum())
            return likelihood, likelihood + prior

        self.log_likelihood, posterior = densities(current)
        for _ in range(2):
            if not (move := proposal(noise_position(current), self._random)):
                continue
            steps, threshold = move
            log_excess = current.log_excess_nu + steps[1:].sum()
            proposed = Parameters(current.trends, current.noise.shifted(steps[0]), log_excess)
            likelihood, candidate = densities(proposed)
            if candidate - posterior > threshold:
                current, self.log_likelihood, posterior = proposed, likelihood, candidate
        self.parameters = current
