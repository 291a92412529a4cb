"""The model that fits price indices by hedonic regressions."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from scipy import sparse

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection, n_threads
from pyhousing.core.tables import Relation, as_sql
from pyhousing.errors import FitError, some
from pyhousing.hedonic.adapter.batches import batches_by_segment
from pyhousing.hedonic.adapter.prepared import PERIOD, HedonicTables, is_period
from pyhousing.hedonic.adapter.rows import few_units_flag, has_few_units, report_counts, report_terms
from pyhousing.hedonic.design import MAX_TERMS, Batches, Design
from pyhousing.hedonic.fit import HedonicFit, fit_hedonic
from pyhousing.hedonic.robust import fit_robust
from pyhousing.indices.adapter.calendar import Calendar, read_segments
from pyhousing.indices.adapter.prepared import IndexTables
from pyhousing.indices.adapter.rows import INDEX_PARTS, Flags, IndexRows, add_refit, note_wild
from pyhousing.indices.config import ImputationIndex, RollingIndex
from pyhousing.indices.official.chain import Chain
from pyhousing.indices.official.imputation import imputation_index
from pyhousing.indices.official.regression import Sales
from pyhousing.indices.official.rolling import rolling_index
from pyhousing.indices.paths import GaussianPath, Noise
from pyhousing.indices.plan import TimeDummyPlan
from pyhousing.indices.time_proxies import time_proxies
from pyhousing.inference.concentration import ENOUGH
from pyhousing.numerics.arrays import Bools, Ints
from pyhousing.numerics.periods import period_number
from pyhousing.sales.plain_names import plain_name

# Threads cost a segment with fewer sales more than they save.
_WORTH_THREADS = 100_000
# A design matrix of up to 80 MB is kept dense, which is many times as quick.
_MOST_DENSE_CELLS = 10_000_000


@dataclass(frozen=True)
class TimeDummies:
    """A segment's hedonic index."""

    path: GaussianPath
    base: int
    counts: Ints
    variance: float
    # Periods whose error rests on too few clusters or sales.
    is_narrow: Bools
    flags: Flags
    # Where one regression gives the whole index.
    fitted: HedonicFit | None = None
    time_proxies: Sequence[str] = ()


def time_dummy_fits(connection: Connection, fits: list[TimeDummyPlan], *relations: Relation) -> Relation:
    segments, pairs, sales_values, *others = map(as_sql, relations)
    tables = IndexTables(connection, segments, pairs, sales_values)
    prepared = HedonicTables(connection, *others)

    def estimate(fit: TimeDummyPlan, result: Result) -> None:
        _estimate_index(prepared, tables, fit, result)
        for refit in fit.refit_plans():
            # What part of the data cannot fit goes unpredicted, which the evaluation counts.
            with suppress(FitError):
                _estimate_refit(prepared, tables, refit, result)

    return run_fits(connection, fits, INDEX_PARTS, estimate)


def _estimate_index(prepared: HedonicTables, tables: IndexTables, fit: TimeDummyPlan, result: Result) -> None:
    segments = list(read_segments(tables.connection, tables.segments, fit))
    report_counts(fit, sales := prepared.counts(fit, len(segments)), result)
    calendar = _calendar(prepared, fit)
    calendar.check_size(len(segments))
    fit = fit.starting(calendar.starts[0].item())
    chosen_base = calendar.base(fit)
    rows, failures, n_wild = tables.rows_for(fit, result, calendar, "n_sales"), {}, 0
    for number, found in enumerate(_fit_segments(prepared, fit, sales.used, calendar, chosen_base)):
        segment = segments[number]
        if isinstance(found, FitError):
            failures[segment] = str(found)
            unknown, counts = GaussianPath.unknown(calendar.size), np.zeros(calendar.size, np.int64)
            rows.add(segment, unknown, Noise(), chosen_base or 0, counts, {"too_thin": True})
            continue
        add_index(rows, fit, segment, found)
        result.warnings += [
            f"{plain_name(name)} moves almost only with time, as age does within a building, so it takes the market's "
            "trend with it. Remove it, or use a coarser `group`."
            for name in found.time_proxies
        ]
        if found.fitted:
            report_terms(fit, sales, number, segment, found.fitted, result)
        else:
            result.add_statistics({"n_obs": found.counts.sum(), "residual_variance": found.variance}, segment)
        n_wild += int(sales.used[number] - found.counts.sum())
    if len(failures) == len(segments):
        raise FitError(next(iter(failures.values())))
    if fit.robust:
        note_wild(result, n_wild, "sale")
    if failures:
        result.warnings.append(f"No index for {some(failures)}: {next(iter(failures.values()))}")
    rows.finish(chosen_base)


def add_index(rows: IndexRows, fit: TimeDummyPlan, segment: str, found: TimeDummies) -> None:
    flags = {**rows.regression_flags(found.counts, found.base), **found.flags}
    flags[few_units_flag(fit)] = found.is_narrow
    # A resale has two errors. Without home effects, part of each cancels, so this is on the wide side.
    rows.add(segment, found.path, Noise(2 * found.variance), found.base, found.counts, flags)


def _estimate_refit(prepared: HedonicTables, tables: IndexTables, fit: TimeDummyPlan, result: Result) -> None:
    assert fit.refit
    segments = list(read_segments(tables.connection, tables.segments, fit))
    calendar, sizes = _calendar(prepared, fit), prepared.counts(fit, len(segments)).used
    for number, found in enumerate(_fit_segments(prepared, fit, sizes, calendar, None)):
        if isinstance(found, TimeDummies):
            add_refit(result, fit.refit, calendar, segments[number], found.path, found.counts)


def _calendar(prepared: HedonicTables, fit: TimeDummyPlan) -> Calendar:
    rest = f"and key_number = {fit.period_key} order by 1"
    starts = prepared.select("distinct label", prepared.levels, fit, None, rest)
    if not starts:
        raise FitError("No sales are left to fit.")
    numbers = [period_number(date.fromisoformat(day), fit.period) for (day,) in starts]
    return Calendar.spanning(np.array(numbers), fit.period)


def _fit_segments(
    prepared: HedonicTables, fit: TimeDummyPlan, sizes: Ints, calendar: Calendar, base: int | None
) -> Iterator[TimeDummies | FitError]:
    estimate, connection = fit_robust if fit.robust else fit_hedonic, prepared.connection
    by_segment = batches_by_segment(connection, prepared.demeaned, fit, sizes)
    for number, batches in enumerate(by_segment):
        try:
            own = _own_base(prepared, fit, number, calendar, base)
            if fit.official:
                design = prepared.design(fit, number)
                found = official_index(fit.official, design, batches, calendar, own)
            else:
                design = prepared.design(fit, number, None if own is None else str(calendar.starts[own]))
                threads = n_threads(connection) if sizes[number] > _WORTH_THREADS else 1
                found = time_dummies_of(design, estimate(design, batches, threads), calendar, own)
            found = found if base is None else replace(found, base=base)
            yield found if fit.refit else _with_time_proxies(found, design, batches, calendar)
        except FitError as error:
            yield error


def _with_time_proxies(
    found: TimeDummies, design: Design, batches: Batches, calendar: Calendar
) -> TimeDummies:
    """Flag the index if a regressor moves almost only with time. One that does so exactly was dropped already."""
    assert design.periods
    dropped = found.fitted.dropped if found.fitted else {}
    proxies = time_proxies(design, batches, calendar.positions(design.periods.labels))
    if not (named := [name for name in proxies if name not in dropped]):
        return found
    is_later = (found.counts > 0) & (np.arange(calendar.size) != found.base)
    return replace(found, flags={**found.flags, "aliased": is_later}, time_proxies=named)


def _own_base(
    prepared: HedonicTables, fit: TimeDummyPlan, segment: int, calendar: Calendar, base: int | None
) -> int | None:
    """Return a segment's reference period: the base, or a base year's busiest. None lets the fit choose.

    A segment that lacks the base is still fitted if an aggregate needs it.
    """
    if year := fit.presentation.base_year:
        wanted = f"{year}-%"
    elif base is not None and fit.presentation.levels:
        wanted = str(calendar.starts[base])
    else:
        return base
    rest = f"and key_number = {fit.period_key} and label like '{wanted}' order by n_sales desc, label limit 1"
    found = prepared.select("label", prepared.levels, fit, segment, rest)
    return calendar.position(date.fromisoformat(found[0][0])) if found else None


def official_index(
    fit: RollingIndex | ImputationIndex,
    design: Design,
    batches: Batches,
    calendar: Calendar,
    base: int | None,
) -> TimeDummies:
    """Return a segment's rolling-window or double-imputation index."""
    sales, chain = _read_sales(design, batches, calendar), Chain(calendar.size, fit.errors)
    if isinstance(fit, RollingIndex):
        rolling_index(sales, chain, fit.window or calendar.per_year + 1, fit.robust)
    else:
        stretches = {"year": calendar.years, "period": np.arange(calendar.size), "none": 0 * calendar.years}
        start = base if fit.chain == "none" else None
        imputation_index(sales, chain, fit.formula, stretches[fit.chain], start, fit.robust)
    known = chain.component[chain.component >= 0]
    if len(np.unique(known)) == len(known) and len(np.unique(sales.period)) > 1:
        raise FitError(
            "No two periods can be compared. Use a longer period or fewer terms, and no regressor that moves only "
            "with time, as age does within a building."
        )
    found = chain.finish(base, len(np.unique(sales.unit)))
    sold = np.bincount(sales.period, minlength=calendar.size)
    is_unfitted = (np.asarray(found.path.component) < 0) & (sold > 0)
    counts, is_narrow = np.where(is_unfitted, sold, found.counts), found.effective < ENOUGH
    flags = {"too_thin": is_unfitted, "unmatched": found.is_unmatched}
    return TimeDummies(
        found.path, found.base, counts, found.residual_variance, is_narrow & (fit.errors != "iid"), flags
    )


def _read_sales(design: Design, batches: Batches, calendar: Calendar) -> Sales:
    assert design.periods
    read = list(batches())
    rows = {name: np.concatenate([batch[name] for batch in read]) for name in read[0]}
    del read
    period = calendar.positions(design.periods.labels)[rows[design.periods.column]]
    order = np.argsort(period, kind="stable")
    rows = {name: values[order] for name, values in rows.items()}
    levels = design.sparse(rows)[:, design.offsets[len(design.leading_blocks)] :]
    numbers = rows["dense"][:, :-1]
    levels = levels[:, np.unique(levels.indices)]
    if (width := levels.shape[1] + numbers.shape[1]) > MAX_TERMS:
        raise FitError(
            f"The model has {width:,} terms and the limit is {MAX_TERMS:,}. Only `group` may have very many levels."
        )
    is_small = len(order) * width <= _MOST_DENSE_CELLS
    features = np.hstack([numbers, levels.toarray()]) if is_small else sparse.hstack([numbers, levels], "csr")
    return Sales(
        outcome=rows["outcome"],
        features=features,
        group=design.groups(rows),
        period=period[order],
        weight=design.weights(rows),
        unit=rows[design.cluster.column] if design.cluster else np.arange(len(order), dtype=np.int32),
    )


def time_dummies_of(design: Design, fitted: HedonicFit, calendar: Calendar, base: int | None) -> TimeDummies:
    assert design.periods
    terms = [f"{PERIOD}[{label}]" for label in design.periods.labels]
    positions = dict(zip(terms, calendar.positions(design.periods.labels), strict=True))
    counts, aliased = np.zeros(calendar.size, np.int64), np.zeros(calendar.size, bool)
    counts[list(positions.values())] = fitted.level_counts[design.periods.column]
    base = int(np.flatnonzero(counts)[0]) if base is None else base

    # Periods that no group links to the base are collinear among themselves, and have no level.
    unlinked = {term for name, others in fitted.dropped.items() if is_period(name) for term in others}
    coefficients = fitted.coefficients
    known = [i for i, term in enumerate(coefficients.terms) if is_period(term) and term not in unlinked]
    periods = [positions[coefficients.terms[i]] for i in known]
    level, covariance = np.full(calendar.size, np.nan), np.zeros((calendar.size, calendar.size))
    level[base], level[periods] = 0, coefficients.estimate[known]
    covariance[np.ix_(periods, periods)] = coefficients.covariance[np.ix_(known, known)]
    for name, others in fitted.dropped.items():
        aliased[[positions[term] for term in others if is_period(term) and not is_period(name)]] = True
    path = GaussianPath(level, covariance, coefficients.degrees_of_freedom)
    is_narrow = np.zeros(calendar.size, bool)
    is_narrow[periods] = has_few_units(fitted)[known]
    variance = fitted.statistics["residual_variance"]
    return TimeDummies(path, base, counts, variance, is_narrow, {"aliased": aliased}, fitted)
