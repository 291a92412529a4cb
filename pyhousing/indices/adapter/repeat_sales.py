"""The model that fits repeat-sales indices, and refits them on parts of the pairs for evaluation."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation, as_sql
from pyhousing.errors import FitError
from pyhousing.indices.adapter.market import Market, read_market
from pyhousing.indices.adapter.prepared import IndexTables
from pyhousing.indices.adapter.rows import INDEX_PARTS, IndexRows, add_refit, note_wild
from pyhousing.indices.adapter.trends import TREND_PARTS, Settings, estimate_trends, trend_paths
from pyhousing.indices.classic import ClassicFit, fit_classic, fit_robust
from pyhousing.indices.config import ClassicIndex
from pyhousing.indices.pairs import Pairs
from pyhousing.indices.paths import Path
from pyhousing.indices.plan import PairIndexPlan, Refit


def index_fits(connection: Connection, fits: list[PairIndexPlan], *tables: Relation) -> Relation:
    estimate = partial(_estimate, IndexTables(connection, *map(as_sql, tables)))
    return run_fits(connection, fits, INDEX_PARTS | TREND_PARTS, estimate)


def _estimate(tables: IndexTables, fit: PairIndexPlan, result: Result) -> None:
    market = read_market(tables.connection, tables.segments, tables.pairs, fit, result)
    fit = fit.starting(market.calendar.starts[0].item())
    rows = tables.rows_for(fit, result, market.calendar, "n_pairs")
    estimate_index(fit.settings, market.calendar.base(fit), market, rows, result)
    for refit in fit.refits():
        # What part of the data cannot fit goes unpredicted, which the evaluation counts.
        with suppress(FitError):
            _refit(fit, refit, market, result)


def estimate_index(
    fit: ClassicIndex | Settings, chosen_base: int | None, market: Market, rows: IndexRows, result: Result
) -> None:
    if len(market.pairs) > 1 and (market.pairs.first_price == market.pairs.second_price).all():
        result.warnings.append(
            "No home's price changes, so the intervals mean nothing. Check `sales.columns.price`."
        )
    if isinstance(fit, ClassicIndex):
        _estimate_classic(fit, chosen_base, market, rows, result)
    else:
        estimate_trends(fit, chosen_base, market, rows, result)
    rows.finish(chosen_base)


def _classic_fits(
    fit: ClassicIndex, pairs: Pairs, n_segments: int, n_periods: int
) -> Iterator[tuple[ClassicFit, Pairs]]:
    """Yield each segment's fit, and the pairs that it rests on."""
    estimate = fit_robust if fit.robust else fit_classic
    for rows in pairs.by_segment(n_segments):
        fitted = estimate(fit.method, own := pairs[rows], n_periods)
        yield fitted, own if fitted.pairs is None else fitted.pairs


def _estimate_classic(
    fit: ClassicIndex, chosen_base: int | None, market: Market, rows: IndexRows, result: Result
) -> None:
    shape = (len(market.segments), market.calendar.size)
    fits = _classic_fits(fit, market.pairs, *shape)
    n_used = 0
    for segment, (fitted, used) in zip(market.segments, fits, strict=True):
        counts = np.bincount(np.append(used.first, used.second), minlength=shape[1])
        n_used += len(used)
        base = int(np.argmax(counts > 0)) if chosen_base is None else chosen_base
        rows.add(segment, fitted.path, fitted.noise, base, counts, rows.regression_flags(counts, base))
        statistics = {"n_obs": counts.sum() / 2, "noise_variance": fitted.noise.variance}
        if fit.method == "case_shiller" or fitted.noise.variance_per_period > 0:
            statistics["variance_per_period"] = fitted.noise.variance_per_period
        result.add_statistics(statistics, segment)
    if fit.robust:
        note_wild(result, len(market.pairs) - n_used, "pair")


def _refit(fit: PairIndexPlan, refit: Refit, market: Market, result: Result) -> None:
    shape = (len(market.segments), market.calendar.size - refit.periods_cut)
    is_drawn = (market.draws >= refit.low) & (market.draws < refit.high)
    pairs = market.pairs[(is_drawn == refit.keeps_drawn) & (market.pairs.second < shape[1])]
    if not len(pairs):
        return
    paths: Iterator[tuple[int, Path]]
    if isinstance(fit.settings, ClassicIndex):
        paths = enumerate(fitted.path for fitted, _ in _classic_fits(fit.settings, pairs, *shape))
    else:
        paths = trend_paths(fit.settings, market, pairs, shape[1])
    counts = pairs.per_period(*shape)
    for segment, path in paths:
        add_refit(result, refit, market.calendar, market.segments[segment], path, counts[segment])
