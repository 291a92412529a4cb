"""Comparing the history with the releases that were published, so that a run never overwrites the last copy of one."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import duckdb

from pyhousing.core.sqltext import Connection
from pyhousing.errors import InputError
from pyhousing.indices.history.files import Release

# The marts that hold every release. The others follow from the first two.
COMPARED_TABLES = ("index_releases", "index_vintages")
HISTORY_TABLES = (*COMPARED_TABLES, "index_revisions", "release_checks")
# Sums in another order differ by less.
_SAME_SUM = 1e-11

# A release's number and an index's name.
Key = tuple[int, str]


@dataclass(frozen=True)
class Record:
    """What one place holds of each release."""

    # When it was made, and from which input.
    origins: dict[Key, tuple[object, object]]
    # The sum of its figures.
    totals: dict[Key, float]
    withdrawn: set[int]

    @classmethod
    def of_history(cls, releases: Sequence[Release]) -> Self:
        origins: dict[Key, tuple[object, object]] = {}
        totals = {}
        for each in releases:
            by_index = each.rows(["fit_name", "index_value"]).group_by("fit_name")
            for row in by_index.aggregate([("index_value", "sum")]).to_pylist():
                origins[each.number, row["fit_name"]] = each.about.released_at, each.about.input_fingerprint
                totals[each.number, row["fit_name"]] = row["index_value_sum"] or 0
        return cls(origins, totals, {each.number for each in releases if each.withdrawal})

    @classmethod
    def of_tables(cls, read: Callable[[str], list[dict[str, Any]]], tables: Mapping[str, str]) -> Self:
        """Read the published marts, which `tables` locates. `read` runs SQL in DuckDB or PostgreSQL."""
        releases = sums = []
        if table := tables.get("index_releases"):
            releases = read(f"select * from {table}")
        if table := tables.get("index_vintages"):
            sums = read(f"select release, fit_name, sum(index_value) as total from {table} group by 1, 2")
        return cls(
            {
                (row["release"], row["fit_name"]): (row["released_at"], row["input_fingerprint"])
                for row in releases
            },
            {(row["release"], row["fit_name"]): row["total"] or 0 for row in sums},
            # An earlier pyhousing published no such column.
            {row["release"] for row in releases if row.get("is_withdrawn")},
        )

    @classmethod
    def in_duckdb(cls, connection: Connection, tables: Mapping[str, str]) -> Self:
        """Read the marts in DuckDB. A table that is absent or unreadable holds nothing."""
        return cls.of_tables(partial(_rows_if_any, connection), tables)

    @property
    def last(self) -> int:
        return max((number for number, _ in [*self.origins, *self.totals]), default=0)

    def check_is_in(self, kept: "Record", place: str, keeper: object, anew: str) -> None:
        """Stop unless all that was published in `place` is also in `kept`, which `keeper` names."""
        differing = [key for key, origin in self.origins.items() if kept.origins.get(key) != origin]
        differing += [
            key
            for key, total in self.totals.items()
            if not math.isclose(kept.totals.get(key, math.nan), total, rel_tol=_SAME_SUM)
        ]
        if self.last > kept.last:
            problem = f"Release {self.last} was published, but {keeper} holds {kept.last}."
        elif differing:
            number, name = min(differing)
            problem = (
                f"Release {number} of '{name}' was published, but {keeper} holds another release {number}."
            )
        elif lost := self.withdrawn - kept.withdrawn:
            problem = f"Release {min(lost)} was published as withdrawn, but {keeper} lacks that withdrawal."
        else:
            return
        raise InputError(
            f"{problem} This run would overwrite the releases in {place}, so nothing was stored or published. "
            f"Restore the history's folder from its latest backup, or correct `index_history`. To start anew, {anew}."
        )


def _rows_if_any(connection: Connection, query: str) -> list[dict[str, Any]]:
    # A failed statement would end dbt's transaction, so this tries elsewhere.
    with suppress(duckdb.Error), connection.cursor() as trial:
        return list(trial.sql(query).to_arrow_table().to_pylist())
    return []
