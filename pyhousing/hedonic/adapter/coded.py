"""Reading the codes that SQL gave to a model's categorical columns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from pyhousing.core.sqltext import Connection
from pyhousing.errors import FitError
from pyhousing.hedonic.design import Block, Factor, Multiplier
from pyhousing.hedonic.terms import FactorPart, MultiplierPart, RegressionPlan

# Their cross-products are dense, so memory grows with the square of this and time with its cube.
MAX_DUMMIES = 3_000

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Levels:
    """The table of each coded column's levels."""

    connection: Connection
    table: str

    def sizes(self, fit: RegressionPlan, segment: int) -> dict[int, int]:
        query = f"select key_number, count(*) from {self.table} where fit_name = ? and segment_number = ? group by all"
        return dict(self.connection.execute(query, [fit.name, segment]).fetchall())

    def labels(self, fit: RegressionPlan, key: int, segment: int = 0) -> list[str]:
        query = f"select label from {self.table} where fit_name = ? and segment_number = ?"
        query += " and key_number = ? order by code"
        return [label for (label,) in self.connection.execute(query, [fit.name, segment, key]).fetchall()]

    def blocks(self, fit: RegressionPlan, segment: int = 0) -> list[Block]:
        def part(spec: FactorPart | MultiplierPart) -> Factor | Multiplier:
            if isinstance(spec, MultiplierPart):
                return Multiplier(spec.name, f"v_{spec.multiplier}")
            labels, base = self.labels(fit, spec.key, segment), fit.bases.get(spec.name)
            labels = [spec.labels[int(label)] for label in labels] if spec.labels else labels
            # An index does not depend on these bases, so a segment that lacks one takes its first level.
            return Factor(spec.name, f"k_{spec.key}", labels, None if fit.by and base not in labels else base)

        return [Block([part(spec) for spec in block]) for block in fit.blocks]


def check_dummies(count: int) -> None:
    if count > MAX_DUMMIES:
        raise FitError(
            f"The model has {count:,} dummies and the limit is {MAX_DUMMIES:,}. Use coarser effects."
        )


def categorical_terms(blocks: list[Block], columns: Columns) -> tuple[list[str], sparse.csr_array]:
    """Return the names and columns of every level but the bases."""
    n, names, parts = len(columns["y"]), list[str](), []
    for block in blocks:
        if np.prod(block.shape, dtype=float) > 10 * MAX_DUMMIES:
            raise FitError(
                f"A categorical term has over {MAX_DUMMIES:,} levels, the limit. Use a coarser one."
            )
        counts = {f.column: np.bincount(columns[f.column], minlength=len(f.labels)) for f in block.factors}
        terms, (cell, value) = block.terms(counts), block.cells(columns)
        names += terms.values()
        cells = sparse.csr_array((value, cell, np.arange(n + 1)), shape=(n, int(np.prod(block.shape))))
        parts.append(cells[:, list(terms)])
    return names, sparse.hstack([sparse.csr_array((n, 0)), *parts], format="csr")
