"""Checking fits against one sample of sales, whose controls and leaks are found once for all of them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from pyhousing.errors import some
from pyhousing.numerics.arrays import Bools
from pyhousing.running.checks.opinions import Check, Comparison, Control, IndexedSales
from pyhousing.sales.profiling.controls import Controls, choose_controls, find_size
from pyhousing.sales.profiling.drawing import PRICES
from pyhousing.sales.profiling.explained import FEWEST_SALES
from pyhousing.sales.profiling.leaks import Leak, LeakTest
from pyhousing.sales.profiling.sample import Resales, Sample

LEAKS = "leaking_columns"
# The place, the size and a few more show nearly all of a change of mix, and this many sales are enough to find them.
_MOST_CONTROLS, _CHOOSING_ROWS = 5, 4_000
# A second opinion can do without a control, so it trusts no band that takes even this share of the trend.
_BAND_SHARE = 0.1


@dataclass(frozen=True)
class Checker:
    sample: Sample
    resales: Resales
    # Where they have been chosen already.
    chosen: Controls | None = None
    _leaks: dict[str, Leak | None] = field(default_factory=dict)

    @cached_property
    def _controls(self) -> Controls:
        if self.chosen:
            return self.chosen
        size, _ = find_size(self.sample, self.resales) or (None, "")
        part, test = self.sample.at_most(_CHOOSING_ROWS), LeakTest(self.sample, self.resales, _BAND_SHARE)
        return choose_controls(part, size, ["property_id"], _MOST_CONTROLS, test)

    def leaks(self, columns: Collection[str]) -> dict[str, Leak]:
        """Return those of these columns that give the price away, or may."""
        if new := [name for name in columns if name in self.sample.columns and name not in self._leaks]:
            found = LeakTest(self.sample, self.resales).leaks(new, self._controls.chosen)
            self._leaks.update({name: found.get(name) for name in new})
        known = self._leaks | {"price": Leak("is the price itself")}
        known |= dict.fromkeys(PRICES[1:], Leak("is made from the price"))
        return {name: leak for name in columns if (leak := known.get(name))}

    def leak_checks(self, columns: Sequence[str]) -> list[Check]:
        """Check whether any of a fit's columns gives the price away."""
        if len(self.sample) < FEWEST_SALES:
            return [Check(LEAKS, None, "There are too few sales to tell.")]
        leaks = self.leaks(columns)
        sentences = {name: f"The column {name} {leak.reason}." for name, leak in leaks.items()}
        if certain := [sentences[name] for name, leak in leaks.items() if leak.is_certain]:
            gives, them = ("it gives", "it") if len(certain) == 1 else ("they give", "them")
            remedy = f"So {gives} the price away, and the results mean little. Remove {them} from the fit."
            return [Check(LEAKS, False, " ".join(certain), remedy)]
        if found := " ".join(sentences.values()):
            return [Check(LEAKS, None, found, "That may be a leak, or a fair feature.")]
        return [Check(LEAKS, True, f"No column gives the price away, of {some(columns)}.")] if columns else []

    def second_opinions(self, index: IndexedSales, rows: Bools, columns: Sequence[str]) -> list[Check]:
        """Check an index that has a value for these `rows` of the sample, and is made from these `columns`."""
        leaks = self.leaks(columns)
        sound = [each for each in self._controls.chosen if each.column.name not in leaks]
        visible = [Control(each.term(self.sample)[rows], (each.column.name,)) for each in sound]
        return Comparison(index, visible, leaks, self.resales.among(rows), self._controls.ageing).checks()
