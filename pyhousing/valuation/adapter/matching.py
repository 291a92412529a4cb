"""Matching a list of homes with what a model knows: its labels, and the homes that have sold."""

import re
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pyhousing.core.names import MISSING
from pyhousing.errors import pluralised, some
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.sales.plain_names import plain_name
from pyhousing.valuation.adapter.arrays import as_homes, key_columns
from pyhousing.valuation.adapter.stored import Stored
from pyhousing.valuation.homes import Homes


@dataclass(frozen=True)
class Listed:
    homes: Homes
    ids: pa.Array
    # Why each home gets no value, or None.
    problems: Floats
    # For each key: the homes' labels, and the distinct ones that no sale has. Then (homes, keys).
    labels: list[pa.Array]
    unseen: list[list[str]]
    is_missing_key: Bools
    notes: list[str]
    warnings: list[str]


class Matcher:
    def __init__(self, stored: Stored) -> None:
        self._stored, self._spellings = stored, dict[int, dict[str, str]]()

    def match(self, table: pa.Table) -> Listed:
        """`table` has each home's `property_id`, `day` and `problem`, and the description's inputs."""
        description, codes, labels, unseen, notes = self._stored.description, [], [], [], []
        is_missing = np.zeros((len(table), len(description.keys)), bool)
        for column, texts in enumerate(key_columns(table, description)):
            encoded = texts.dictionary_encode()
            written, rows = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
            meant = [self._respelled(column, label) for label in written]
            if changed := sorted((a, b) for a, b in zip(written, meant, strict=True) if a != b):
                taken = some((f"{a!r} for {b!r}" for a, b in changed), 3)
                notes.append(f"In the homes' {plain_name(description.keys[column].name)}, took {taken}.")
            own = np.array([self._code(column, label) for label in meant])
            codes.append(own[rows])
            labels.append(pa.array(meant, pa.string()).take(rows))
            unseen.append(sorted(label for label, code in zip(meant, own, strict=True) if code < 0))
            is_missing[:, column] = np.array([label == MISSING for label in meant])[rows]
        ids = table["property_id"].combine_chunks()
        numbers, warnings = self._home_numbers(ids)
        homes = as_homes(table, description, codes, numbers)
        return Listed(homes, ids, table["problem"].to_numpy(), labels, unseen, is_missing, notes, warnings)

    def _code(self, column: int, label: str) -> int:
        known = self._stored.labels[column]
        at = bisect_left(known, label)
        return at if known[at : at + 1] == [label] else -1 - at

    def _respelled(self, column: int, label: str) -> str:
        """Return the sales' one label that differs from this only in case, spaces or leading zeros, or else this."""
        if self._code(column, label) >= 0:
            return label
        if column not in self._spellings:
            folded = {known: _folded(known) for known in self._stored.labels[column]}
            counts = Counter(folded.values())
            self._spellings[column] = {own: known for known, own in folded.items() if counts[own] == 1}
        return self._spellings[column].get(_folded(label), label)

    def _home_numbers(self, ids: pa.Array) -> tuple[Ints, list[str]]:
        """Return each home's number in the model or -1, and a warning if some ids are written otherwise there."""
        numbers = _positions(ids, self._stored.home_ids)
        if not len(unknown := np.flatnonzero(numbers < 0)):
            return numbers, []
        found = _positions(_loose(ids.take(unknown)), self._stored.loose_ids)
        numbers[unknown] = found
        if not len(rows := unknown[found >= 0]):
            return numbers, []
        written, meant = ids[rows[0]].as_py(), self._stored.home_ids[numbers[rows[0]]].as_py()
        sentence = "[id differs|ids differ] from the sales' only in case, spaces or leading zeros, and [is|are] matched"
        return numbers, [f"{pluralised(len(rows), sentence)}: {written!r} for {meant!r}. Keep ids as text."]


def loose_ids(ids: pa.Array) -> pa.Array:
    """Return the sales' ids as a list's are loosely matched with them. Those that would be ambiguous are empty."""
    encoded = _loose(ids).dictionary_encode()
    codes = encoded.indices.to_numpy()
    return pc.if_else(np.bincount(codes)[codes] == 1, encoded.dictionary_decode(), "")


def _loose(ids: pa.Array) -> pa.Array:
    """Undo what a spreadsheet or a typist does to an id. Its parts are joined by `|`."""
    spaced = pc.replace_substring_regex(pc.utf8_lower(ids.cast(pa.string())), r"\s+", " ")
    return pc.replace_substring_regex(spaced, r"(^|\|)0+(\d)", r"\1\2")


def _positions(wanted: pa.Array, known: pa.Array) -> Ints:
    """Return where each text is among the distinct `known` ones, or -1. The shorter `wanted` are what is hashed."""
    if len(wanted) == 1:
        return np.array([pc.index(known, wanted[0].cast(known.type)).as_py()], np.int32)
    encoded = wanted.dictionary_encode()
    places = pc.index_in(known, encoded.dictionary.cast(known.type))
    positions = np.full(len(encoded.dictionary), -1, np.int32)
    positions[places.drop_null().to_numpy()] = pc.indices_nonzero(places.is_valid()).to_numpy()
    return positions[encoded.indices.to_numpy()]


def _folded(label: str) -> str:
    return re.sub(r"^0+(\d+)$", r"\1", re.sub(r"[\s_]+", "", label).lower())
