"""The fast route: variances at the mode of their marginal posterior, and the states given those.

With normal errors the marginal likelihood is exact. With t errors the states' posterior is taken as normal
around its mode, with the t distribution's expected information as each pair's weight.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyhousing.indices.paths import GaussianPath
from pyhousing.indices.trends.model import Model, Parameters
from pyhousing.indices.trends.noise import update_noise
from pyhousing.indices.trends.posterior import Posterior, Summary
from pyhousing.indices.trends.precision import Covariance, Factor, GramBuilder
from pyhousing.indices.trends.priors import ELEMENT_SPREAD, MIN_NU, Sigmas
from pyhousing.indices.trends.variances import spread_of, trend_evidence, update_sigmas
from pyhousing.inference import critical_value
from pyhousing.numerics.arrays import Floats

# The search ends when no log sigma moves by more than the tolerance.
_MAX_ITERATIONS, _TOLERANCE = 300, 2e-3


@dataclass(frozen=True)
class Mode:
    parameters: Parameters
    states: Floats
    covariance: Covariance
    # Squared residuals, each with the part that fitting the states took from it.
    squares: Floats
    # Approximate posterior standard deviations of each log sigma (the noise last), then of log(nu - 2).
    spreads: list[Floats]
    shared_noise_spread: float
    effective_states: float
    iterations: int
    converged: bool


def find_mode(model: Model, tolerance: float = _TOLERANCE) -> Mode:
    """Update the states and the variances in turn, until neither moves."""
    parameters, gram = model.initial(), GramBuilder(model)
    states, shrinkage = np.zeros((model.n_trends, model.n_periods)), np.zeros(len(model.pairs))
    for iteration in range(1, _MAX_ITERATIONS + 1):
        efficiency = 1 - 2 / (parameters.nu + 3)
        weights = np.broadcast_to(efficiency / model.noise_variance(parameters.noise), len(model.pairs))
        factor = Factor(model, gram(weights), parameters.trends)
        previous = states
        for _ in range(3 if model.specification.heavy_tails else 1):
            states = _climb(model, parameters, factor, states, shrinkage)
        covariance = factor.covariance()
        del factor
        variances = _prediction_variances(model, covariance)
        shrinkage = efficiency * variances
        residuals = model.returns - model.predict(states)
        squares = residuals**2 + shrinkage

        evidence = trend_evidence(model, parameters, states, covariance)
        updated, noise_spreads, shared_spread = update_noise(
            model, parameters, residuals, variances, model.outlier_weights(squares, parameters) * residuals
        )
        updated = replace(
            updated, trends=[update_sigmas(*each) for each in zip(parameters.trends, evidence, strict=True)]
        )
        moved = max(_distance(parameters, updated), 10 * float(np.abs(states - previous).max()))
        if moved < tolerance or iteration == _MAX_ITERATIONS:
            break
        parameters = updated
        covariance = None  # type: ignore[assignment]  # Freed before the next is built.
    spreads = [spread_of(*each) for each in zip(parameters.trends, evidence, strict=True)] + noise_spreads
    n_states, converged = float(weights @ variances), moved < tolerance
    return Mode(
        parameters, states, covariance, squares, spreads, shared_spread, n_states, iteration, converged
    )


def fit_marginal(model: Model) -> Posterior:
    """Fit a repeat-sales trend model with its variances at their most likely values, without sampling.

    Args:
        model: The pairs, their segments and the kind of trend.

    Returns:
        An approximation to the posterior that `fit_gibbs` samples.

    Example:
        >>> from pyhousing.indices.pairs import Pairs
        >>> from pyhousing.indices.trends.model import Specification
        >>> first, noise = np.arange(300) % 3, np.random.default_rng(1).normal(0, 0.02, 300)
        >>> pairs = Pairs(first, first + 1, np.ones(300), np.exp(0.1 + noise), np.zeros(300, int))
        >>> posterior = fit_marginal(Model(pairs, 4, np.empty((1, 0), int), Specification()))
        >>> posterior.path([0]).change(0, [1, 2, 3]).value.round(1).tolist()
        [0.1, 0.2, 0.3]
    """
    mode, heavy_tails = find_mode(model), model.specification.heavy_tails
    parameters, residuals = mode.parameters, model.returns - model.predict(mode.states)
    deviance = -2 * float(model.log_likelihood(residuals**2, parameters.noise.log, parameters.nu).sum())
    n_effective = mode.effective_states + _effective_scales(model, parameters.noise, mode) + heavy_tails
    sigmas = []
    for each, spread, seen in zip(
        [*parameters.trends, parameters.noise], mode.spreads, model.with_pairs(), strict=False
    ):
        log = each.log
        if len(log) > 1:
            log = np.append(np.log(np.exp(log[seen]).mean()), log)
            # The noise scales' shared level also trades off against nu.
            shared = _pooled(spread, each)
            shared = float(np.hypot(shared, mode.shared_noise_spread)) if each is parameters.noise else shared
            spread = np.append(shared, spread)
        sigmas.append(_log_normal(log, spread))
    nu = _log_normal(np.array([parameters.log_excess_nu]), mode.spreads[-1], MIN_NU) if heavy_tails else None
    return Posterior(
        path=lambda rows: GaussianPath(
            mode.states[list(rows)].sum(axis=0), mode.covariance.of_sum(rows), _degrees(model, mode, rows)
        ),
        sigmas=sigmas,
        nu=nu,
        residuals=residuals,
        outlier_weights=model.outlier_weights(mode.squares, parameters),
        statistics={
            "dic": deviance + 2 * n_effective,
            "effective_parameters": n_effective,
            "iterations": mode.iterations,
        },
        converged=mode.converged,
        draw_errors=mode.covariance.draw_errors,
        covariance_of=mode.covariance.of_changes,
    )


def _degrees(model: Model, mode: Mode, rows: Sequence[int]) -> float:
    """Allow for unknown sigmas by a t distribution. An index's variance goes as its steps' sigma times the noise's."""
    spreads = np.empty(model.n_trends)
    spreads[0] = sum(each[0] ** -2 for each in mode.spreads[: model.n_common]) ** -0.5
    for own, spread in zip(model.rows, mode.spreads[model.n_common :], strict=False):
        spreads[own] = spread
    noise = mode.spreads[len(mode.parameters.trends)]
    return float(2 / (np.mean(spreads[list(rows)] ** 2) + np.median(noise) ** 2))


def _effective_scales(model: Model, noise: Sigmas, mode: Mode) -> float:
    """Count the noise scales as parameters. A pooled one counts only as far as its own pairs decide it."""
    if noise.parent is None:
        return float(model.with_pairs()[-1].sum()) if len(noise.log) > 1 else 1.0
    own = np.maximum(1 - (mode.spreads[len(mode.parameters.trends)] / ELEMENT_SPREAD) ** 2, 0)
    return float(own.sum() + 1 - own @ own / max(own.sum(), 1e-9))


def _climb(model: Model, parameters: Parameters, factor: Factor, states: Floats, shrinkage: Floats) -> Floats:
    """Take one step of reweighted least squares, with the factor as preconditioner and the best length."""
    common, walks = model.step_variances(parameters.trends)

    def prior_precision_times(values: Floats) -> Floats:
        product = np.zeros_like(values)
        product[0, 1:] = (model.to_independent @ values[0, 1:] / common) @ model.to_independent
        product[1:, 1:] = values[1:, 1:] @ model.walk_precision / walks[:, None]
        return product

    residuals = model.returns - model.predict(states)
    noise = model.noise_variance(parameters.noise)
    weights = model.outlier_weights(residuals**2 + shrinkage, parameters) / noise
    gradient = model.to_states(weights * residuals) - prior_precision_times(states)
    direction = factor.solve(gradient)
    curvature = weights @ model.predict(direction) ** 2 + np.vdot(direction, prior_precision_times(direction))
    return states + direction * (float(np.vdot(gradient, direction) / curvature) if curvature > 0 else 0.0)


def _prediction_variances(model: Model, covariance: Covariance) -> Floats:
    variances = np.empty(len(model.pairs))
    for members, rows in zip(model.members.tolist(), model.rows_by_segment, strict=True):
        if len(rows):
            matrix, s, t = covariance.of_sum(members), model.pairs.first[rows], model.pairs.second[rows]
            variances[rows] = matrix[s, s] + matrix[t, t] - 2 * matrix[s, t]
    return np.maximum(variances, 0)


def _distance(old: Parameters, new: Parameters) -> float:
    pairs = zip([*old.trends, old.noise], [*new.trends, new.noise], strict=True)
    return max(float(np.abs(before.log - after.log).max()) for before, after in pairs)


def _pooled(spread: Floats, sigmas: Sigmas) -> float:
    from_prior = 0 if sigmas.parent is None else ELEMENT_SPREAD**-2
    return float((np.sum(np.maximum(spread**-2 - from_prior, 0)) + 1) ** -0.5)


def _log_normal(log: Floats, spread: Floats, floor: float = 0.0) -> Summary:
    value, factor = np.exp(log), np.exp(critical_value(np.inf) * spread)
    return Summary(floor + value, value * spread, floor + value / factor, floor + value * factor)
