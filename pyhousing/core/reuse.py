"""Finding the fits that an earlier run made with the same code, settings and values."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress

import duckdb

from pyhousing.core.sqltext import Connection


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def stored_fits(connection: Connection, tables: Sequence[str]) -> dict[str, str]:
    """Return the table that holds each earlier fit's results, by the fit's key."""
    stored: dict[str, str] = {}
    for table in tables:
        # A table that is absent, damaged or from an earlier release holds nothing to reuse.
        with suppress(duckdb.Error), connection.cursor() as trial:
            stored |= {
                key: table for (key,) in trial.execute(f"select distinct fit_key from {table}").fetchall()
            }
    return stored
