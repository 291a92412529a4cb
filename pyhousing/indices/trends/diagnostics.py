"""Rank-normalised split R-hat and bulk effective sample size (Vehtari and others 2021), by ArviZ."""

import numpy as np

from pyhousing.numerics.arrays import Floats


def r_hat(draws: Floats) -> Floats:
    """Return each quantity's R-hat, from (chains, draws, quantities)."""
    from arviz_stats.base import array_stats

    return np.asarray(array_stats.rhat(draws, chain_axis=0, draw_axis=1))


def effective_sample_size(draws: Floats) -> Floats:
    from arviz_stats.base import array_stats

    return np.asarray(array_stats.ess(draws, chain_axis=0, draw_axis=1))
