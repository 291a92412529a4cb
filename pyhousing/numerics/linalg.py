"""Solving normal equations that may be singular."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Bools, Floats, Ints

# A column is collinear when less than this share of its sum of squares is left unexplained.
COLLINEAR = 1e-10
# With less than this share left, cross-products have lost half the digits of its coefficient.
_NEARLY_COLLINEAR = 1e-8
# What is left in a column's last four digits, as a share of its sum of squares, is rounding error.
_ROUNDING_ERROR = 1e-24
# A kept column that makes up less of a dropped one than this, the root of COLLINEAR, is not named as its cause.
_NEGLIGIBLE_LOADING = 1e-5
_MOST_ITERATIONS = 20_000


@dataclass(frozen=True)
class Independent:
    """A set of columns without the collinear ones."""

    kept: Ints
    # For each dropped column, the kept ones that it is a combination of.
    dropped: dict[int, list[int]]
    # The kept columns times this are orthonormal.
    whitening: Floats

    @property
    def inverse(self) -> Floats:
        return self.whitening @ self.whitening.T


def independent_columns(gram: Floats, sizes: Floats) -> Independent:
    """Keep each column that the earlier ones do not explain, and invert what is kept.

    `sizes` are the sums of squares that each column's remainder is measured against.
    """
    scale = np.sqrt(np.where(sizes > 0, sizes, 1.0))
    scaled = gram / np.outer(scale, scale)
    factor = np.zeros_like(scaled)
    kept: list[int] = []
    dropped = {}
    for column in range(len(scaled)):
        rank = len(kept)
        remainder = scaled[column:, column] - factor[column:, :rank] @ factor[column, :rank]
        if remainder[0] > COLLINEAR:
            factor[column:, rank] = remainder / np.sqrt(remainder[0])
            kept.append(column)
        else:
            loadings = linalg.solve_triangular(factor[kept, :rank].T, factor[column, :rank])
            shares = np.abs(loadings) * np.sqrt(np.diag(scaled)[kept])
            dropped[column] = [kept[i] for i in np.flatnonzero(shares > _NEGLIGIBLE_LOADING)]
    whitening = linalg.solve_triangular(factor[kept, : len(kept)].T, np.eye(len(kept))) / scale[kept, None]
    return Independent(np.array(kept, np.int64), dropped, whitening)


def conditioning(gram: Floats, rows: Iterable[Floats], is_kept: Bools, centring: Floats) -> Floats | None:
    """Return the matrix that replaces each nearly collinear column by its residual on the earlier kept ones.

    The cube of a year is such a column. With none, return None and leave `rows` unread.

    Args:
        gram: The cross-products of the centred columns.
        rows: Those columns, in blocks of rows.
        is_kept: The columns that `independent_columns` kept.
        centring: What centring took off each sum of squares. The rounding error depends on it.
    """
    squares, mixing, is_kept = np.diag(gram), np.eye(len(gram)), is_kept.copy()
    distinct = independent_columns(gram, squares * _NEARLY_COLLINEAR / COLLINEAR).kept
    close = np.setdiff1d(np.flatnonzero(squares > 0), distinct)
    # R of a QR decomposition, unlike the cross-products, does not square the condition number.
    root = np.empty((0, len(gram)))
    for block in rows if len(close) else ():
        root = np.asarray(np.linalg.qr(np.vstack([root, block]), "r"))
    for column in close:
        earlier = np.flatnonzero(is_kept[:column])
        basis = root @ mixing[:, earlier]
        sizes = np.linalg.norm(basis, axis=0)
        loadings = np.linalg.lstsq(basis / sizes, root[:, column])[0] / sizes
        left = np.sum((root[:, column] - basis @ loadings) ** 2)
        is_kept[column] = left > _ROUNDING_ERROR * (squares[column] + centring[column])
        if is_kept[column]:
            mixing[:, column] -= mixing[:, earlier] @ loadings
    return mixing if np.triu(mixing, 1).any() else None


def conjugate_gradients(
    multiply: Callable[[Floats], Floats], diagonal: Floats, targets: Floats, sizes: Floats
) -> Floats:
    """Solve semi-definite normal equations for many targets, each to 1e-11 of its root sum of squares."""
    solution, residual = np.zeros_like(targets), targets.copy()
    direction = residual / diagonal[:, None]
    norm = np.einsum("ij,ij->j", residual, direction)
    for _ in range(_MOST_ITERATIONS):
        active = norm > 1e-22 * sizes
        if not active.any():
            return solution
        product = multiply(direction)
        curvature = np.einsum("ij,ij->j", direction, product)
        step = np.divide(norm, curvature, out=np.zeros_like(norm), where=active)
        solution += step * direction
        residual -= step * product
        scaled = residual / diagonal[:, None]
        previous, norm = norm, np.einsum("ij,ij->j", residual, scaled)
        direction = scaled + np.divide(norm, previous, out=np.zeros_like(norm), where=active) * direction
    raise FitError("The absorbed effects are too weakly linked to separate. Absorb fewer or coarser ones.")
