"""Valuing homes with a published model, with no run and no dbt."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from pyhousing.core.fitting import one_model_at_a_time
from pyhousing.core.sqltext import Connection, brief, n_threads, unquote
from pyhousing.errors import InputError
from pyhousing.reading.config import FileOptions
from pyhousing.reading.files import Source, inspect_files
from pyhousing.reading.frames import as_arrow, as_source
from pyhousing.valuation.adapter.answers import Answers
from pyhousing.valuation.adapter.description import Description
from pyhousing.valuation.adapter.flags import Flagger
from pyhousing.valuation.adapter.home_list import HomeReader
from pyhousing.valuation.adapter.matching import Matcher
from pyhousing.valuation.adapter.stored import Stored

_NO_KNOWN_HOMES = "select null::varchar as property_id, null::varchar as features where false"
_ADVICE = {
    "date_format": "Write dates as 2020-04-30.",
    "decimal": "Write numbers with a decimal point, and no mark for thousands.",
    "encoding": "Save it as UTF-8.",
    "sheet": "Keep only the sheet of homes.",
}


@dataclass(frozen=True)
class Values:
    table: pa.Table
    # What may be wrong with the list, and then what is only worth knowing.
    warnings: list[str]
    notes: list[str]


class Valuer:
    """One valuation's model, loaded. `known` is a query for the homes from which a what-if can start."""

    def __init__(self, name: str, stored: Stored, known: str | None) -> None:
        self._name, self._stored, self._known, self._matcher = (
            name,
            stored,
            known or _NO_KNOWN_HOMES,
            Matcher(stored),
        )

    def value(self, connection: Connection, homes: Any, as_of: date | str | None, explain: bool) -> Values:
        """Value a frame, a dict of one home's columns, or a file. The rows keep their order."""
        day = _as_day(as_of) or date(1970, 1, 1) + timedelta(self._stored.as_of)
        description = self._stored.description
        try:
            with _sources(connection, homes, description) as sources:
                reader = HomeReader(connection, description, sources, FileOptions(), "homes", self._known)
                listed = self._matcher.match(
                    connection.sql(f"{reader.query(day)} order by 1").to_arrow_table()
                )
        except InputError as error:
            raise InputError(_without_settings(str(error))) from None
        except duckdb.Error as error:
            raise InputError(f"The homes do not have the types of the sales. {brief(error)}") from None
        flagger = Flagger(self._stored, listed, is_sold=False)
        answers = Answers(self._name, self._stored, listed, flagger)
        # Finding the threads, and holding back BLAS's, would take as long as valuing one home.
        is_long = len(listed.homes) > 1
        with one_model_at_a_time() if is_long else nullcontext():
            rows, tables = zip(*answers.tables(n_threads(connection) if is_long else 1, explain), strict=True)
        said = list(flagger.messages())
        return Values(
            pa.concat_tables(tables).take(np.argsort(np.concatenate(rows))),
            reader.warnings + [text for text, is_warning in said if is_warning],
            [text for text, is_warning in said if not is_warning],
        )


@contextmanager
def _sources(connection: Connection, homes: Any, description: Description) -> Iterator[list[Source]]:
    if isinstance(homes, str | PathLike):
        yield _files(connection, FileOptions(path=[fspath(homes)]), description)
        return
    table = as_arrow(homes, "homes")
    if not table.num_columns:
        raise InputError("The homes have no columns.")
    with as_source(connection, table, "The list of homes") as source:
        yield [source]


def _files(connection: Connection, options: FileOptions, description: Description) -> list[Source]:
    """Describe the files. An id's column, if they have one, marks their header."""
    names = ["property_id", *(unquote(part.sql) for part in description.id_parts)]
    for name in names:
        with suppress(InputError):
            return inspect_files(connection, options, Path.cwd(), [name], "homes")
    return inspect_files(connection, options, Path.cwd(), [], "homes")


def _without_settings(message: str) -> str:
    """The reader's advice names keys of the config, which a caller of `value` does not have."""
    for key, advice in _ADVICE.items():
        message = re.sub(rf"(?s)\w+ `homes[.]{key}`.*", advice, message)
    return re.sub(r"(?s)\s*\w+ `homes\b.*", "", message)


def _as_day(as_of: date | str | None) -> date | None:
    if isinstance(as_of, datetime):
        return as_of.date()
    if as_of is None or isinstance(as_of, date):
        return as_of
    try:
        return date.fromisoformat(as_of)
    except (TypeError, ValueError):
        raise InputError(f"`as_of` is {as_of!r}. Write the whole date, such as 2016-12-31.") from None
