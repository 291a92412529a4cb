"""Running a model's fits, and returning their rows with the result tables nested inside."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import Lock
from typing import TypeVar

import duckdb
import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from pyhousing.core.plan import Fit
from pyhousing.core.results import SHARED_PARTS, Result
from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.tables import Relation, columns
from pyhousing.errors import FitError, HousingError

# DuckDB holds the nested values of 2,048 rows at once, so a large result goes on in further rows.
_CHUNK_ROWS = 500
_HEAD = columns(
    text="fit_name fit_key method outcome status message",
    bool="is_log_outcome is_sensitivity",
    int="n_obs chunk",
)
# dbt can run models side by side, and the first to end would lift the whole process's BLAS limit. Other last bits
# would then send a valuation's trees down other splits.
_ONE_MODEL_AT_A_TIME = Lock()

F = TypeVar("F", bound=Fit)


@contextmanager
def one_model_at_a_time() -> Iterator[None]:
    """Give a model one BLAS thread. Its matrices are small, and more only get in each other's way."""
    with _ONE_MODEL_AT_A_TIME, threadpool_limits(1):
        yield


def run_fits(
    connection: Connection,
    fits: Sequence[F],
    parts: dict[str, pa.Schema],
    estimate: Callable[[F, Result], None],
) -> Relation:
    """Estimate or reuse each fit, and return their rows. `parts` are the nested tables that `estimate` may add to.

    A fit that fails becomes a row that says why. The macro `stop_on_errors` decides whether the run goes on.
    """
    schemas = SHARED_PARTS | parts
    nested = [(part, pa.list_(pa.struct(list(own)))) for part, own in schemas.items()]
    schema = pa.schema([*_HEAD, *nested])
    tables = [schema.empty_table()]
    with one_model_at_a_time():
        for fit in fits:
            if fit.reused_from:
                tables.append(_reused(connection, fit).cast(schema))
                continue
            for name in fit.names():
                result = _attempt(fit, Result(name, schemas, warnings=[*fit.warnings]), estimate)
                tables.append(_rows(fit, result, schema))
    return connection.from_arrow(pa.concat_tables(tables))


def _attempt(fit: F, result: Result, estimate: Callable[[F, Result], None]) -> Result:
    try:
        estimate(fit, result)
    except FitError as error:
        return Result(result.name, result.schemas, result.n_obs, result.notes, [str(error)], has_failed=True)
    return result


def _rows(fit: Fit, result: Result, schema: pa.Schema) -> pa.Table:
    status = "failed" if result.has_failed else "warning" if result.warnings else "ok"
    message = " ".join(dict.fromkeys(result.warnings + result.notes)) or None
    flat = [
        pa.concat_tables(result.parts.get(part) or [own.empty_table()])
        for part, own in result.schemas.items()
    ]
    n_chunks = -(-max(*map(len, flat), 1) // _CHUNK_ROWS)
    head: list[object] = [result.name, fit.key, fit.method, fit.outcome_text, status, message]
    head += [fit.is_log, bool(fit.sensitivity_of), result.n_obs]
    cells = [
        *([value] * n_chunks for value in head),
        np.arange(n_chunks),
        *(_nested(table, n_chunks) for table in flat),
    ]
    return pa.table(cells, schema=schema)


def _nested(table: pa.Table, n_chunks: int) -> pa.Array:
    arrays = [
        column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns
    ]
    offsets = np.minimum(np.arange(n_chunks + 1) * _CHUNK_ROWS, len(table)).astype(np.int32)
    return pa.ListArray.from_arrays(offsets, pa.StructArray.from_arrays(arrays, fields=list(table.schema)))


def _reused(connection: Connection, fit: Fit) -> pa.Table:
    try:
        rows = connection.sql(f"from {fit.reused_from} where fit_key = {literal(fit.key)}").to_arrow_table()
    except duckdb.CatalogException:
        rows = []
    if not len(rows):
        raise HousingError(f"The stored results of '{fit.names()[0]}' are gone. Build `int_fit_plan+` again.")
    return rows
