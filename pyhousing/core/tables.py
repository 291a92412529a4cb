"""The tables that dbt hands to a Python model, and the schemas of those it returns."""

import re
from collections.abc import Callable
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pyhousing.core.sqltext import Connection
from pyhousing.errors import HousingError

Relation = duckdb.DuckDBPyRelation
Model = Callable[[Any, Connection], Relation]


def explained(model: Model) -> Model:
    """Return a user's error as a row, which the macro `stop_on_errors` raises. dbt would show a traceback."""

    def run(dbt: Any, connection: Connection) -> Relation:
        try:
            return model(dbt, connection)
        except HousingError as error:
            try:
                connection.execute("select 1").fetchall()
            except duckdb.Error:
                connection.execute("rollback; begin")
            return one_row(connection, _pyhousing_error=f"pyhousing {type(error).__name__}: {error}")

    return run


def one_row(connection: Connection, **values: str) -> Relation:
    return connection.from_arrow(pa.Table.from_pylist([values]))


def as_sql(relation: Relation) -> str:
    return f"({relation.sql_query()})"


def table_name(reference: Relation) -> str:
    """Return the table behind `dbt.ref()`."""
    return re.sub(r"(?is)^\s*(select\s+\*\s+)?from\s+", "", reference.sql_query())


def read_arrays(connection: Connection, query: str, n_rows: int | None = None) -> dict[str, NDArray[Any]]:
    """Return a query's columns. Given `n_rows`, they must be numbers with no nulls, and are never held twice."""
    if n_rows is None:
        table = connection.sql(query).to_arrow_table()
        return {name: table[name].to_numpy() for name in table.column_names}
    batches, start = connection.sql(query).to_arrow_reader(1 << 17), 0
    arrays = {
        field.name: np.empty(n_rows, pa.array([], field.type).to_numpy().dtype) for field in batches.schema
    }
    for batch in batches:
        for name, array in arrays.items():
            array[start : start + len(batch)] = batch[name].to_numpy()
        start += len(batch)
    assert start == n_rows
    return arrays


_TYPES = {
    "text": pa.string(),
    "float": pa.float64(),
    "int": pa.int64(),
    "date": pa.date32(),
    "bool": pa.bool_(),
}


def columns(**names_by_type: str) -> pa.Schema:
    """Return a schema from space-separated names: `columns(text="term flag", float="estimate")`."""
    return pa.schema(
        [(name, _TYPES[kind]) for kind, names in names_by_type.items() for name in names.split()]
    )
