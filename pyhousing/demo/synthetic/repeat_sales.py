"""Synthetic repeat-sales markets drawn from the hierarchical model, for tests and benchmarks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.indices.pairs import Pairs
from pyhousing.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Market:
    pairs: Pairs
    elements: Ints
    log_index: Floats  # (segments, periods)


def true_index(
    random: np.random.Generator, elements: Ints, n_periods: int, sigmas: Sequence[float]
) -> Floats:
    """Draw each segment's log index. `sigmas` are those of the level, the slope and each cluster."""

    def walks(count: int, sigma: float) -> Floats:
        return np.pad(random.normal(0, sigma, (count, n_periods - 1)), [(0, 0), (1, 0)]).cumsum(axis=1)

    common = walks(1, sigmas[0]) + np.pad(walks(1, sigmas[1])[:, :-1], [(0, 0), (1, 0)]).cumsum(axis=1)
    clusters = (
        walks(column.max() + 1, sigma)[column] for column, sigma in zip(elements.T, sigmas[2:], strict=True)
    )
    return sum(clusters, common)


def random_pairs(
    random: np.random.Generator,
    log_index: Floats,
    n_pairs: int,
    noise: Callable[[Ints], Floats],
    evenness: float = 1e6,
) -> Pairs:
    """Draw resales. `noise` maps periods held to errors. The lower `evenness`, the more segments differ in size."""
    n_segments, n_periods = log_index.shape
    one = random.integers(n_periods, size=n_pairs)
    first, second = np.sort([one, (one + random.integers(1, n_periods, n_pairs)) % n_periods], axis=0)
    segment = random.choice(n_segments, n_pairs, p=random.dirichlet(np.full(n_segments, evenness)))
    value, half_error = random.normal(12, 0.5, n_pairs), np.clip(noise(second - first), -20, 20) / 2
    bought = value + log_index[segment, first] - half_error
    sold = value + log_index[segment, second] + half_error
    return Pairs(first, second, np.exp(bought), np.exp(sold), segment)


def hierarchical_market(
    seed: int, n_pairs: int = 900, n_periods: int = 65, sizes: Sequence[int] = (5, 2), nu: float = 3
) -> Market:
    """Draw a market, by default the size of the paper's Amsterdam market, with about its cluster and noise scales."""
    random, elements = np.random.default_rng(seed), np.array(list(np.ndindex(*sizes)), np.int64)
    log_index = true_index(random, elements, n_periods, [0.02, 0.005, *[0.011] * len(sizes)])
    pairs = random_pairs(
        random, log_index, n_pairs, lambda held: 0.07 * random.standard_t(nu, len(held)), evenness=2
    )
    return Market(pairs, elements, log_index)
