"""Columns of integer codes: their rows, their sums, their dummies and their nesting."""

import numpy as np
from scipy import sparse

from pyhousing.numerics.arrays import Floats, Ints

# A table of at most this many cells is kept dense.
_DENSE_CELLS = 1 << 23


def rows_by_code(codes: Ints, n_codes: int = 0) -> list[Ints]:
    """Return each code's rows, in order, for at least `n_codes` codes."""
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes, minlength=n_codes))[:-1])


def ranks_within(sorted_codes: Ints) -> Ints:
    """Return how many earlier rows have each row's code."""
    return np.arange(len(sorted_codes)) - np.searchsorted(sorted_codes, sorted_codes)


def decile_codes(values: Floats) -> Ints:
    """Return each value's tenth, from 0. Equal values stay together."""
    return np.searchsorted(np.quantile(values, np.arange(1, 10) / 10, method="lower"), values)


def summing_matrix(codes: Ints, weights: Floats | None = None) -> tuple[Ints, sparse.csr_array]:
    """Return the distinct codes, and the matrix that sums rows by code."""
    n, size = len(codes), int(codes.max(initial=0)) + 1
    positions: Ints
    if size > 16 * n:
        distinct, positions = np.unique(codes, return_inverse=True)
    else:
        occurs = np.zeros(size, bool)
        occurs[codes] = True
        distinct, positions = np.flatnonzero(occurs), (np.cumsum(occurs, dtype=np.int32) - 1)[codes]
    values = np.ones(n) if weights is None else weights
    starts = np.arange(n + 1, dtype=np.int32)
    return distinct, sparse.csc_array((values, positions, starts), shape=(len(distinct), n)).tocsr()


class Totals:
    """Sums by two codes, of values that come in any order. Memory follows the cells that occur."""

    def __init__(self, n_rows: int, n_columns: int) -> None:
        self._shape = (n_rows, n_columns)
        self._dense = np.zeros(n_rows * n_columns) if n_rows * n_columns <= _DENSE_CELLS else None
        self._sum = sparse.csr_array(self._shape)
        self._pending: list[tuple[Ints, Ints, Floats]] = []

    def add(self, rows: Ints, columns: Ints, values: Floats) -> None:
        if self._dense is not None:
            np.add.at(self._dense, rows * self._shape[1] + columns, values)
            return
        self._pending.append((rows.astype(np.int32), columns.astype(np.int32), values))
        if sum(len(each[0]) for each in self._pending) > max(self._sum.nnz // 4, 1 << 21):
            self._merge()

    def add_rows(self, rows: Ints, matrix: sparse.csr_array, factors: Floats) -> None:
        """Add each row of a matrix, times its factor, to the row that `rows` names."""
        widths = np.diff(matrix.indptr)
        self.add(np.repeat(rows, widths), matrix.indices, matrix.data * np.repeat(factors, widths))

    def matrix(self) -> sparse.csr_array:
        if self._dense is not None:
            cells = np.flatnonzero(self._dense != 0)
            starts = np.searchsorted(cells, np.arange(self._shape[0] + 1) * self._shape[1])
            return sparse.csr_array((self._dense[cells], cells % self._shape[1], starts), shape=self._shape)
        self._merge()
        return self._sum

    def _merge(self) -> None:
        if self._pending:
            rows, columns, values = map(np.concatenate, zip(*self._pending, strict=True))
            self._pending.clear()
            self._sum += sparse.csr_array((values, (rows, columns)), shape=self._shape)


def indicators(codes: Ints) -> sparse.csr_array:
    """Return (rows, levels) dummies for the levels that occur."""
    return summing_matrix(codes)[1].T.tocsr()


def is_nested(codes: Ints, wider: Ints) -> bool:
    """Whether each level of `codes` lies inside one level of `wider`."""
    return len(np.unique(codes.astype(np.int64) << 32 | wider)) == len(np.unique(codes))
