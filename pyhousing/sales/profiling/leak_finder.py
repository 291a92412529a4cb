"""Finding which of a fit's columns give the price away, beside controls that are chosen once for a sample."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

from pyhousing.core.names import find_name
from pyhousing.core.sqltext import referenced_columns
from pyhousing.sales.profiling.controls import Controls, choose_controls, find_size
from pyhousing.sales.profiling.drawing import PRICES
from pyhousing.sales.profiling.leaks import Leak, LeakTest
from pyhousing.sales.profiling.sample import Resales, Sample
from pyhousing.sales.profiling.vocabulary import is_money
from pyhousing.sales.scope import NUMERIC_COPY_PREFIX

# The place, the size and a few more show nearly all of a change of mix, and this many sales are enough to find them.
_MOST_CONTROLS, _CHOOSING_ROWS = 5, 4_000
# A second opinion can do without a control, so it trusts no band that takes even this share of the trend.
_BAND_SHARE = 0.1


@dataclass(frozen=True)
class LeakFinder:
    sample: Sample
    resales: Resales
    # Where they have been chosen already.
    chosen: Controls | None = None
    _leaks: dict[str, Leak | None] = field(default_factory=dict)

    @cached_property
    def controls(self) -> Controls:
        if self.chosen:
            return self.chosen
        size, _ = find_size(self.sample, self.resales) or (None, "")
        part, test = self.sample.at_most(_CHOOSING_ROWS), LeakTest(self.sample, self.resales, _BAND_SHARE)
        return choose_controls(part, size, ["property_id"], _MOST_CONTROLS, test)

    def leaks(self, columns: Collection[str]) -> dict[str, Leak]:
        """Return those of these columns that give the price away, or may."""
        if new := [name for name in columns if name in self.sample.columns and name not in self._leaks]:
            found = LeakTest(self.sample, self.resales).leaks(new, self.controls.chosen)
            self._leaks.update({name: found.get(name) for name in new})
        known = self._leaks | {"price": Leak("is the price itself")}
        known |= dict.fromkeys(PRICES[1:], Leak("is made from the price"))
        return {name: leak for name in columns if (leak := known.get(name))}

    def columns_in(self, sql: str, floor_area: str) -> tuple[str, ...]:
        """Return the columns that an expression reads, by the user's names. `floor_area` is SQL for that one."""
        known = [*self.sample.columns, *PRICES]
        names = [find_name(each.removeprefix(NUMERIC_COPY_PREFIX), known) for each in referenced_columns(sql)]
        # A rate that was mapped to `floor_area` must not pass for a size by that name.
        rates = list(filter(is_money, referenced_columns(floor_area)))
        return tuple(rates[0] if name == "floor_area" and rates else name for name in names if name)
