"""What a sample of sales shows, whatever is fitted to it: its resales, its honest controls and its leaks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from pyhousing.numerics.arrays import Bools
from pyhousing.running.checks.opinions import Comparison, Control, IndexedSales
from pyhousing.running.checks.verdicts import Check
from pyhousing.sales.profiling.candidates import candidates
from pyhousing.sales.profiling.controls import FEWEST_TO_MODEL, Controls, choose_controls
from pyhousing.sales.profiling.drawing import PRICES
from pyhousing.sales.profiling.leaks import Leak, LeakTest
from pyhousing.sales.profiling.measures import find_size, find_year_built
from pyhousing.sales.profiling.resales import Resales
from pyhousing.sales.profiling.sample import Sample
from pyhousing.sales.profiling.traits import Traits

# The place, the size and a few more show nearly all of a change of mix, and this many sales are enough to find them.
_MOST_CONTROLS, _CHOOSING_ROWS = 5, 4_000
# A second opinion can do without a control, so it trusts no band that takes even this share of the trend.
_BAND_SHARE = 0.1


@dataclass(frozen=True)
class Evidence:
    sample: Sample
    resales: Resales
    # Where they have been chosen already.
    chosen: Controls | None = None
    _leaks: dict[str, Leak | None] = field(default_factory=dict)

    @cached_property
    def _traits(self) -> Traits:
        return Traits(self.sample, self.resales)

    @cached_property
    def _controls(self) -> Controls:
        if self.chosen:
            return self.chosen
        some = self.sample.at_most(_CHOOSING_ROWS)
        if len(some) < FEWEST_TO_MODEL:
            return Controls([], [], 0, 0)
        size = find_size(self.sample, self.resales)
        offered = candidates(
            some, size and some.columns[size[0].name], find_year_built(some), ["property_id"]
        )
        return choose_controls(some, offered, _MOST_CONTROLS, LeakTest(self._traits, _BAND_SHARE))

    def leaks(self, columns: Collection[str]) -> dict[str, Leak]:
        """Return those of these columns that give the price away, or may."""
        if new := [name for name in columns if name in self.sample.columns and name not in self._leaks]:
            found = LeakTest(self._traits).leaks(new, self._controls.chosen)
            self._leaks.update({name: found.get(name) for name in new})
        known = self._leaks | {"price": Leak("is the price itself")}
        known |= dict.fromkeys(PRICES[1:], Leak("is made from the price"))
        return {name: leak for name in columns if (leak := known.get(name))}

    def second_opinions(self, index: IndexedSales, rows: Bools, columns: Sequence[str]) -> list[Check]:
        """Check an index that has a value for these `rows` of the sample, and is made from these `columns`."""
        leaks = self.leaks(columns)
        visible = [
            Control(each.on(self.sample).term(self.sample)[rows], (each.column.name,))
            for each in self._controls.chosen
            if each.column.name not in leaks
        ]
        resales = self.resales.among(rows)
        return Comparison(index, visible, leaks, resales, self._controls.ageing).checks()
