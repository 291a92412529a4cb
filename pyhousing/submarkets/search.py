"""The search for the partition with the least squared error, which is the paper's objective for a given k."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.submarkets.units import Units

# To save time, starts are tried for a few steps on a sample of the units, and only the best go on.
MOST_SEARCHED_UNITS = 4_000
_TRIAL_STEPS, _MOST_STEPS, _FINALISTS = 12, 200, 4
# Regressors are standardised, so this only settles coefficients that a submarket's data cannot.
_RIDGE = 1e-6


@dataclass(frozen=True)
class Partition:
    equations: Floats
    assignment: Ints
    squares: float


def fit_equations(units: Units, shares: Floats) -> Floats:
    grams = units.grams(shares)
    slopes = np.linalg.solve(grams[:, :-1, :-1] + _RIDGE * np.eye(grams.shape[1] - 1), grams[:, :-1, -1:])
    return np.concatenate([-slopes[:, :, 0], np.ones((len(shares), 1))], axis=1)


def _improve(units: Units, equations: Floats, steps: int) -> Partition:
    """Alternate between moving each unit to its best equation and refitting. Neither raises the error."""
    assignment, numbers = np.full(len(units.sizes), -1), np.arange(len(equations))[:, None]
    for step in range(steps + 1):
        squares = units.squares(equations)
        previous, assignment = assignment, squares.argmin(axis=0)
        if step == steps or (assignment == previous).all():
            break
        equations = fit_equations(units, (assignment == numbers).astype(float))
    return Partition(equations, assignment, float(squares.min(axis=0).sum()))


def starts(
    units: Units, count: int, n_starts: int, smaller: Floats, random: np.random.Generator
) -> Iterator[Floats]:
    """Yield equations fitted to a few random units each. Every other start keeps the best for one fewer."""
    n_units, n_terms = len(units.sizes), smaller.shape[1] - 1
    few = min(math.ceil(2 * n_terms / np.median(units.sizes)), n_units // count)
    for number in range(n_starts):
        chosen = units.subset(random.choice(n_units, count * few, replace=False))
        equations = fit_equations(chosen, np.repeat(np.eye(count), few, axis=1))
        if number % 2:
            equations[:-1] = smaller
        yield equations


def partitions(units: Units, most: int, min_sales: int, n_starts: int, seed: int) -> dict[int, Partition]:
    """Return the best partition found for each count up to `most` whose submarkets are all large enough."""
    random, n_units = np.random.default_rng(seed), len(units.sizes)
    found = {1: (latest := _improve(units, fit_equations(units, np.ones((1, n_units))), 0))}
    searched = units.subset(np.sort(random.permutation(n_units)[:MOST_SEARCHED_UNITS]))
    for count in range(2, most + 1):
        trials = [
            _improve(searched, start, _TRIAL_STEPS)
            for start in starts(searched, count, n_starts, latest.equations, random)
        ]
        trials.sort(key=lambda trial: trial.squares)
        finalists = [_improve(searched, trial.equations, _MOST_STEPS) for trial in trials[:_FINALISTS]]
        finalists.sort(key=lambda trial: trial.squares)
        latest = finalists[0]
        for trial in [*finalists, *trials[_FINALISTS:]]:
            whole = _improve(units, trial.equations, _MOST_STEPS)
            if np.bincount(whole.assignment, units.sizes, count).min() >= min_sales:
                found[count] = whole
                break
    return found
