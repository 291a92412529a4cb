"""Fitting the trend model.

Errors are t distributed, with a scale for each cell of nearby sales. Fisher scoring turns that into repeated least
squares on working prices with fixed weights, and each prior's variance takes a Fellner-Schall step in between.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.valuation.homes import Homes, in_chunks
from pyhousing.valuation.trend.bordered import Bordered, Inverse
from pyhousing.valuation.trend.terms import Term

# The errors' degrees of freedom, and the median size of such an error at unit scale.
NU, _MEDIAN_T = 4, 0.7407
_ROUNDS = 16
_ROUNDS_THAT_SET_WEIGHTS = (0, 4)
# By then the fit has settled, so a step that falls is not the start's doing. It is held as if by a million sales.
_FIRST_ROUND_THAT_HOLDS, _HOLD = 7, 1e6
# Terms overlap, as each holds a constant. This weak precision shares it out.
_RIDGE = 0.25
_CHUNK = 1 << 17
LEAST_SCALE = 1e-3


@dataclass(frozen=True)
class Fitted:
    terms: Sequence[Term]
    centre: float
    coefficients: list[Floats]
    # For each term, the standard deviation of each prior.
    sigmas: list[list[float]]
    # And how many observed contrasts each rests on.
    evidence: list[list[float]]
    covariance: Inverse
    # Each sale's error scale, and its residual in such scales.
    scales: Floats
    scaled_residuals: Floats


def t_weights(scaled_residuals: Floats) -> Floats:
    return (NU + 1) / (NU + scaled_residuals**2)


def fit_terms(
    terms: Sequence[Term], sales: Homes, log_price: Floats, cells: Ints, others: Sequence[Ints]
) -> Fitted:
    """Fit the terms' coefficients and their priors' variances. Only the last term may have very many levels.

    `cells` and `others` are codes with too many levels to be terms. Their shrunken effects are taken out, so that
    they do not bias the terms, and then forgotten.
    """
    chunks = in_chunks(np.arange(len(sales)), _CHUNK)
    designs = [sparse.hstack([term.design(sales[rows]) for term in terms], "csr") for rows in chunks]
    ends = np.cumsum([term.size for term in terms])
    sigmas = [[prior.guess for prior in term.priors] for term in terms]
    evidence = [[1.0] for _ in terms]
    centre = float(np.median(log_price))
    outcome = log_price - centre
    scale = max(np.median(np.abs(outcome)) / _MEDIAN_T, LEAST_SCALE)
    working, noise, relative = np.clip(outcome, -6 * scale, 6 * scale), scale**2 / 4, np.ones(len(sales))
    nuisances = [_Nuisance(codes) for codes in [*others, cells]]
    # The steps of rising curves that have tried to fall, and are since held level.
    held = [np.zeros(max(term.n_rising - 1, 0), bool) for term in terms]
    for number in range(_ROUNDS):
        if number in _ROUNDS_THAT_SET_WEIGHTS:
            weights = relative**-2
            total = sum(
                design.T @ design.multiply(weights[rows, None])
                for design, rows in zip(designs, chunks, strict=True)
            )
            gram = Bordered(sparse.csr_array(total), terms[-1].n_levels, terms[-1].width)
        *shared, last = (_precision(term, own) * noise for term, own in zip(terms, sigmas, strict=True))
        shared = [own + _holding(term, steps) for own, term, steps in zip(shared, terms, held, strict=False)]
        last = last + _holding(terms[-1], held[-1])
        repeated = [np.kron(np.eye(term.n_levels), own) for term, own in zip(terms, shared, strict=False)]
        inverse = gram.inverse(linalg.block_diag(*repeated), last)
        left = working - sum(each.values for each in nuisances)
        weighted = weights * left
        products = sum(design.T @ weighted[rows] for design, rows in zip(designs, chunks, strict=True))
        solution = inverse.times(products)
        coefficients, used_noise = np.split(solution, ends[:-1]), noise
        fitted = np.concatenate([design @ solution for design in designs])
        left -= fitted
        n_used = sum(each.update(left, weights, noise) for each in nuisances)
        for position, term in enumerate(terms):
            summed = _summed_covariance(inverse, term, ends[position], position == len(terms) - 1) * noise
            if number >= _FIRST_ROUND_THAT_HOLDS:
                held[position] |= np.diff(coefficients[position][: term.n_rising]) < 0
            n_used += term.size - np.sum(summed * _precision(term, sigmas[position]))
            sigmas[position], evidence[position] = _updated(
                term, sigmas[position], coefficients[position], summed
            )
        fitted += sum(each.values for each in nuisances)
        residuals, inflation = outcome - fitted, len(sales) / max(len(sales) - n_used, 0.1 * len(sales))
        if number + 1 == _ROUNDS_THAT_SET_WEIGHTS[-1]:
            relative = _relative_scales(residuals, cells)
        scale = max(np.median(np.abs(residuals / relative)) / _MEDIAN_T * np.sqrt(inflation), LEAST_SCALE)
        scaled = residuals / (scale * relative)
        # The floor keeps a step from overshooting where one sale decides a coefficient.
        slope = max(np.mean(t_weights(scaled) * (NU - scaled**2) / (NU + scaled**2)), 0.65)
        pulls = t_weights(scaled) * scaled * scale / slope
        working, noise = fitted + pulls * relative, max(np.mean(pulls**2) * inflation, LEAST_SCALE**2)
    for term, own in zip(terms, coefficients, strict=True):
        own[: term.n_rising] = np.maximum.accumulate(own[: term.n_rising])
    covariance = Inverse(inverse.shared * used_noise, inverse.loadings, inverse.blocks * used_noise)
    return Fitted(terms, centre, coefficients, sigmas, evidence, covariance, scale * relative, scaled)


def _precision(term: Term, sigmas: Sequence[float]) -> Floats:
    return np.eye(term.width) * (_RIDGE if term.n_levels == 1 else 1e-6) + sum(
        prior.contrasts.T @ prior.contrasts / sigma**2
        for prior, sigma in zip(term.priors, sigmas, strict=True)
    )


def _holding(term: Term, is_held: Bools) -> Floats:
    """Return a precision that keeps these steps of a curve level."""
    steps = np.diff(np.eye(term.width)[: term.n_rising], axis=0)[is_held]
    return _HOLD * steps.T @ steps


def _summed_covariance(inverse: Inverse, term: Term, end: int, is_last: bool) -> Floats:
    if is_last:
        return inverse.summed_blocks
    own = inverse.shared[end - term.size : end, end - term.size : end]
    return np.einsum("iaib->ab", own.reshape(term.n_levels, term.width, term.n_levels, term.width))


def _updated(
    term: Term, sigmas: Sequence[float], coefficients: Floats, covariance: Floats
) -> tuple[list[float], list[float]]:
    updated, evidence = [], []
    for prior, sigma in zip(term.priors, sigmas, strict=True):
        contrasts = prior.contrasts
        n_seen = term.n_levels * len(contrasts) - np.sum(contrasts @ covariance * contrasts) / sigma**2
        squares = np.sum((coefficients.reshape(term.n_levels, -1) @ contrasts.T) ** 2)
        evidence.append(float(max(n_seen, 0) + 1))
        updated.append(float(np.sqrt((squares + prior.guess**2) / evidence[-1])))
    return updated, evidence


def _relative_scales(residuals: Floats, cells: Ints) -> Floats:
    """Return each sale's cell's mean size of error, shrunk as if it had 20 more sales that are typical."""
    sizes = np.abs(residuals) + LEAST_SCALE
    sizes = np.minimum(sizes, 6 * np.median(sizes))
    return ((np.bincount(cells, sizes / sizes.mean()) + 20) / (np.bincount(cells) + 20))[cells]


class _Nuisance:
    def __init__(self, codes: Ints) -> None:
        self._codes, self._variance = codes, 0.05**2
        self.values = np.zeros(len(codes))

    def update(self, residuals: Floats, weights: Floats, noise: float) -> float:
        """Refit the effects, take them from `residuals`, and return their degrees of freedom."""
        residuals += self.values
        totals = np.bincount(self._codes, weights)
        precisions = totals + noise / self._variance
        effects = np.bincount(self._codes, weights * residuals) / precisions
        n_seen = float(np.sum(totals / precisions))
        self._variance = float(effects @ effects + 0.01**2) / (n_seen + 1)
        self.values = effects[self._codes]
        residuals -= self.values
        return n_seen
