"""The model that fits median and SPAR indices, from the cells that SQL prepares."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, fields

import numpy as np

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import THIN, Result
from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.tables import Relation, as_sql, read_arrays
from pyhousing.errors import FitError
from pyhousing.indices.adapter.calendar import Calendar, read_segments
from pyhousing.indices.adapter.estimated import Columns, Estimated, calendar_of, count_sales, rows_of
from pyhousing.indices.adapter.prepared import IndexTables
from pyhousing.indices.adapter.rows import INDEX_PARTS, Flags, IndexRows, add_refit
from pyhousing.indices.adapter.spar import estimate_ratios, read_ratios
from pyhousing.indices.paths import GaussianPath, Noise
from pyhousing.indices.plan import SimpleIndexPlan
from pyhousing.indices.simple.median import Cells, fit_median
from pyhousing.numerics.arrays import Ints
from pyhousing.numerics.codes import rows_by_code


@dataclass(frozen=True)
class SimpleTables(IndexTables):
    median_cells: str
    spar_cells: str
    appraisal_changes: str

    def estimates(
        self, fit: SimpleIndexPlan, result: Result
    ) -> tuple[Calendar, Iterator[tuple[str, Estimated]]]:
        """Return the index's calendar, and each segment's name and estimate."""
        segments = list(read_segments(self.connection, self.segments, fit))
        if fit.method == "median":
            cells = self._cells(self.median_cells, fit)
            calendar, found = estimate_medians(fit, cells, len(segments), result)
        else:
            cells = read_ratios(self.connection, self.spar_cells, fit)
            changes = None if fit.refit else self._cells(self.appraisal_changes, fit)
            calendar, found = estimate_ratios(fit, cells, changes, segments, result)
        return calendar, zip(segments, found, strict=True)

    def _cells(self, table: str, fit: SimpleIndexPlan) -> Columns:
        own = f"{table} where fit_name = {literal(fit.name)}"
        return read_arrays(self.connection, f"select * exclude (fit_name) from {own} order by all")


def simple_index_fits(connection: Connection, fits: list[SimpleIndexPlan], *relations: Relation) -> Relation:
    tables = SimpleTables(connection, *map(as_sql, relations))

    def estimate(fit: SimpleIndexPlan, result: Result) -> None:
        _estimate_index(tables, fit, result)
        for refit in fit.refit_plans():
            # What part of the data cannot fit goes unpredicted, which the evaluation counts.
            with suppress(FitError):
                assert refit.refit
                # A refit's own messages are of no use.
                calendar, estimates = tables.estimates(refit, Result(refit.name, result.schemas))
                for segment, found in estimates:
                    add_refit(result, refit.refit, calendar, segment, found.path, found.counts)

    return run_fits(connection, fits, INDEX_PARTS, estimate)


def _estimate_index(tables: SimpleTables, fit: SimpleIndexPlan, result: Result) -> None:
    calendar, estimates = tables.estimates(fit, result)
    fit = fit.starting(calendar.starts[0].item())
    chosen_base, rows = calendar.base(fit), tables.rows_for(fit, result, calendar, "n_sales")
    for segment, found in estimates:
        add_index(rows, segment, found, chosen_base)
        result.add_statistics({"n_obs": found.counts.sum(), "residual_variance": found.variance}, segment)
    rows.finish(chosen_base)


def add_index(rows: IndexRows, segment: str, found: Estimated, chosen_base: int | None) -> None:
    """Add a segment's rows. By default, its base is its first period that has a value."""
    periods = np.arange(len(found.counts))
    has_value = np.isfinite(found.path.change(periods, periods).value)
    base = int(has_value.argmax()) if chosen_base is None else chosen_base
    flags = dict(rows.regression_flags(found.counts, base))
    for name, holds in found.flags(rows.periods_of_base(base)).items():
        flags[name] = flags.get(name, False) | holds
    # A resale has two errors. What they share cancels, so this is on the wide side.
    rows.add(segment, found.path, Noise(2 * found.variance), base, found.counts, flags)


def estimate_medians(
    fit: SimpleIndexPlan, cells: Columns, n_segments: int, result: Result
) -> tuple[Calendar, Iterator[Estimated]]:
    calendar = calendar_of(cells["period"], fit, n_segments)
    count_sales(fit, result, int(cells["n_sold"].sum()), int(cells["n_sales"].sum()))
    cells = rows_of(cells | {"period": cells["period"] - calendar.first}, cells["n_sales"] > 0)
    by_segment = rows_by_code(cells["segment_number"], n_segments)
    return calendar, (_median_index(rows_of(cells, rows), calendar) for rows in by_segment)


def _median_index(cells: Columns, calendar: Calendar) -> Estimated:
    if not len(cells["period"]):
        return Estimated(GaussianPath.unknown(calendar.size), np.zeros(calendar.size, np.int64))
    fitted = fit_median(Cells(**{each.name: cells[each.name] for each in fields(Cells)}), calendar.years)
    has_value = np.asarray(fitted.path.component) >= 0

    def flags(base: Ints) -> Flags:
        return {
            "too_thin": ~has_value,
            "thin": has_value & ((fitted.n_compared < THIN) | (fitted.n_compared[base].sum() < THIN)),
            "imputed": fitted.is_imputed(int(base[fitted.n_compared[base].argmax()])),
        }

    return Estimated(fitted.path, fitted.counts, fitted.variance, flags)
