"""The expected school quality E(S|X), from the feedback of prices on quality (eqs. 3.11 to 3.19)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import indicators
from pyhousing.spatial.iv import Instruments, two_stage
from pyhousing.spatial.matrix import Matrix, Names
from pyhousing.spatial.weights import through_multiplier


class ZoneMeans:
    """The operators M and R: means over a sale's zone in its period, and over the rest of its district then.

    Args:
        zone: Each sale's school zone, as a code.
        district: Its district's code.
        period: Its period's code.
    """

    def __init__(self, zone: Ints, district: Ints, period: Ints) -> None:
        wider = np.unique(np.column_stack([district, period]), axis=0, return_inverse=True)[1].ravel()
        self._groups = indicators(wider * (zone.max() + 1) + zone), indicators(wider)
        self._own_size, wider_size = (each @ (each.T @ np.ones(len(zone))) for each in self._groups)
        # A zone that is its whole district has no rest, and gets zero.
        self._rest_size = np.maximum(wider_size - self._own_size, 1)

    def __call__(self, values: Floats) -> tuple[Floats, Floats]:
        own, wider = (each @ (each.T @ values) for each in self._groups)
        return (own.T / self._own_size).T, ((wider - own).T / self._rest_size).T


@dataclass(frozen=True)
class EndogenousQuality:
    """School qualities that respond to house prices. Each attribute has an entry for each school level.

    Attributes:
        positions: The quality's position among the endogenous columns.
        means: The level's zones.
        levels: The level's name, which only labels instruments.
    """

    positions: Sequence[int]
    means: Sequence[ZoneMeans]
    levels: Sequence[str] = ()

    def lagged_names(self, columns: Matrix) -> Names:
        """Return the names of `lagged(columns.dense)`."""
        operators = [f"{operator}_{level}" for level in self.levels for operator in "MR"]
        return [name for operator in operators for name in columns.names_after(operator)[columns.n_coded :]]

    def lagged(self, values: Floats) -> list[Floats]:
        """Return M and R times the values, for each level."""
        return [mean for level in self.means for mean in level(values)]

    def expected(
        self,
        outcome: Floats,
        exogenous: Matrix,
        shifters: Floats,
        weights: sparse.csr_array,
        instruments: Instruments,
    ) -> Floats:
        """Return (sales, levels, 2 + shifters): the columns that each level's quality is regressed on.

        `shifters` are the user's own instruments. They move quality, and so enter eqs. 3.11 and 3.15.
        """
        known = exogenous.with_dense(shifters)
        candidates = known.with_dense(weights @ outcome, *self.lagged(outcome))
        # R is collinear with M and the time dummies when a district has two zones.
        kept = Instruments(candidates).kept
        estimate = np.zeros(candidates.n_columns)
        estimate[kept] = two_stage(outcome, candidates.columns(kept), instruments).estimate
        lag, *feedback = estimate[known.n_columns :]

        def spill_over(values: Floats) -> Floats:
            return np.asarray(lag * (weights @ values) + np.dot(feedback, self.lagged(values)))

        prices = through_multiplier(spill_over, known @ estimate[: known.n_columns])
        return np.stack([np.column_stack([*level(prices), shifters]) for level in self.means], axis=1)
