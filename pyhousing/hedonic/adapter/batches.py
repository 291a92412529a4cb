"""A fit's demeaned rows as batches for the solver's passes."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
import pyarrow as pa

from pyhousing.core.sqltext import Connection, literal
from pyhousing.hedonic.design import Batch, Batches
from pyhousing.hedonic.plan import HedonicPlan
from pyhousing.numerics.arrays import Ints

# Rows are kept between passes up to this many values. Beyond it, each pass reads them again.
_KEPT_CELLS = 20_000_000
_BATCH_ROWS = 1 << 16
_BATCH_CELLS = 1 << 21


def batches_by_segment(
    connection: Connection, demeaned: str, fit: HedonicPlan, sizes: Ints, in_one_order: bool = False
) -> Iterator[Batches]:
    """`sizes` are the segments' rows. With `in_one_order`, every pass gives the rows in the same order."""
    names = ["outcome", *fit.columns(), *["size"] * fit.is_pairwise, *["weight"] * bool(fit.weights)]
    dense = [*(f"x_{i}" for i in range(len(fit.variables))), "y"]
    own = f"from {demeaned} where fit_name = {literal(fit.name)}"
    step, most = max(min(_BATCH_ROWS, _BATCH_CELLS // len(names)), 1), _KEPT_CELLS // len(names)

    def as_batch(rows: pa.RecordBatch) -> Batch:
        # Copies, since a view would keep every column of the Arrow batch alive.
        others = {name: rows[name].to_numpy().copy() for name in names if name not in dense}
        return others | {"dense": np.array([rows[name].to_numpy() for name in dense]).T}

    def read(query: str) -> Iterator[Batch]:
        return (as_batch(rows) for rows in connection.sql(query).to_arrow_reader(step) if len(rows))

    for first, end in _runs(sizes, most):
        rows = own + f" and segment_number between {first} and {end - 1}" * bool(fit.by)
        query = f"select {', '.join(names)} {rows}"
        if end - first > 1:
            table = connection.sql(f"{query} order by segment_number").to_arrow_table()
            for start, stop in pairwise(np.cumsum([0, *sizes[first:end]])):
                yield [
                    as_batch(each)
                    for each in table[start:stop].combine_chunks().to_batches(step)
                    if len(each)
                ].__iter__
        elif sizes[first] <= most:
            yield list(read(query)).__iter__
        elif in_one_order:
            connection.execute(f"create or replace temp table pyhousing_rows as {query}")
            yield lambda: read("from pyhousing_rows order by rowid")
            connection.execute("drop table pyhousing_rows")
        else:
            yield partial(read, query)


def _runs(sizes: Ints, most: int) -> Iterator[tuple[int, int]]:
    """Yield ranges of segments that have at most this many rows, or are a single one."""
    first, totals = 0, np.cumsum([0, *sizes])
    while first < len(sizes):
        end = max(int(np.searchsorted(totals, totals[first] + most, "right")) - 1, first + 1)
        yield first, end
        first = end
