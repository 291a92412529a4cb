"""What boosted trees find in what the trend model and the neighbours leave."""

from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.neighbors import Kriged
from pyhousing.valuation.trees import coarse, fit_middle, typical_size
from pyhousing.valuation.trend.model import FIRST_FEATURE, MARKET, MOST_LEVELS, PLACE

# Trees see all of the last half year as one date. A leaf of the last few days would fit only noise.
_RECENT_DAYS = 180
_SHARE_OF_SECOND = 0.4


@dataclass(frozen=True)
class Described:
    """Homes with what the first two stages say of them. `parts` include the neighbours'."""

    homes: Homes
    parts: Floats
    neighbors: Kriged


class Inputs:
    """The trees' inputs: five of the earlier stages, the place, the numbers, and last the codes of few levels."""

    def __init__(self, sales: Homes) -> None:
        self._last_day = sales.day.max() - _RECENT_DAYS
        self._codes = np.flatnonzero(sales.codes.max(axis=0) < MOST_LEVELS)
        self.n_codes = len(self._codes)
        n_numbers, n_categories = sales.numbers.shape[1], sales.categories.shape[1]
        features = [*range(n_numbers), *(n_numbers + code for code in self._codes if code < n_categories)]
        self.owners = [MARKET, *[PLACE] * 4, *(FIRST_FEATURE + each for each in features)]
        self.owners += [PLACE] * int(np.sum(self._codes >= n_categories)) + [MARKET]

    def of(self, described: Described, rows: Ints) -> Floats:
        homes, parts = described.homes[rows], described.parts[rows]
        features, place = _features(parts), parts[:, PLACE]
        day, codes = np.minimum(homes.day, self._last_day), homes.codes[:, self._codes]
        earlier = map(coarse, [features, features + place, day, place, described.neighbors.mean[rows]])
        return np.column_stack([*earlier, homes.place, homes.numbers, np.where(codes < 0, np.nan, codes)])


class Forests:
    """One forest corrects the features' curves, and another stands in for them. They err differently, so both count."""

    def __init__(self, sold: Described, rows: Ints, log_price: Floats) -> None:
        self.inputs, parts = Inputs(sold.homes), sold.parts[rows]
        known, left = self.inputs.of(sold, rows), log_price[rows] - parts.sum(axis=1)
        self.unit = typical_size(left)
        self._correcting = fit_middle(known, left, self.unit, self.inputs.n_codes)
        # Trees need many sales to draw a curve.
        self._share = _SHARE_OF_SECOND * float(np.clip((len(rows) - 3000) / 7000, 0, 1))
        self._standing_in = self._share and fit_middle(
            _raw(known), left + _features(parts), self.unit, self.inputs.n_codes, rate=0.3, leaf=20
        )
        second = self._standing_in.fitted(_raw(known)) - _features(parts) if self._standing_in else 0
        # `predict` of `rows`.
        self.fitted = (1 - self._share) * self._correcting.fitted(known) + self._share * second

    def predict(self, described: Described, rows: Ints) -> Floats:
        """Return what they add to the sum of the parts."""
        known = self.inputs.of(described, rows)
        second = (
            self._standing_in.predict(_raw(known)) - _features(described.parts[rows])
            if self._standing_in
            else 0
        )
        return (1 - self._share) * self._correcting.predict(known) + self._share * second

    def parts(self, described: Described, rows: Ints) -> Floats:
        """Credit each input's share to its part. That of a sum of parts goes to them by their size."""
        known, before = self.inputs.of(described, rows), described.parts[rows]
        shares, sizes = (1 - self._share) * self._correcting.shares(known), np.abs(before) + 1e-12
        if self._standing_in:
            shares[:, 2:] += self._share * self._standing_in.shares(_raw(known))
        parts = shares[:, 2:] @ np.eye(sizes.shape[1])[self.inputs.owners]
        features = list(range(FIRST_FEATURE, sizes.shape[1]))
        for column, summed in enumerate([features, [PLACE, *features]]):
            own = sizes[:, summed]
            parts[:, summed] += shares[:, [column]] * own / own.sum(axis=1, keepdims=True)
        parts[:, features] -= self._share * before[:, features]
        return parts


def _features(parts: Floats) -> Floats:
    return np.asarray(parts[:, FIRST_FEATURE:].sum(axis=1))


def _raw(inputs: Floats) -> Floats:
    """Leave out what the earlier stages say. The map's diagonals take the two columns of the place's worth."""
    east, north = inputs[:, 5], inputs[:, 6]
    return np.column_stack([inputs[:, 2], east + north, east - north, inputs[:, 5:]])
