"""From a SPAR index's cells to each segment's estimate, and what must be said of its appraisals."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import partial

import numpy as np

from pyhousing.core.results import THIN, Result
from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.tables import read_arrays
from pyhousing.errors import some
from pyhousing.indices.adapter.calendar import Calendar
from pyhousing.indices.adapter.estimated import Columns, Estimated, calendar_of, count_sales, rows_of
from pyhousing.indices.adapter.reappraisals import find_reappraisals, is_across
from pyhousing.indices.adapter.rows import Flags, note_wild
from pyhousing.indices.plan import SimpleIndexPlan
from pyhousing.indices.simple.spar import RatioSums, SparFit, choose_rounds, fit_spar
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import rows_by_code

_SUMS = [each.name for each in fields(RatioSums)]
_LOG_SUMS = ["log_ratio", "log_appraisal", "log_ratio_squared", "log_appraisal_squared"]
# Wild ratios are worth a warning where they move the index by this much in logs, and by its interval's width.
_LEAST_WILD_SHIFT = 0.05


def read_ratios(connection: Connection, table: str, fit: SimpleIndexPlan) -> Columns:
    items = [f"sums[{i}] as {name}" for i, name in enumerate(_SUMS[1:], 1)]
    items += [f"log_sums[{i}] as {name}" for i, name in enumerate(_LOG_SUMS, 1)]
    query = f"""
        select segment_number, kind = 'price' as is_price, kind = 'link' as is_link, round, month, is_wild,
            n_sales as n, {", ".join(items)}
        from {table} where fit_name = {literal(fit.name)} order by all
    """
    return read_arrays(connection, query)


def estimate_ratios(
    fit: SimpleIndexPlan, cells: Columns, changes: Columns | None, segments: Sequence[str], result: Result
) -> tuple[Calendar, Iterator[Estimated]]:
    """Return the calendar and each segment's estimate. With appraisals' `changes`, also look for new rounds."""
    calendar = calendar_of(cells["month"] // fit.months, fit, len(segments))
    cells = cells | {"period": cells["month"] // fit.months - calendar.first}
    by_segment = rows_by_code(cells["segment_number"], len(segments))
    sums = partial(_sums, shape=(len(fit.appraisals), calendar.size))
    rounds = np.array([choose_rounds(sums(rows_of(cells, rows), "is_price").n) for rows in by_segment])
    is_used = cells["is_price"] & (cells["round"] == rounds[cells["segment_number"], cells["period"]])
    n_sold = int(cells["n"][~cells["is_price"] & ~cells["is_link"]].sum())
    count_sales(fit, result, n_sold, int(cells["n"][is_used].sum()))
    n_wild = int(cells["n"][is_used & cells["is_wild"]].sum())
    if fit.robust:
        note_wild(result, n_wild, "sale")
    new_rounds: list[list[int]] = [[] for _ in segments]
    if changes is not None:
        sound = rows_of(cells, is_used & ~cells["is_wild"])
        new_rounds = find_reappraisals(fit, calendar, segments, sound, changes, rounds, result)

    def estimates() -> Iterator[Estimated]:
        unlinked: dict[int, list[str]] = {}
        shifts: list[tuple[float, int, str]] = []
        for segment, rows, chosen, months in zip(segments, by_segment, rounds, new_rounds, strict=True):
            own, sound = rows_of(cells, rows), rows_of(cells, rows[~cells["is_wild"][rows]])
            fitted = without_wild = fit_spar(sums(sound, "is_price"), sums(sound, "is_link"), chosen)
            if own["is_wild"].any() and not fit.robust:
                fitted = fit_spar(sums(own, "is_price"), sums(own, "is_link"), chosen)
                shift = _wild_shifts(fitted, without_wild)
                shifts += [(shift.max(), int(shift.argmax()), segment)] * bool(shift.any())
            for number in np.flatnonzero(fitted.n_linking == 0).tolist():
                unlinked.setdefault(number, []).append(segment)
            yield Estimated(
                fitted.path, fitted.counts, fitted.variance, partial(_flags, fitted, months, fit.months)
            )
        result.warnings += [
            f"{fit.appraisals[number].name} cannot be linked to {fit.appraisals[number - 1].name} in {some(names, 3)}, "
            "as no sale has both. Give both appraisals for the sales of one period."
            for number, names in unlinked.items()
        ]
        if shifts:
            size, period, segment = max(shifts)
            result.warnings.append(
                f"Wild ratios of price to appraisal, in {n_wild:,} of the sales, move the index by up to "
                f"{np.expm1(size):.0%} ({calendar.starts[period]} in {segment}). To leave them out, set `robust: true`."
            )

    return calendar, estimates()


def _sums(cells: Columns, kind: str, shape: tuple[int, int]) -> RatioSums:
    own = cells[kind]
    place = cells["round"][own] * shape[1] + cells["period"][own]
    totals = [np.bincount(place, cells[name][own], shape[0] * shape[1]) for name in _SUMS]
    return RatioSums(*np.array(totals, float).reshape(-1, *shape))


def _wild_shifts(fitted: SparFit, without_wild: SparFit) -> Floats:
    """Return how far wild ratios move each period against the usual one, or 0 where that does not matter."""
    shift = np.where(without_wild.counts > 0, fitted.path.level - without_wild.path.level, np.nan)
    if not np.isfinite(shift).any():
        return np.zeros(len(shift))
    shift = np.abs(shift - np.nanmedian(shift))
    band = without_wild.path.change(int(without_wild.counts.argmax()), np.arange(len(shift)))
    return np.where(shift > np.fmax(band.high - band.low, _LEAST_WILD_SHIFT), shift, 0)


def _flags(fitted: SparFit, new_rounds: list[int], months: int, base: Ints) -> Flags:
    is_thin_link = (fitted.n_linking > 0) & (fitted.n_linking < THIN)
    return {
        "reappraised": is_across(new_rounds, months, len(fitted.counts), base),
        "thin": fitted.rests_on_link(is_thin_link, int(base[fitted.counts[base].argmax()])),
    }
