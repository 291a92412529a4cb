"""The states' precision matrix, factored by eliminating the largest cluster one element at a time.

Given the other trends (the core), that cluster's elements are independent. Time and memory are therefore
linear in their number. The factor gives the marginal likelihood that a Kalman filter would.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.linalg import lapack, solve_triangular

from pyhousing.errors import FitError
from pyhousing.indices.paths import since_links
from pyhousing.indices.trends.model import Model
from pyhousing.indices.trends.priors import Sigmas
from pyhousing.numerics.arrays import Floats, Ints

# The core is factored in cubic time, and each copy of a coupling this large takes 3.2 GB.
MAX_CORE_STATES, MAX_COUPLING_ENTRIES = 6_000, 400_000_000


@dataclass(frozen=True)
class Gram:
    """X'WX in blocks. With m = periods - 1 and q core states, position q holds the returns themselves."""

    own: Floats  # (eliminated, m, m)
    coupling: Floats  # (eliminated, m, q + 1)
    core: Floats  # (q + 1, q + 1)


def core_size(model: Model) -> int:
    return (model.n_trends - model.n_eliminated) * (model.n_periods - 1)


class GramBuilder:
    def __init__(self, model: Model) -> None:
        self._model, self._core_clusters = model, model.order[:-1]
        q, m = core_size(model), model.n_periods - 1
        if q > MAX_CORE_STATES or model.n_eliminated * m * q > MAX_COUPLING_ENTRIES:
            raise FitError(
                f"`by` columns with {', '.join(f'{size:,}' for size in model.sizes) or 'no'} values are too many "
                f"for {model.n_periods:,} periods. Only one column may have many. Use a longer period, or "
                "fewer or coarser columns."
            )
        largest = model.order[-1:]
        self._cells = [self._cell_numbers([*largest, cluster]) for cluster in self._core_clusters]
        self._cells = self._cells or [self._cell_numbers(largest)]
        self._crossed = {pair: self._cell_numbers(pair) for pair in combinations(self._core_clusters, 2)}

    def _cell_numbers(self, clusters: Sequence[int]) -> Ints:
        model, cell = self._model, np.zeros(len(self._model.pairs), np.int64)
        for cluster in clusters:
            cell = cell * model.sizes[cluster] + model.elements[model.pairs.segment, cluster]
        return (cell * model.n_periods + model.pairs.first) * model.n_periods + model.pairs.second

    def _blocks(self, cells: Ints, weights: Floats, rows: int, columns: int) -> Floats:
        """Return D'WD for each cell, where D has -1 and +1 at a pair's periods: (rows, columns, m, m)."""
        n = self._model.n_periods
        links = np.bincount(cells, -weights, rows * columns * n * n).reshape(-1, n, n)
        links = links + links.transpose(0, 2, 1)
        links.reshape(-1, n * n)[:, :: n + 1] = -(links.reshape(-1, n) @ np.ones(n)).reshape(-1, n)
        return links.reshape(rows, columns, n, n)[:, :, 1:, 1:]

    def __call__(self, weights: Floats) -> Gram:
        model, m, q = self._model, self._model.n_periods - 1, core_size(self._model)
        n_outer, n_core = max(model.n_eliminated, 1), q // m
        coupling, core = np.empty((n_outer, m, q + 1)), np.zeros((q + 1, q + 1))
        coupling_blocks = coupling[:, :, :q].reshape(n_outer, m, n_core, m)
        core_blocks = core[:q, :q].reshape(n_core, m, n_core, m)

        def span(cluster: int) -> slice:
            return slice(model.rows[cluster][0], model.rows[cluster][-1] + 1)

        for cluster, cells in zip(self._core_clusters, self._cells, strict=False):
            blocks, rows = self._blocks(cells, weights, n_outer, model.sizes[cluster]), model.rows[cluster]
            coupling_blocks[:, :, span(cluster)] = blocks.transpose(0, 2, 1, 3)
            core_blocks[rows, :, rows] = core_blocks[span(cluster), :, 0] = blocks.sum(axis=0)
        if not self._core_clusters:
            blocks = self._blocks(self._cells[0], weights, n_outer, 1)
        coupling_blocks[:, :, 0] = own = blocks.sum(axis=1)
        core_blocks[0, :, 0] = own.sum(axis=0)
        for (earlier, later), cells in self._crossed.items():
            blocks = self._blocks(cells, weights, model.sizes[earlier], model.sizes[later])
            core_blocks[span(later), :, span(earlier)] = blocks.transpose(1, 2, 0, 3)

        # Only the core's lower triangle is filled and read.
        weighted = weights * model.returns
        scores = model.to_states(weighted)[:, 1:]
        coupling = coupling[: model.n_eliminated]
        coupling[:, :, q], core[q, :q] = scores[n_core:], scores[:n_core].ravel()
        # The 1 keeps the last pivot positive when the fit is exact.
        core[q, q] = weighted @ model.returns + 1
        return Gram(own[: model.n_eliminated], coupling, core)


@dataclass(frozen=True)
class Covariance:
    core: Floats  # (core trends, m, core trends, m)
    cross: Floats  # (eliminated, m, core trends, m)
    own: Floats  # (eliminated, m, m)

    def of_sum(self, rows: Sequence[int]) -> Floats:
        """Return the (periods, periods) covariance of the sum of some trends, at most one eliminated."""
        n_core, m = self.core.shape[:2]
        in_core = [row for row in rows if row < n_core]
        total = np.zeros((m + 1, m + 1))
        for row in rows:
            if row >= n_core:
                total[1:, 1:] += self.own[row - n_core]
            for other in in_core:
                block = self.core[row, :, other] if row < n_core else self.cross[row - n_core, :, other]
                total[1:, 1:] += block if row < n_core else block + block.T
        return total

    def of_changes(self, loadings: Floats, links: Ints) -> Floats:
        """As `Posterior.covariance_of`."""
        (root, on_core, rest), n_core = self._given_core, len(self.core)
        changes = since_links(np.eye(len(links)), links).T[:, 1:]
        shared = np.hstack([own[:, None] * changes for own in loadings[:n_core]]) @ root
        total = np.zeros((len(links), len(links)))
        for element in np.flatnonzero(loadings[n_core:].any(axis=1)):
            own = loadings[n_core + element, :, None] * changes
            shared += own @ on_core[element]
            total += own @ rest[element] @ own.T
        return total + shared @ shared.T

    def draw_errors(self, n_draws: int) -> Floats:
        """As `Posterior.draw_errors`."""
        (root, on_core, rest), (n_core, m) = self._given_core, self.core.shape[:2]
        normals = np.random.default_rng(0).standard_normal((n_core + len(rest), m, n_draws))
        shared = normals[:n_core].reshape(n_core * m, n_draws)
        own = on_core @ shared + np.linalg.cholesky(rest) @ normals[n_core:]
        errors = np.concatenate([(root @ shared).reshape(n_core, m, n_draws), own])
        return np.pad(errors.transpose(2, 0, 1), [(0, 0), (0, 0), (1, 0)])

    @cached_property
    def _given_core(self) -> tuple[Floats, Floats, Floats]:
        """The core's root, the other trends' loadings on its whitened states, and the covariances of what is left."""
        n_core, m = self.core.shape[:2]
        root = np.linalg.cholesky(self.core.reshape(n_core * m, -1))
        on_core = solve_triangular(root, self.cross.reshape(-1, n_core * m).T, lower=True).T.reshape(
            -1, m, n_core * m
        )
        return root, on_core, self.own - on_core @ on_core.transpose(0, 2, 1)


class Factor:
    """The Cholesky factor of the states' posterior precision, given weights and variances."""

    def __init__(self, model: Model, gram: Gram, trends: Sequence[Sigmas]) -> None:
        m, q = model.n_periods - 1, len(gram.core) - 1
        common, walks = model.step_variances(trends)
        n_core_walks = q // m - 1
        # Each eliminated block becomes the inverse of its own factor.
        self._inverses = gram.own + model.walk_precision / walks[n_core_walks:, None, None]
        for block in self._inverses:
            _cholesky(block)
            lapack.dtrtri(block.T, overwrite_c=True)
        self._whitened = (self._inverses @ gram.coupling).reshape(-1, q + 1)
        self._lower = gram.core - self._whitened.T @ self._whitened
        self._lower[:m, :m] += (model.to_independent.T / common) @ model.to_independent
        for number, variance in enumerate(walks[:n_core_walks], 1):
            own = slice(number * m, (number + 1) * m)
            self._lower[own, own] += model.walk_precision / variance
        _cholesky(self._lower)

        pivots = self._lower.diagonal()
        half_log_determinant = np.log(pivots[:q]).sum() - np.log(self._inverses.diagonal(0, 1, 2)).sum()
        half_log_prior_variance = (np.log(common).sum() + m * np.log(walks).sum()) / 2
        # With the states integrated out, less the terms in the weights alone.
        self.log_likelihood = float(
            -half_log_determinant - half_log_prior_variance - (pivots[q] ** 2 - 1) / 2
        )

    def draw(self, normals: Floats) -> Floats:
        """Return the posterior mean plus noise with the posterior's covariance, from (trends, m) normals."""
        q = len(self._lower) - 1
        flat = normals.ravel()
        return self._back_substitute(self._lower[q, :q] + flat[:q], self._whitened[:, q] + flat[q:])

    def solve(self, states: Floats) -> Floats:
        """Multiply by the posterior covariance."""
        q, m = len(self._lower) - 1, states.shape[1] - 1
        outer = (self._inverses @ states[q // m :, 1:, None]).ravel()
        core = np.append(states[: q // m, 1:], 0) - outer @ self._whitened
        return self._back_substitute(lapack.dtrtrs(self._lower.T, core, trans=1)[0][:q], outer)

    def _back_substitute(self, core: Floats, outer: Floats) -> Floats:
        n_outer, m = self._inverses.shape[:2]
        # A zero at position q leaves the returns' row out of the solve.
        core = lapack.dtrtrs(self._lower.T, np.append(core, 0))[0]
        states = np.zeros(((len(core) - 1) // m + n_outer, m + 1))
        states[: len(states) - n_outer, 1:] = core[:-1].reshape(-1, m)
        remainder = (outer - self._whitened @ core).reshape(n_outer, 1, m)
        states[len(states) - n_outer :, 1:] = (remainder @ self._inverses)[:, 0]
        return states

    def covariance(self) -> Covariance:
        (n_outer, m, _), q = self._inverses.shape, len(self._lower) - 1
        upper = lapack.dpotri(self._lower[:q, :q].T)[0]
        core = upper + np.triu(upper, 1).T
        cross, own = np.empty((n_outer, m, q)), np.empty((n_outer, m, m))
        for element, (inverse, whitened) in enumerate(
            zip(self._inverses, self._whitened.reshape(n_outer, m, q + 1), strict=True)
        ):
            response = -inverse.T @ whitened[:, :q]
            cross[element] = response @ core
            own[element] = inverse.T @ inverse + cross[element] @ response.T
        return Covariance(core.reshape(q // m, m, q // m, m), cross.reshape(n_outer, m, q // m, m), own)


def _cholesky(matrix: Floats) -> None:
    """Replace a C-ordered matrix by its lower factor. LAPACK sees the transpose, so it is told `upper`."""
    if lapack.dpotrf(matrix.T, overwrite_a=True, clean=True)[1]:
        raise np.linalg.LinAlgError("The states' precision matrix is not positive definite.")
