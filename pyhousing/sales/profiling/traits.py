"""Which of a sample's columns describe the home, and so cannot have been set by its price."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyhousing.sales.profiling.backfit import Term
from pyhousing.sales.profiling.explained import LEAST_TREND, explained_by_amount
from pyhousing.sales.profiling.identities import band_denominators, is_band
from pyhousing.sales.profiling.sample import NO_RESALES, Column, Resales, Sample, share_within
from pyhousing.sales.profiling.vocabulary import could_be_place, is_money, is_named, suggests

# The regressions of the leak test use this many sales. More would only take longer.
_MOST_SALES = 5_000
# Above this, a number is money or a plot's area, whatever its name says.
_LARGEST_FEATURE = 10_000
# The typical floor area of a market in square metres, and in any unit: from studios to houses in square feet.
SQUARE_METRES, TYPICAL_SIZES = (25, 300), (15, 5_000)
# No description of a home, nor any appraisal, predicts a log price to within this. Asking prices do.
TOO_CLOSE = 0.04
# Shares of the variance of prices. A place explains more than the first, and a size, unlike a rate, the second.
_LEAST_OF_A_PLACE, _LEAST_OF_A_SIZE = 0.05, 0.5
# With fewer sales a level, a column is too fine to serve as the place.
_SALES_PER_PLACE = 10
_PLACES_AND_IDS = ("place", "postcode", "address", "plot", "property_id", "longitude", "latitude", "x", "y")


def is_large(column: Column) -> bool:
    return column.numbers is not None and bool(np.mean(column.numbers > _LARGEST_FEATURE) > 0.5)


@dataclass(frozen=True)
class Traits:
    """Tests of whether a column is a trait of the home. `resales` are rows of `whole`."""

    whole: Sample
    resales: Resales = NO_RESALES

    @cached_property
    def sample(self) -> Sample:
        return self.whole.at_most(_MOST_SALES)

    def stays_with_home(self, name: str) -> bool | None:
        """Whether a column's values are the same when a home resells at another price. None if too few do."""
        is_repriced = np.abs(self.resales.changes(self.whole.log_price)) > LEAST_TREND
        return self.resales[is_repriced].keep_value_of(self.whole.columns[name])

    def describes_home(self, name: str) -> bool:
        """Whether a column's resales, or else its name, say that it describes the home."""
        column = self.whole.columns[name]
        if self.stays_with_home(name):
            return True
        if column.is_derived:
            return all(map(self.describes_home, column.sources))
        if is_money(name) or suggests(name, "other_price") or is_named(name, ["per", "/"]):
            return False
        return suggests(name, *_PLACES_AND_IDS) or (
            not is_large(column) and suggests(name, "size", "feature", "kind", "built", "age")
        )

    def may_be_amount(self, name: str) -> bool:
        return self.whole.columns[name].is_continuous and not self.describes_home(name)

    @cached_property
    def place(self) -> Column | None:
        """The place that best explains prices. A known one is preferred, as another may be a band."""
        sample = self.sample
        places = [
            (not self.describes_home(name), share_within(sample.detrended, column.codes + 1), name)
            for name, column in sample.columns.items()
            if 1 < column.n_levels <= len(sample) / _SALES_PER_PLACE
            and ((column.numbers is None and could_be_place(name)) or suggests(name, "place"))
            and not any(map(self.may_be_amount, column.sources))
            and not (is_money(name) or suggests(name, "date", "living"))
            and not (is_band(column.codes, sample.log_price) or any(band_denominators(sample, column)))
        ]
        places = [each for each in places if each[1] < 1 - _LEAST_OF_A_PLACE]
        return sample.columns[min(places)[2]] if places else None

    def is_size(self, name: str) -> bool:
        """Whether a column acts as a floor area, and is named for one or is the only one with such values.

        Where expensive places have large homes and larger ones come to sell, a size follows prices just as a tax does.
        """
        if not self._acts_as_size(name):
            return False
        if suggests(name, "size"):
            return True
        others = (column.name for column in self.sample.file_columns if column.name != name)
        is_metres = SQUARE_METRES[0] < self.sample.columns[name].median < SQUARE_METRES[1]
        return is_metres and not any(map(self._may_be_size, others))

    def _may_be_size(self, name: str) -> bool:
        column = self.sample.columns[name]
        is_other = is_money(name) or suggests(name, "other_price", "built", "year", "age", *_PLACES_AND_IDS)
        return (
            column.is_continuous
            and TYPICAL_SIZES[0] < column.median < TYPICAL_SIZES[1]
            and (not is_other or (suggests(name, "size") and self.describes_home(name)))
        )

    def _acts_as_size(self, name: str) -> bool:
        if not self._may_be_size(name):
            return False
        place = Term.of_levels(self.place) if self.place else None
        found = explained_by_amount(self.sample, self.sample.columns[name], [], place)
        return bool(found and found.variance > _LEAST_OF_A_SIZE and found.spread_left > TOO_CLOSE)
