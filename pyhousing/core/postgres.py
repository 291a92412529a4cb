"""Connecting to PostgreSQL through ADBC. libpq takes the password from PGPASSWORD or the password file."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from pyhousing.errors import ConfigError, HousingError

_CONNECT_SECONDS = 30
# By what the server says. The driver gives no SQLSTATE for an error while it copies rows.
_REMEDIES = {
    "password": "The password comes from PGPASSWORD or ~/.pgpass.",
    "lock timeout": "Another transaction holds a lock that this run needs, and `pg_stat_activity` shows which. "
    "End that transaction and run again, or wait longer with PGOPTIONS='-c lock_timeout=10min'.",
    "no equivalent in encoding": "Use a database in UTF8, or replace that character with `sales.derive`.",
    "invalid byte sequence": "The database holds text that is not in its encoding. Mend it in a query, with "
    "convert_from().",
}


@contextmanager
def transaction(url: str, failure: str, kind: type[HousingError] = HousingError) -> Iterator[Any]:
    """Yield a cursor. What it does not commit is undone, and an error becomes a message that starts with `failure`."""
    try:
        from adbc_driver_postgresql import dbapi
    except ImportError:
        raise ConfigError("PostgreSQL needs: pip install 'pyhousing[postgres]'") from None
    if "connect_timeout" not in url and "PGCONNECT_TIMEOUT" not in os.environ:
        url += f"{'&' if '?' in url else '?'}connect_timeout={_CONNECT_SECONDS}"
    opened = []
    try:
        opened.append(connection := dbapi.connect(url, autocommit=True))
        opened.append(cursor := connection.cursor())
        # The driver would begin one only at the first query, and not at a script.
        # It takes all text for UTF-8, and the server converts only when asked to.
        cursor.executescript("set client_encoding = 'UTF8'; begin")
        yield cursor
    except (dbapi.Error, ConnectionError) as error:
        raise kind(f"{failure}: {explain(error)}") from None
    finally:
        for each in reversed(opened):
            with suppress(dbapi.Error):
                each.close()


def explain(error: Exception) -> str:
    text = re.sub(r"(?s)^.*?\[libpq\] (.*?ERROR: +|Failed to [\w ]+: )?", "", str(error))
    text = " ".join(re.split(r"\nLINE \d|\s*(?:SQLSTATE|Query was):", text)[0].split()).rstrip(".") + "."
    return " ".join([text, *(remedy for cause, remedy in _REMEDIES.items() if cause in text)])
