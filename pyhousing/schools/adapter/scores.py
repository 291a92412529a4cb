"""The staging model that reads test results. SQL turns them into quality."""

import re
from datetime import date
from pathlib import Path
from typing import Any

import pyarrow as pa

from pyhousing.core.sqltext import Connection, quote
from pyhousing.core.tables import Relation, columns
from pyhousing.errors import InputError
from pyhousing.reading.dates import date_text_sql
from pyhousing.reading.lookup import read_lookup
from pyhousing.sales.scope import Scope
from pyhousing.schools.config import Schools, Scores

_SHARES = ["share_4", "share_3", "share_2", "share_1"]
_SCHEMA = columns(
    text="level school subject grade", date="published", float=" ".join(["pupils", "score", *_SHARES])
)
_RESULT = ("school", "published", "subject", "grade")
# Results that are dated only by their school year count as known from the September after it.
_PUBLISHED_MONTH = 9


def input_scores(connection: Connection, schools: Schools, base_dir: Path) -> Relation:
    rows = [
        row | {"level": name}
        for name, level in schools.levels().items()
        if level.scores
        for row in _read(connection, level.scores, base_dir, f"schools.{name}.scores")
    ]
    return connection.from_arrow(pa.Table.from_pylist(rows, _SCHEMA))


def _read(connection: Connection, scores: Scores, base_dir: Path, setting: str) -> list[dict[str, Any]]:
    named = {"school": scores.school, "subject": scores.subject, "grade": scores.grade}
    measured = {"pupils": scores.pupils, "score": scores.score}
    measured |= zip(_SHARES, scores.proficiency, strict=False)
    texts, numbers = ({key: name for key, name in each.items() if name} for each in (named, measured))
    when = str(scores.date or scores.year)
    table = read_lookup(connection, scores, base_dir, setting, [when, scores.school], list(numbers.values()))
    scope = Scope(connection, {name: conversion.type for name, conversion in table.conversions.items()})
    values = [f"{scope.value(name, f'{setting}.{key}').sql}::varchar as {key}" for key, name in texts.items()]
    values += [f"{quote(table.name(name))}::double as {key}" for key, name in numbers.items()]
    # A suppressed cell, such as <10 or *, is no number, so its row says nothing.
    conditions = [f"{quote(table.name(name))} is not null" for name in [scores.school, *numbers.values()]]
    conditions += [scope.condition(scores.where, f"{setting}.where")] if scores.where else []
    query = f"""
        select _file, _row, {date_text_sql(quote(table.name(when)))} as _when, {", ".join(values)}
        from {table.rows} where {" and ".join(conditions)}
    """
    rows: list[dict[str, Any]] = connection.sql(query).to_arrow_table().to_pylist()
    if not rows:
        raise InputError(f"{setting}: no row has a school and a score. Check `where` and the columns' names.")
    dates = table.dates(when) if scores.date else {}
    for row in rows:
        text = row["_when"] or ""
        row["published"] = dates.get(row["_file"], {}).get(text) if scores.date else _after_school_year(text)
        if row["published"] is None:
            raise InputError(
                f"{row['_file']}, row {row['_row']}: '{text}' in column '{when}' is no "
                f"{'date' if scores.date else 'year'}. Name dates under `{setting}.date`, and years under `year`."
            )
    if scores.subject and scores.grade:
        _check_each_result_is_there_once(rows, setting)
    return rows


def _check_each_result_is_there_once(rows: list[dict[str, Any]], setting: str) -> None:
    seen: dict[tuple[object, ...], int] = {}
    for row in rows:
        if (first := seen.setdefault(tuple(row[key] for key in _RESULT), row["_row"])) != row["_row"]:
            raise InputError(
                f"{row['_file']}, rows {first} and {row['_row']}: {row['school']} has two results for one year, "
                f"subject and grade. Choose one with `{setting}.where`, or give namesakes different names."
            )


def _after_school_year(text: str) -> date | None:
    match = re.fullmatch(r"([12]\d{3})(?:\.0|(\s*[-/–]\s*(?:\d\d)?(\d\d)))?", text)
    if not match or (match[2] and int(match[3]) != (int(match[1]) + 1) % 100):
        return None
    return date(int(match[1]) + bool(match[2]), _PUBLISHED_MONTH, 1)
