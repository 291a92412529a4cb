"""Small pieces of SQL, among them the quoting that keeps users' names and values text."""

import json
import re
from collections.abc import Collection, Iterator
from functools import cache
from typing import Any

import duckdb

Connection = duckdb.DuckDBPyConnection
# Beyond this, a double no longer holds every whole number.
LARGEST_EXACT_DOUBLE = 2**53


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def unquote(quoted: str) -> str:
    return quoted[1:-1].replace('""', '"')


def literal(value: object) -> str:
    return "'" + str(value).replace("'", "''") + "'"


def column_types(connection: Connection, query: str) -> dict[str, str]:
    """Return the name and type of each column of a query, without running it."""
    return {row[0]: row[1] for row in connection.execute(f"describe {query}").fetchall()}


def scalar(connection: Connection, query: str) -> Any:
    """Return the first value of a query, or None when it has no rows."""
    rows = connection.execute(query).fetchall()
    return rows[0][0] if rows else None


def n_threads(connection: Connection) -> int:
    """Return how many threads an estimator may use. Beyond four they only wait for each other."""
    return min(int(scalar(connection, "select current_setting('threads')")), 4)


def is_numeric(sql_type: str) -> bool:
    return bool(re.fullmatch(r"\w*INT(EGER)?|DOUBLE|FLOAT|DECIMAL\([\d, ]+\)", sql_type))


def brief(error: Exception) -> str:
    """Return a DuckDB error on one line, without its echo of the query."""
    return " ".join(str(error).split("\nLINE ")[0].split())


def without_ending(query: str) -> str:
    """Return a query without its last semicolons and comments, so that it can stand in parentheses."""
    text = query.encode()
    for start, kind in reversed(duckdb.tokenize(query)):
        if kind != duckdb.token_type.comment and text[start:].strip() != b";":
            break
        text = text[:start]
    return text.decode()


def tidy_text(value: str) -> str:
    """Return SQL for the text trimmed and normalised, or null if none is left."""
    accented = f"nfc_normalize(replace(replace({value}, chr(160), ' '), chr(65279), ''))"
    plain = f"case when strlen({value}) = length({value}) then {value} else {accented} end"
    trimmed = f"nullif(trim({plain}, ' ' || chr(9) || chr(10) || chr(13) || chr(12288)), '')"
    # Trimming is slow, and few values need it.
    is_tidy = f"strlen({value}) = length({value}) and {value} >= '!' and ascii(({value})[-1]) > 32"
    return f"case when {is_tidy} then {value} else {trimmed} end"


@cache
def _parser() -> Connection:
    """Opening a database takes far longer than parsing does."""
    return duckdb.connect(config={"threads": 1})


@cache
def parse_tree(expression: str) -> dict[str, Any]:
    """Return DuckDB's own reading of a SQL expression, which is empty if it is none."""
    with _parser().cursor() as connection:
        found = json.loads(
            scalar(connection, f"select json_serialize_sql({literal(f'select ({expression}{chr(10)})')})")
        )
    return {} if found["error"] else dict(found["statements"][0]["node"].get("select_list", [{}])[0])


def referenced_columns(expression: str) -> tuple[str, ...]:
    """Return the names of the columns that a SQL expression reads, or none if it is no expression."""

    def names(node: Any, bound: Collection[str]) -> Iterator[str]:
        kind = node.get("class") if isinstance(node, dict) else None
        if kind == "COLUMN_REF" and node["column_names"][0] not in bound:
            yield node["column_names"][0]
        elif kind == "LAMBDA" and node.get("syntax_type") == "LAMBDA_KEYWORD":
            yield from names(node["expr"], [*bound, *names(node["lhs"], ())])
        elif isinstance(node, dict | list):
            for child in node.values() if isinstance(node, dict) else node:
                yield from names(child, bound)

    return tuple(dict.fromkeys(names(parse_tree(expression), ())))
