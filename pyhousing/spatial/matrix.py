"""A design matrix whose dummies stay sparse through lags, filters and differences."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pyhousing.numerics.arrays import Bools, Floats, Ints

# The lag of a dummy has an entry for each neighbour, so it is made this many rows at a time unless it is kept.
BLOCK_ROWS = 1 << 15

Names = Sequence[str | None]


@dataclass(frozen=True)
class Matrix:
    """A design matrix: its sparse columns, then its dense ones.

    Attributes:
        coded: The sparse columns, such as dummies, as (rows, columns).
        dense: The other columns, as (rows, columns).
        names: The columns' names, for reporting. Those beyond its end get None.
    """

    coded: sparse.csr_array
    dense: Floats
    names: Names = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", [*self.names, *[None] * (self.n_columns - len(self.names))])

    @classmethod
    def of(cls, dense: Floats) -> "Matrix":
        """Return a matrix with only these dense columns."""
        return cls(sparse.csr_array((len(dense), 0)), dense)

    @property
    def n_coded(self) -> int:
        return int(self.coded.shape[1])

    @property
    def n_columns(self) -> int:
        return self.n_coded + int(self.dense.shape[1])

    def __len__(self) -> int:
        return len(self.dense)

    def __matmul__(self, values: Floats) -> Floats:
        return np.asarray(self.coded @ values[: self.n_coded] + self.dense @ values[self.n_coded :])

    def transposed_times(self, values: Floats) -> Floats:
        return np.concatenate([self.coded.T @ values, self.dense.T @ values])

    def cross(self, other: "Matrix") -> Floats:
        """Return the cross-products of these columns with the other's."""
        if other is self:
            mixed = self.coded.T @ self.dense
            return np.block(
                [[(self.coded.T @ self.coded).toarray(), mixed], [mixed.T, self.dense.T @ self.dense]]
            )
        by_coded = [(self.coded.T @ other.coded).toarray(), (other.coded.T @ self.dense).T]
        return np.hstack([np.vstack(by_coded), self.transposed_times(other.dense)])

    def premultiplied(self, operator: sparse.csr_array, names: Names = ()) -> "Matrix":
        return Matrix(operator @ self.coded, operator @ self.dense, names)

    def names_after(self, operator: str) -> Names:
        """Return the columns' names once an operator is applied, such as `W(age)`."""
        return [name and f"{operator}({name})" for name in self.names]

    def for_lagging(self, weights: sparse.csr_array) -> tuple["Matrix", Ints]:
        """Return the matrix with its common dummies made dense, and each column's former position.

        A dummy that the average row's neighbours include has a lag with few zeros, and dense products are quicker.
        """
        counts = np.bincount(self.coded.indices, minlength=self.n_coded)
        is_common = counts * (weights.nnz / len(self)) >= len(self)
        dense = np.hstack([self.coded[:, is_common].toarray(), self.dense])
        order = np.append(np.argsort(is_common, kind="stable"), np.arange(self.n_coded, self.n_columns))
        return Matrix(self.coded[:, ~is_common], dense), order

    def filtered(self, rho: float, weights: sparse.csr_array) -> "Matrix":
        """Return (I - rho W) times this matrix."""
        return Matrix(self.coded - rho * (weights @ self.coded), self.dense - rho * (weights @ self.dense))

    def rows(self, block: slice) -> "Matrix":
        return Matrix(self.coded[block], self.dense[block])

    def with_dense(self, *columns: Floats, names: Names = ()) -> "Matrix":
        return Matrix(self.coded, np.column_stack([self.dense, *columns]), [*self.names, *names])

    def columns(self, positions: Ints | Bools) -> "Matrix":
        """Keep these columns, in their order here."""
        kept = np.arange(self.n_columns)[positions]
        # Unlike an index, `take` leaves the rows contiguous, which SciPy's products would otherwise do each time.
        dense = self.dense.take(kept[kept >= self.n_coded] - self.n_coded, axis=1)
        return Matrix(self.coded[:, kept[kept < self.n_coded]], dense, [self.names[i] for i in kept])

    @classmethod
    def beside(cls, parts: Sequence["Matrix"]) -> "Matrix":
        """Return the parts' sparse columns, and then their dense ones."""
        names = [name for part in parts for name in part.names[: part.n_coded]]
        names += [name for part in parts for name in part.names[part.n_coded :]]
        coded = sparse.hstack([part.coded for part in parts], format="csr")
        return cls(coded, np.hstack([part.dense for part in parts]), names)


@dataclass(frozen=True)
class Filtered:
    """(I - `rho` W) times `matrix`, with `weights` as W, never written out."""

    matrix: Matrix
    rho: float
    weights: sparse.csr_array

    def __matmul__(self, values: Floats) -> Floats:
        product = self.matrix @ values
        return np.asarray(product - self.rho * (self.weights @ product))

    def transposed_times(self, values: Floats) -> Floats:
        return self.matrix.transposed_times(values - self.rho * (self.weights.T @ values))
