"""A fit's demeaned rows as batches for the solver's passes."""

import os
import pickle
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

import numpy as np
import pyarrow as pa

from pyhousing.core.sqltext import Connection, literal, scalar
from pyhousing.hedonic.design import Batch, Batches
from pyhousing.hedonic.plan import HedonicPlan
from pyhousing.numerics.arrays import Ints

# Rows stay in memory between passes up to this many values. Beyond it, they wait in a temporary file.
_KEPT_CELLS = 20_000_000
# Larger batches fall out of the processor's cache, and smaller ones add overhead.
_BATCH_ROWS = 1 << 16
_BATCH_CELLS = 1 << 20


def batches_by_segment(
    connection: Connection, demeaned: str, fit: HedonicPlan, sizes: Ints
) -> Iterator[Batches]:
    """Yield the rows of each segment, which has `sizes` of them. Every pass gives them in the same order."""
    names = ["outcome", *fit.columns(), *["size"] * fit.is_pairwise, *["weight"] * bool(fit.weights)]
    dense = [*(f"x_{i}" for i in range(len(fit.variables))), "y"]
    own = f"from {demeaned} where fit_name = {literal(fit.name)}"
    step, most = max(min(_BATCH_ROWS, _BATCH_CELLS // len(names)), 1), _KEPT_CELLS // len(names)

    def as_batches(parts: Iterable[pa.RecordBatch]) -> Iterator[Batch]:
        for rows in filter(len, parts):
            # Sums by group are far quicker with the groups in order.
            order = (
                np.argsort(rows[f"k_{fit.effects[0]}"].to_numpy()) if fit.effects else np.arange(len(rows))
            )
            matrix = np.empty((len(dense), len(rows)))
            for column, name in zip(matrix, dense, strict=True):
                rows[name].to_numpy().take(order, out=column, mode="clip")
            yield {name: rows[name].to_numpy().take(order) for name in names if name not in dense} | {
                "dense": matrix.T
            }

    for first, end in _segment_ranges(sizes, most):
        rows = own + f" and segment_number between {first} and {end - 1}" * bool(fit.by)
        query = f"select {', '.join(names)} {rows}"
        if end - first > 1:
            table = connection.sql(f"{query} order by segment_number").to_arrow_table()
            for start, stop in pairwise(np.cumsum([0, *sizes[first:end]])):
                yield list(as_batches(table[start:stop].combine_chunks().to_batches(step))).__iter__
        elif sizes[first] <= most:
            yield list(as_batches(connection.sql(query).to_arrow_reader(step))).__iter__
        else:
            with TemporaryFile(dir=_spill_folder(connection)) as file:
                yield _spilled(as_batches(connection.sql(query).to_arrow_reader(step)), file)


def _spill_folder(connection: Connection) -> Path | None:
    """Return the folder beside DuckDB's own temporary files if it is writable. The system's may be in memory."""
    folder = Path(scalar(connection, "select current_setting('temp_directory')") or "").parent
    return folder if os.access(folder, os.W_OK) else None


def _spilled(batches: Iterable[Batch], file: IO[bytes]) -> Batches:
    """Write the batches to a file, which is far quicker to read again than their query is."""
    starts = []
    for batch in batches:
        starts.append(file.tell())
        pickle.dump(batch, file, pickle.HIGHEST_PROTOCOL)

    def read() -> Iterator[Batch]:
        for start in starts:
            file.seek(start)
            # An unpickled array has a copy of its dtype, for which `np.add.at` is ten times slower.
            yield {name: values.view(values.dtype.type) for name, values in pickle.load(file).items()}

    return read


def _segment_ranges(sizes: Ints, most: int) -> Iterator[tuple[int, int]]:
    """Yield ranges of segments that have at most this many rows, or are a single one."""
    first, totals = 0, np.cumsum([0, *sizes])
    while first < len(sizes):
        end = max(int(np.searchsorted(totals, totals[first] + most, "right")) - 1, first + 1)
        yield first, end
        first = end
