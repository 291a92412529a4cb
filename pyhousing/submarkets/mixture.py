"""Submarkets with membership unknown: the peak of a mixture's likelihood, by EM.

A partition's own likelihood rewards any split of pure noise, and this one charges for the assignment. Where submarkets
overlap, the best partition is also far from them: it parts high prices from low ones. So EM has starts of its own.
"""

import math
from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats
from pyhousing.submarkets.search import MOST_SEARCHED_UNITS, Partition, fit_equations, starts
from pyhousing.submarkets.units import Units

# Every start gets a few cycles, and the best go on until the log likelihood gains less than `_SETTLED`.
_TRIAL_CYCLES, _MOST_CYCLES, _FINALISTS, _SETTLED = 3, 60, 2, 0.01


@dataclass(frozen=True)
class Mixture:
    log_likelihood: float
    equations: Floats
    variance: float
    # (submarkets,), and (submarkets, units) given the prices.
    shares: Floats
    probabilities: Floats

    @property
    def position(self) -> Floats:
        spread = math.sqrt(self.variance)
        return np.concatenate([self.equations.ravel(), np.log(self.shares) * spread, [spread]])


def _expect(units: Units, equations: Floats, variance: float, shares: Floats) -> Mixture:
    variance, shares = max(variance, 1e-14), np.maximum(shares, 1e-12)
    joint = np.log(shares / shares.sum())[:, None] - units.squares(equations) / (2 * variance)
    peaks = joint.max(axis=0)
    densities = np.exp(joint - peaks)
    totals = densities.sum(axis=0)
    log_likelihood = (
        peaks.sum() + np.log(totals).sum() - units.sizes.sum() * math.log(2 * math.pi * variance) / 2
    )
    return Mixture(float(log_likelihood), equations, variance, shares / shares.sum(), densities / totals)


def _step(units: Units, probabilities: Floats) -> Mixture:
    equations = fit_equations(units, probabilities)
    variance = float(np.vdot(probabilities, units.squares(equations)) / units.sizes.sum())
    return _expect(units, equations, variance, probabilities.mean(axis=1))


def _climb(units: Units, at: Mixture, cycles: int) -> Mixture:
    """Run EM, extrapolating its steps (Varadhan and Roland 2008), as it crawls where submarkets overlap."""
    at = _expect(units, at.equations, at.variance, at.shares)
    for _ in range(cycles):
        one = _step(units, at.probabilities)
        best = _step(units, one.probabilities)
        first, bend = one.position - at.position, best.position - 2 * one.position + at.position
        if best.log_likelihood - at.log_likelihood < _SETTLED / 10:
            return best
        length = min(math.sqrt(float(first @ first) / max(float(bend @ bend), 1e-300)), 30)
        equations, logs, (spread,) = np.split(
            at.position + 2 * length * first + length**2 * bend, [at.equations.size, -1]
        )
        if length > 1 and spread > 0:
            shares = np.exp((logs - logs.max()) / spread)
            leapt = _step(
                units, _expect(units, equations.reshape(at.equations.shape), spread**2, shares).probabilities
            )
            best = max(best, leapt, key=lambda each: each.log_likelihood)
        at, gain = best, best.log_likelihood - at.log_likelihood
        if gain < _SETTLED:
            break
    return at


def mixtures(
    units: Units, found: dict[int, Partition], min_sales: int, n_starts: int, seed: int
) -> dict[int, Mixture]:
    """Return a mixture for each count that has a partition. Each submarket is expected to have `min_sales`."""
    random = np.random.default_rng([seed, 1])
    searched = units.subset(np.sort(random.permutation(len(units.sizes))[:MOST_SEARCHED_UNITS]))
    best = {1: (latest := _step(units, np.ones((1, len(units.sizes)))))}
    for count in range(2, max(found) + 1):
        own = [_step(units, np.eye(count)[:, found[count].assignment])] if count in found else []
        trials = [
            _climb(searched, _expect(searched, start, latest.variance, np.ones(count)), _TRIAL_CYCLES)
            for start in starts(searched, count, -(-n_starts // 3), latest.equations, random)
        ]
        trials.sort(key=lambda trial: -trial.log_likelihood)
        finalists = [_climb(searched, trial, _MOST_CYCLES) for trial in [*own, *trials[:_FINALISTS]]]
        finalists.sort(key=lambda trial: -trial.log_likelihood)
        latest = finalists[0]
        if own:
            climbed = (_climb(units, trial, _MOST_CYCLES) for trial in finalists)
            best[count] = next(
                (each for each in climbed if (each.probabilities @ units.sizes).min() >= min_sales - 0.5),
                own[0],
            )
    return best
