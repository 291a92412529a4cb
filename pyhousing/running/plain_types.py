"""Derived columns can have any type, and BI tools read only plain ones."""

from pyhousing.core.sqltext import (
    LARGEST_EXACT_DOUBLE,
    Connection,
    column_types,
    is_numeric,
    quote,
    scalar,
)

_PLAIN = {
    "VARCHAR",
    "BOOLEAN",
    "DATE",
    "TIMESTAMP",
    "DOUBLE",
    "FLOAT",
    "BIGINT",
    "INTEGER",
    "SMALLINT",
    "TINYINT",
}


def plain_columns(connection: Connection, table: str) -> str:
    """Return a query for the table as it is published."""
    values = []
    for name, kind in column_types(connection, f"from {table}").items():
        plain = kind if kind in _PLAIN else "VARCHAR"
        if kind not in _PLAIN and is_numeric(kind):
            plain = _number_type(connection, table, quote(name))
        values.append(f"{quote(name)}::{plain} as {quote(name)}")
    return f"select {', '.join(values)} from {table}"


def _number_type(connection: Connection, table: str, column: str) -> str:
    """Return DOUBLE, unless that would round a column of whole numbers."""
    query = f"""
        select case
            when max(abs({column}::double)) < {LARGEST_EXACT_DOUBLE} or bool_and({column} % 1 = 0) is not true
                then 'DOUBLE'
            when count(try_cast({column} as bigint)) = count({column}) then 'BIGINT'
            when count(try_cast({column} as decimal(38, 0))) = count({column}) then 'DECIMAL(38,0)'
            else 'VARCHAR'
        end from {table}
    """
    return str(scalar(connection, query))
