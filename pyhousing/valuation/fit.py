"""Fitting a valuation model to sales, one stage after another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.parallel import map_in_order
from pyhousing.valuation.calibration import Calibration, calibrate
from pyhousing.valuation.cells import FEWEST_ON_A_MAP, Cells, find_cells
from pyhousing.valuation.comparables import make_catalogue
from pyhousing.valuation.doubts import Spreads
from pyhousing.valuation.forests import ModelledHomes, TreeInputs, fit_forests
from pyhousing.valuation.history import find_resales, fit_history
from pyhousing.valuation.homes import Homes, in_chunks
from pyhousing.valuation.margins import fit_margins
from pyhousing.valuation.model import Model
from pyhousing.valuation.neighbors_fit import fit_neighbors
from pyhousing.valuation.places import Places, find_nestings, learn_places, mend_from_finer
from pyhousing.valuation.support import find_support
from pyhousing.valuation.surroundings import Surroundings
from pyhousing.valuation.trees import typical_size
from pyhousing.valuation.trend.effects import MARKET, PLACE, features_worth
from pyhousing.valuation.trend.model import TrendModel, fit_trends

# The trees are fitted to an even sample of this many sales at most, which bounds their time.
_MOST_FOR_TREES = 200_000
# A column with more values than this is no kind of home, and more such columns would leave no two homes alike.
_MOST_KINDS, _MOST_KIND_COLUMNS = 30, 2
# If more sales are off the map, their own errors show what that costs.
_RARELY_UNLOCATED = 0.02


@dataclass(frozen=True)
class Options:
    # The columns of the numbers of which more never lowers a value.
    monotone: Sequence[int] = ()
    own_history: bool = True
    # The columns of the codes that may tell a home's kind, the likeliest first.
    kinds: Sequence[int] = ()
    # For each column of the codes, the one that stands for a missing value, or -1.
    missing_codes: Sequence[int] = ()
    # Whether homes with no coordinates will be valued.
    needs_line: bool = True


@dataclass(frozen=True)
class FittedModel:
    model: Model
    trend: TrendModel
    # What the sales' own left-out errors ask for, where no later sales can set it.
    own_calibration: Calibration


def fit_model(sales: Homes, price: Floats, options: Options | None = None, threads: int = 1) -> FittedModel:
    """Fit every stage to the sales, which must be in order of date."""
    options, log_price = options or Options(), np.log(price)
    monotone, sizes = options.monotone, sales.codes.max(axis=0) + 1
    missing_codes = np.array(options.missing_codes or [-1] * len(sizes), np.int64)
    kinds = [column for column in options.kinds if 1 < sizes[column] <= _MOST_KINDS]
    support, nestings = find_support(sales), find_nestings(sales, missing_codes)
    if sales.is_located.sum() < FEWEST_ON_A_MAP:
        sales = sales.off_the_map()
    cleaned = support.cleaned(sales)
    filled = mend_from_finer(cleaned, nestings, missing_codes)
    cells, of_sales = find_cells(filled.homes, kinds, monotone)
    places = learn_places(filled.homes, of_sales, cells, missing_codes)
    # The indices are those of the segments as they were given.
    trend = fit_trends(cleaned, log_price, np.unique(of_sales, return_inverse=True)[1], monotone)
    sales, effects = places.mend(filled, of_sales, filled.homes, cells).homes, trend.effects

    parts, scales = effects.parts(sales), trend.fitted.scales
    spread_of_parts, of_trend = parts.std(axis=0), log_price - parts.sum(axis=1)
    scaled = trend.fitted.scaled_residuals + (trend.fitted_values() - parts.sum(axis=1)) / scales
    neighbors, kriged = fit_neighbors(
        sales, parts, of_trend, (scales, scaled), cells, of_sales, monotone, options.needs_line, threads
    )
    parts[:, PLACE] += kriged.mean
    left_out = of_trend - kriged.mean
    unit = typical_size(left_out)
    around = Surroundings(sales, features_worth(parts, monotone), of_trend, unit)
    sold = ModelledHomes(sales, parts, kriged, _surroundings(around, sales, cells, of_sales, threads))

    drawn = np.arange(0, len(sales), -(-len(sales) // _MOST_FOR_TREES))
    inputs, sample = TreeInputs.of(sales, support, unit, monotone), sold[drawn]
    forests, fitted = fit_forests(inputs, sample, left_out[drawn], unit, not options.own_history, threads)
    residuals, rest = left_out.copy(), in_chunks(np.setdiff1d(np.arange(len(sales)), drawn), 1 << 13)
    residuals[drawn] -= fitted
    predicted = map_in_order(
        lambda rows: forests.predict(own := sold[rows], inputs.matrix(own)), rest, threads
    )
    for rows, added in zip(rest, predicted, strict=True):
        residuals[rows] -= added

    history, errors, before = None, residuals[drawn], np.full(len(drawn), np.nan)
    if options.own_history:
        resales = find_resales(sample, sales, residuals, effects, monotone)
        history, before = fit_history(resales, errors, unit), resales.residuals_of(len(drawn))
        errors[resales.rows] -= history.effect(resales, is_sold=True)

    known = np.column_stack([before, inputs.matrix(sample)])
    margins = fit_margins(known, errors, len(inputs.codes), (log_price - parts[:, MARKET])[drawn], threads)
    few = slice(None, None, len(drawn) // 5000 + 1)
    own_calibration = calibrate(left_out[drawn][few], margins.of(known[few], np.zeros((len(drawn[few]), 2))))

    is_mapped = np.mean(of_sales >= cells.n_mapped) < _RARELY_UNLOCATED
    spreads = Spreads(
        spread_of_parts, float(kriged.mean.std() * is_mapped), float(np.quantile(kriged.variance, 0.9))
    )
    last_sales = np.full(sales.home.max() + 1, -1, np.int32)
    np.maximum.at(last_sales, sales.home, np.arange(len(sales), dtype=np.int32))
    catalogue = make_catalogue(sales, of_sales, len(cells), _not_places(kinds, places), scaled)
    stages = effects, neighbors, forests, history, margins, spreads, catalogue
    model = Model(sales, price, residuals, last_sales, unit, support, nestings, cells, places, *stages)
    return FittedModel(model, trend, own_calibration)


def _surroundings(around: Surroundings, sales: Homes, cells: Cells, of_sales: Ints, threads: int) -> Floats:
    def describe(rows: Ints) -> Floats:
        return around.of(sales[rows], cells.pools(of_sales[rows]), bool(of_sales[rows[0]] < cells.n_mapped))

    chunks = cells.chunks(of_sales, 256)
    return np.vstack(list(map_in_order(describe, chunks, threads)))[np.argsort(np.concatenate(chunks))]


def _not_places(kinds: Sequence[int], places: Places) -> list[int]:
    return [column for column in kinds if not len(places.extents[column])][:_MOST_KIND_COLUMNS]
