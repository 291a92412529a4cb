"""A fitted valuation model, which values any home: trend model, neighbours, trees, the home's own history, margins.

It is made of arrays, numbers and text alone, so that it can be stored.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints, Rows
from pyhousing.numerics.parallel import map_in_order
from pyhousing.valuation.cells import Cells
from pyhousing.valuation.comparables import N_COMPARABLES, Catalogue, Comparables, Described, adjust, choose
from pyhousing.valuation.doubts import Doubts, Spreads, find_doubts
from pyhousing.valuation.forests import Forests, ModelledHomes
from pyhousing.valuation.history import History, find_resales
from pyhousing.valuation.homes import Homes, in_chunks
from pyhousing.valuation.margins import Margins
from pyhousing.valuation.neighbors import Evidence, Kriged, Neighbors
from pyhousing.valuation.places import Nesting, Places, mend_from_finer
from pyhousing.valuation.support import Support
from pyhousing.valuation.surroundings import Surroundings
from pyhousing.valuation.trend.effects import HISTORY, MARKET, PLACE, Effects, features_worth

# Homes are valued this many at a time, and compared with their pools in batches that fit the processor's cache.
_CHUNK, _BATCH = 2048, 128


@dataclass(frozen=True)
class Valued(Rows):
    # (homes, parts) in log price. They add up to the log value.
    parts: Floats
    # The log value less that of the typical home on the same day.
    gap: Floats
    # (homes, 2): below and above the log value, before their calibration.
    margins: Floats
    # The position among the sales of each home's last sale up to its date, or -1.
    previous: Ints
    doubts: Doubts
    comparables: Comparables

    @property
    def log_value(self) -> Floats:
        return np.asarray(self.parts.sum(axis=1))


@dataclass(frozen=True)
class Model:
    # The sales in order of date, with their numbers cleaned and their codes mended.
    sales: Homes
    price: Floats
    # Each sale's log price less its value without its history, and each home's last sale or -1.
    residuals: Floats
    last_sales: Ints
    # The size of a typical residual.
    unit: float
    support: Support
    nestings: list[Nesting]
    cells: Cells
    places: Places
    effects: Effects
    neighbors: Neighbors
    forests: Forests
    history: History | None
    margins: Margins
    spreads: Spreads
    catalogue: Catalogue

    def value(
        self, homes: Homes, threads: int = 1, with_parts: bool = True, with_comparables: bool = True
    ) -> Valued:
        """Value at least one home, each on its own day. No home's answer depends on the others.

        Without `with_parts`, the trees' whole effect goes to the market's part, which is quicker.
        """
        rows, valued = zip(*self.value_in_chunks(homes, threads, with_parts, with_comparables), strict=True)
        return Valued.joined(valued)[np.argsort(np.concatenate(rows))]

    def value_in_chunks(
        self, homes: Homes, threads: int = 1, with_parts: bool = True, with_comparables: bool = True
    ) -> Iterator[tuple[Ints, Valued]]:
        """Yield some of the homes' rows at a time, with their values."""
        given = replace(
            homes if self.cells.n_mapped else homes.off_the_map(), previous=self.last_sales_until(homes)
        )
        filled = mend_from_finer(self.support.cleaned(given), self.nestings, self.places.missing_codes)
        cells, distances = self.cells.of(filled.homes)

        def value_chunk(rows: Ints) -> tuple[Ints, Valued]:
            mended = self.places.mend(filled[rows], cells[rows], self.sales, self.cells)
            modelled, comparables = self._compare(mended.homes, cells[rows], with_comparables)
            is_far = distances[rows] > self.cells.far_distance
            doubts, variance = find_doubts(
                given[rows], mended, is_far, self.support, self.places, self.effects, self.spreads
            )
            variance += np.maximum(modelled.neighbors.variance - self.spreads.sparse, 0)[:, None]
            return rows, self._finish(modelled, comparables, doubts, variance, with_parts)

        chunks = self.cells.chunks(cells, _CHUNK)
        return map_in_order(value_chunk, chunks, threads if len(chunks) > 1 else 1)

    def last_sales_until(self, homes: Homes) -> Ints:
        """Return the position of each home's last sale up to its day, or -1."""
        is_known = (homes.home >= 0) & (homes.home < len(self.last_sales))
        sale = np.where(is_known, self.last_sales[homes.home * is_known], -1)
        while (is_later := (sale >= 0) & (self.sales.day[sale] > homes.day)).any():
            sale = np.where(is_later, self.sales.previous[sale], sale)
        return sale

    def _compare(self, homes: Homes, cells: Ints, with_comparables: bool) -> tuple[ModelledHomes, Ints]:
        """Run the first two stages on homes that are sorted by cell, and choose their comparables."""
        is_mapped, neighbors = bool(cells[0] < self.cells.n_mapped), self.neighbors
        distinct, of_homes = np.unique(cells, return_inverse=True)
        pools = self.cells.pools(distinct)
        others = self.catalogue.candidates(homes, cells) if with_comparables else pools[of_homes, :0]
        # Only these sales are read, so that one home takes no longer in a large market.
        needed, positions = np.unique(np.append(pools, others), return_inverse=True)
        pools, others = (
            positions[: pools.size].reshape(pools.shape),
            positions[pools.size :].reshape(others.shape),
        )
        sales, size = self.sales[needed], len(pools[0])
        parts, sale_parts = self.effects.parts(homes), self.effects.parts(sales)
        kernel, points = neighbors.kernel(is_mapped), neighbors.scores.points(homes, parts, is_mapped)
        sale_points = neighbors.scores.points(sales, sale_parts, is_mapped)
        evidence = Evidence(sale_points, neighbors.residuals[needed], neighbors.noise[needed], sales.home)
        worth = features_worth(sale_parts, neighbors.scores.monotone.tolist())
        around = Surroundings(sales, worth, np.log(self.price[needed]) - sale_parts.sum(axis=1), self.unit)
        sale_parts[:, PLACE] += neighbors.means[needed]
        sold = Described(sales, sale_parts, self.catalogue.kind_of(sales))
        listed, expiry = Described(homes, parts, self.catalogue.kind_of(homes)), self.catalogue.expiry[needed]
        kriged, surroundings, best = [], [], np.full((len(homes), N_COMPARABLES * with_comparables), -1)
        for rows in in_chunks(np.arange(len(homes)), _BATCH):
            own = pools[of_homes[rows]]
            candidates = np.hstack([own, others[rows]])
            covariance = kernel.covariance(points[rows], sale_points, candidates)
            kriged.append(
                neighbors.krige(kernel, homes.home[rows], cells[rows], own, covariance[:, :size], evidence)
            )
            parts[rows, PLACE] += kriged[-1].mean
            surroundings.append(around.of(homes[rows], own, is_mapped))
            if with_comparables:
                is_usable: Bools = expiry[candidates] > homes.day[rows, None]
                best[rows] = choose(listed[rows], sold, candidates, covariance / kernel.variance, is_usable)
        modelled = ModelledHomes(homes, parts, Kriged.joined(kriged), np.vstack(surroundings))
        return modelled, np.where(best < 0, -1, needed[best])

    def _finish(
        self, modelled: ModelledHomes, comparables: Ints, doubts: Doubts, variance: Floats, with_parts: bool
    ) -> Valued:
        """Add the trees and the homes' own history, and work out the margins and the adjustments."""
        homes, parts, matrix = modelled.homes, modelled.parts.copy(), self.forests.inputs.matrix(modelled)
        if with_parts:
            parts += self.forests.parts(modelled, matrix)
        else:
            parts[:, MARKET] += self.forests.predict(modelled, matrix)
        adjustments = self._adjustments(modelled, parts.sum(axis=1), comparables)
        before = np.full(len(homes), np.nan)
        if self.history:
            monotone = self.forests.inputs.monotone.tolist()
            resales = find_resales(modelled, self.sales, self.residuals, self.effects, monotone)
            parts[resales.rows, HISTORY] = self.history.effect(resales, is_sold=False)
            before = resales.residuals_of(len(homes))
        margins = self.margins.of(np.column_stack([before, matrix]), variance)
        gap = parts.sum(axis=1) - modelled.parts[:, MARKET]
        return Valued(parts, gap, margins, homes.previous, doubts, Comparables(comparables, adjustments))

    def _adjustments(self, modelled: ModelledHomes, log_value: Floats, comparables: Ints) -> Floats:
        rows = comparables.ravel()
        sales, shape = self.sales[rows], comparables.shape
        parts = self.effects.parts(sales)
        parts[:, PLACE] += self.neighbors.means[rows]
        months = np.repeat(modelled.homes.month, shape[1]), sales.month
        now, then = (np.add(*self.effects.trends(month, sales.groups)) for month in months)
        gap = log_value[:, None] - (np.log(self.price[comparables]) - self.residuals[comparables])
        return adjust(modelled.parts, parts.reshape(*shape, parts.shape[1]), (now - then).reshape(shape), gap)
