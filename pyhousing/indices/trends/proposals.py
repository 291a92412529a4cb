"""Metropolis steps for a handful of log-scale parameters."""

import math
from collections.abc import Callable

import numpy as np

from pyhousing.numerics.arrays import Floats

# The proposals' degrees of freedom, and the share of random-walk steps after warm-up.
_TAIL, _WALK_SHARE = 10.0, 0.1


class Proposal:
    """Mostly independent draws from a t distribution fitted in warm-up, and now and then a random walk.

    The first move far, and the second bring a chain back from where the fit is too thin. Parameters are
    logs, but steps are drawn for exp(power x log), whose posterior is nearer to symmetric.
    """

    def __init__(self, logs: Floats, spreads: Floats, powers: Floats) -> None:
        self._powers, self._walk_share = powers, 0.6
        centre = np.exp(powers * logs)
        self._set(centre, np.diag((powers * centre * spreads) ** 2))

    def _set(self, centre: Floats, covariance: Floats) -> None:
        self._centre, self._covariance = centre, covariance
        self._root = np.linalg.cholesky(covariance)
        self._inverse_root = np.linalg.inv(self._root)

    def learn(self, logs: Floats) -> None:
        """Fit to (draws, parameters), with a little of the old fit in case the chains barely moved."""
        draws = np.exp(self._powers * logs)
        self._set(draws.mean(axis=0), 0.8 * np.atleast_2d(np.cov(draws.T)) + 0.05 * self._covariance)
        self._walk_share = _WALK_SHARE

    def __call__(self, logs: Floats, random: np.random.Generator) -> tuple[Floats, float] | None:
        """Return a step, and how much the log target must rise to accept it. None is a refusal."""
        current, size = np.exp(self._powers * logs), len(logs)
        normals, threshold = random.standard_normal(size), -random.standard_exponential()
        if random.random() < self._walk_share:
            proposed = current + self._root @ normals * (2 / math.sqrt(size))
        else:
            there = normals / math.sqrt(random.chisquare(_TAIL) / _TAIL)
            here = self._inverse_root @ (current - self._centre)
            proposed = self._centre + self._root @ there
            threshold -= (_TAIL + size) / 2 * math.log((_TAIL + there @ there) / (_TAIL + here @ here))
        if proposed.min() <= 0:
            return None
        growth = np.log(proposed / current)
        return growth / self._powers, threshold + float(growth.sum())


def walk_each(
    values: Floats,
    log_target: Callable[[Floats], Floats],
    spread: Floats | float,
    random: np.random.Generator,
) -> Floats:
    """Take a few random-walk steps in values that are independent under the target."""
    current = log_target(values)
    for _ in range(3):
        proposed = values + 2.4 * spread * random.standard_normal(len(values))
        target = log_target(proposed)
        accepted = target - current > -random.standard_exponential(len(values))
        values, current = np.where(accepted, proposed, values), np.where(accepted, target, current)
    return values
