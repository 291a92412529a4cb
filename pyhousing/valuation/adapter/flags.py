"""Each home's flag, and the messages that name the columns behind the flags."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from pyhousing.core.names import MISSING
from pyhousing.errors import pluralised, some, suggest
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.sales.plain_names import plain_name
from pyhousing.valuation.adapter.matching import Listed
from pyhousing.valuation.adapter.stored import Stored
from pyhousing.valuation.doubts import Doubts
from pyhousing.valuation.support import unit_ratio

WITHOUT_VALUE = ("unreadable", "duplicate_id", "other_units")
# A trend carried further than a year is a guess.
_MOST_DAYS_AHEAD = 366
# Lenders' usual limit on a comparable's gross adjustment, as a share of its price.
_MOST_ADJUSTED = 0.25
# A flag on more of the homes is a warning.
_MANY = 0.2
# An interval is at least as sure as the others' where only this applies, so it is never more than a note.
_LARGE_ADJUSTMENTS = "large_adjustments"


class Flagger:
    """Flags a list's homes, some at a time, and then says what it found. `is_sold` homes are the sales' own."""

    def __init__(self, stored: Stored, listed: Listed, is_sold: bool) -> None:
        self._stored, self._listed, self._is_sold = stored, listed, is_sold
        self._counts: Counter[tuple[str, str]] = Counter()
        self._other_units = [] if is_sold else list(self._unit_sentences())
        self._unseen = [self._unseen_sentence(column) for column in range(len(stored.labels))]

    def flags(self, rows: Ints, doubts: Doubts, least_adjusted: Floats) -> Floats:
        """Return the first flag of each of these rows, or None. `least_adjusted` is that of its comparables."""
        problems = self._listed.problems[rows]
        flags: dict[str, Bools] = {name: problems == name for name in WITHOUT_VALUE}
        for flag, is_so, sentence in self._doubts(rows, doubts, least_adjusted):
            is_so = is_so & ~flags["unreadable"]
            flags[flag] = flags.get(flag, np.zeros(len(rows), bool)) | is_so
            self._counts[flag, sentence] += int(is_so.sum())
        return np.select(list(flags.values()), [np.array(name, object) for name in flags], np.array(None))

    def messages(self) -> Iterator[tuple[str, bool]]:
        """Yield each sentence about the flagged homes, and whether it is a warning."""
        listed = self._listed
        meanings = {
            "duplicate_id": f"{self._stored.description.id_name} stands on rows that differ",
            "unreadable": "fields do not fit the header, or `as_of` is no date",
        }
        for problem, meaning in meanings.items():
            if names := sorted(listed.ids.filter(listed.problems == problem).to_pylist()):
                homes = pluralised(len(names), "[home has|homes have] no value, as [its|their]")
                yield f"{homes} {meaning}: {some(names, 3)}. Mend the list.", True
        yield from ((warning, True) for warning in listed.warnings)
        yield from ((note, False) for note in listed.notes)
        for (flag, sentence), count in (+self._counts).items():
            # Sold homes cannot be spelled or measured otherwise than the sales.
            is_telling = flag == "past_the_data" or not (self._is_sold or flag == _LARGE_ADJUSTMENTS)
            yield (
                pluralised(count, f"[home|homes] {sentence}"),
                is_telling and count > _MANY * len(listed.homes),
            )

    def _doubts(self, rows: Ints, doubts: Doubts, least_adjusted: Floats) -> Iterator[tuple[str, Bools, str]]:
        """Yield every flag that may apply, the gravest first, with where it does and a sentence about it."""
        description, model, homes = self._stored.description, self._stored.model, self._listed.homes[rows]
        numbers, keys = (
            [plain_name(each.name) for each in own] for own in (description.numbers, description.keys)
        )
        place = "longitude and latitude" if description.in_degrees else "x and y"
        for sentence in self._other_units:
            yield "other_units", np.ones(len(rows), bool), sentence
        yield "far_from_sales", doubts.is_far, f"[lies|lie] far from any sale. Check [its|their] {place}."
        for name, is_beyond in zip(numbers, doubts.is_beyond.T, strict=True):
            yield "out_of_range", is_beyond, f"[lies|lie] outside the sales' range of {name}."
        for name, is_misplaced in zip(keys, doubts.is_misplaced.T, strict=True):
            yield (
                "out_of_place",
                is_misplaced,
                f"[differs|differ] in {name} from all sales nearby, and [takes|take] theirs.",
            )
        is_missing = self._listed.is_missing_key[rows]
        for sentence, is_unseen in zip(self._unseen, (doubts.is_unseen & ~is_missing).T, strict=True):
            yield "unseen_category", is_unseen, sentence
        lacking = np.column_stack([doubts.is_unseen & is_missing, doubts.is_missing])
        for name, is_lacking in zip(keys + numbers, lacking.T, strict=True):
            yield "missing_feature", is_lacking, f"[has|have] no {name}."
        if model.cells.n_mapped:
            yield "no_location", ~homes.is_located, f"[has|have] no {place}."
        first, last = model.sales.day[[0, -1]]
        when = f"over a year after the last sale, on {np.datetime64(int(last), 'D')}"
        yield "past_the_data", homes.day - last > _MOST_DAYS_AHEAD, f"[is|are] valued {when}. Check `as_of`."
        when = f"before the first sale, on {np.datetime64(int(first), 'D')}"
        yield "before_the_data", homes.day < first, f"[is|are] valued {when}. Check `as_of`."
        sentence = f"[has|have] no comparable sale that needs under {_MOST_ADJUSTED:.0%} of adjustments."
        yield _LARGE_ADJUSTMENTS, least_adjusted > _MOST_ADJUSTED, sentence

    def _unit_sentences(self) -> Iterator[str]:
        model, homes = self._stored.model, self._listed.homes
        previous = model.last_sales_until(homes)
        described = np.nan_to_num(np.column_stack([homes.numbers, homes.codes, homes.place]))
        differs = np.ptp(described, axis=0) > 0
        for column, number in enumerate(self._stored.description.numbers):
            sold, listed = model.sales.numbers[:, column], homes.numbers[:, column]
            # One home with several values of a number, of which some are ordinary, is a what-if.
            is_one_home = differs.sum() == differs[column] or len(self._listed.ids.unique()) == 1
            if is_one_home and (model.support.ranges[column].excess(listed, homes.month // 12) <= 1).any():
                continue
            if ratio := unit_ratio(sold, listed, previous):
                why = f"as [its|their] {plain_name(number.name)} is {ratio:.3g} times the sales'"
                yield f"[has|have] no value, {why}. Give it in their unit."

    def _unseen_sentence(self, column: int) -> str:
        unseen = [label for label in self._listed.unseen[column] if label != MISSING]
        hint = suggest(unseen[0], self._stored.labels[column][:1000]) if unseen else ""
        name = plain_name(self._stored.description.keys[column].name)
        article = "an" if name.lower().startswith(tuple("aeio")) else "a"
        return (
            f"[has|have] {article} {name} that no sale has: {some(map(repr, unseen), 3)}."
            + f" {hint}" * hint.endswith("?")
        )
