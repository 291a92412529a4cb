"""What is assigned to submarkets: single sales, or whole areas through their cross-products.

Rows are [regressors, outcome], and an equation is its coefficients negated, then 1. Both kinds of unit give `sizes`,
their numbers of sales; `squares`, the (submarkets, units) sums of squared residuals; and `grams`, each submarket's
cross-products given its shares of the units.
"""

from typing import Self

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import rows_by_code


class Sales:
    def __init__(self, rows: Floats) -> None:
        self.rows, self.sizes = rows, np.ones(len(rows))

    def squares(self, equations: Floats) -> Floats:
        return (equations @ self.rows.T) ** 2

    def grams(self, shares: Floats) -> Floats:
        return np.array([(self.rows.T * share) @ self.rows for share in shares])

    def subset(self, units: Ints) -> Self:
        return type(self)(self.rows[units])


class Areas:
    def __init__(self, products: Floats, sizes: Floats) -> None:
        self._products, self.sizes = products, sizes

    @classmethod
    def of(cls, rows: Floats, area: Ints) -> Self:
        """Areas are numbered from 0, with none missing."""
        parts = (rows[members] for members in rows_by_code(area))
        return cls(np.array([part.T @ part for part in parts]), np.bincount(area).astype(float))

    def squares(self, equations: Floats) -> Floats:
        outer = (equations[:, :, None] * equations[:, None]).reshape(len(equations), -1)
        return np.maximum(outer @ self._products.reshape(len(self.sizes), -1).T, 0)

    def grams(self, shares: Floats) -> Floats:
        return np.tensordot(shares, self._products, 1)

    def subset(self, units: Ints) -> Self:
        return type(self)(self._products[units], self.sizes[units])


Units = Sales | Areas
