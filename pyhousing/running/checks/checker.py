"""Checking fits against one sample of sales, whose controls and leaks are found once for all of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyhousing.errors import some
from pyhousing.numerics.arrays import Bools
from pyhousing.running.checks.opinions import Check, Comparison, Control, IndexedSales
from pyhousing.sales.profiling.explained import FEWEST_SALES
from pyhousing.sales.profiling.leak_finder import LeakFinder

LEAKS = "leaking_columns"


@dataclass(frozen=True)
class Checker(LeakFinder):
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
        sound = [each for each in self.controls.chosen if each.column.name not in leaks]
        visible = [Control(each.term(self.sample)[rows], (each.column.name,)) for each in sound]
        return Comparison(index, visible, leaks, self.resales.among(rows), self.controls.ageing).checks()
