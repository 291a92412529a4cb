"""The stages in turn: trend model, neighbours, trees and the home's own history, and then margins."""

from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.parallel import map_in_order
from pyhousing.valuation.forests import Forests, ModelledHomes
from pyhousing.valuation.history import Resales, find_resales, fit_history
from pyhousing.valuation.homes import Cells, Homes, in_chunks
from pyhousing.valuation.margins import fit_margins, stretch
from pyhousing.valuation.neighbors import find_neighbors
from pyhousing.valuation.support import Support, find_support
from pyhousing.valuation.surroundings import Surroundings
from pyhousing.valuation.trees import rounded, typical_size
from pyhousing.valuation.trend.model import HISTORY, MARKET, PLACE, TrendModel, features_worth, fit_trends

# The trees are fitted to an even sample of this many sales at most, which bounds their time.
_MOST_FOR_TREES = 200_000
_CHUNK = 1 << 13
# Trends always reach this far past the sales, so that the homes' dates do not change the fit.
_MONTHS_AHEAD = 6


@dataclass(frozen=True)
class Valuation:
    trend: TrendModel
    # (homes, parts) in log price. They add up to the log value.
    parts: Floats
    # (homes, 2): below and above the log value, before `margins.stretch`.
    margins: Floats
    # The stretch that the sales' own left-out errors ask for, where no later sales can set it.
    own_stretch: float
    support: Support
    # (homes, 5): positions among the sales or -1, and those sales' log prices, adjusted to the home.
    comparables: Ints
    adjusted: Floats
    statistics: dict[str, float]

    @property
    def log_value(self) -> Floats:
        return np.asarray(self.parts.sum(axis=1))


def value_homes(
    sales: Homes, log_price: Floats, homes: Homes, cells: Cells, threads: int = 1, explain: bool = True
) -> Valuation:
    """Fit the model to the sales, which must be in order of date, and value the homes.

    Without `explain`, values and margins are the same, but there are no comparables and the trees' whole effect
    goes to the market's part.
    """
    last_month = int(homes.month.max(initial=sales.month[-1] + _MONTHS_AHEAD))
    trend = fit_trends(sales, log_price, cells.of_sales, last_month)
    sale_parts, parts = trend.parts(sales), trend.parts(homes)
    support = find_support(sales, sale_parts, homes)
    neighbors = find_neighbors(trend, log_price, sale_parts, homes, parts, cells, explain)
    sale_parts[:, PLACE] += neighbors.sales.mean
    parts[:, PLACE] += neighbors.homes.mean
    left_out, worth = log_price - sale_parts.sum(axis=1), features_worth(sale_parts)
    unit = typical_size(left_out)
    around = Surroundings(sales, worth, left_out + neighbors.sales.mean, unit, cells)
    sold = ModelledHomes(sales, sale_parts, neighbors.sales, around.of(sales, worth, cells.of_sales))
    listed = ModelledHomes(
        homes, parts, neighbors.homes, around.of(homes, features_worth(parts), cells.of_homes)
    )

    drawn = np.arange(0, len(sales), -(-len(sales) // _MOST_FOR_TREES))
    forests = Forests(sold, drawn, log_price, unit, threads)
    inputs = forests.inputs
    residuals = left_out.copy()
    residuals[drawn] -= forests.fitted
    needed = np.concatenate([sales.previous[drawn], homes.previous, neighbors.comparables.ravel()])
    for rows in in_chunks(np.setdiff1d(needed[needed >= 0], drawn), _CHUNK):
        residuals[rows] -= forests.predict(sold, rows)

    resales = find_resales(sold, drawn, sold, residuals)
    history = fit_history(resales, residuals, unit)
    errors = residuals.copy()
    errors[resales.rows] -= history.effect(resales, is_sold=True)

    def margin_inputs(modelled: ModelledHomes, rows: Ints, own: Resales) -> Floats:
        before = np.full(len(rows), np.nan)
        before[np.searchsorted(rows, own.rows)] = own.inputs[:, 0]
        return np.column_stack([rounded(before), inputs.matrix(modelled, rows)])

    known = margin_inputs(sold, drawn, resales)
    real_prices = (log_price - sale_parts[:, MARKET])[drawn]
    shapes = fit_margins(known, errors[drawn], inputs.n_codes, real_prices, threads)
    sparseness = np.maximum(neighbors.homes.variance - np.quantile(neighbors.sales.variance, 0.9), 0)
    variance = sparseness + support.variance + trend.forecast_variance(homes.month)

    def finish(rows: Ints) -> tuple[Floats, Floats]:
        own, added = find_resales(listed, rows, sold, residuals), np.zeros_like(parts[rows])
        if explain:
            added = forests.parts(listed, rows)
        else:
            added[:, MARKET] = forests.predict(listed, rows)
        added[own.rows - rows[0], HISTORY] = history.effect(own, is_sold=False)
        return added, shapes.of(margin_inputs(listed, rows, own), variance[rows])

    margins, chunks = np.empty((len(homes), 2)), in_chunks(np.arange(len(homes)), _CHUNK)
    for rows, (added, own_margins) in zip(chunks, map_in_order(finish, chunks, threads), strict=True):
        parts[rows] += added
        margins[rows] = own_margins
    few = slice(None, None, len(drawn) // 5000 + 1)
    own_stretch = stretch(left_out[drawn][few], shapes.of(known[few], np.zeros(len(drawn))[few]))
    adjusted = (parts.sum(axis=1) - parts[:, HISTORY])[:, None] + residuals[neighbors.comparables]
    statistics = {"history_persistence": history.persistence}
    return Valuation(trend, parts, margins, own_stretch, support, neighbors.comparables, adjusted, statistics)
