"""From a median index's cells to each segment's estimate."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from pyhousing.core.results import THIN, Result
from pyhousing.indices.adapter.calendar import Calendar
from pyhousing.indices.adapter.estimated import (
    Columns,
    Estimated,
    calendar_of,
    count_sales,
    price_name,
    rows_of,
)
from pyhousing.indices.adapter.rows import Flags
from pyhousing.indices.plan import SimpleIndexPlan
from pyhousing.indices.simple.median import Cells, fit_median
from pyhousing.numerics.arrays import Ints
from pyhousing.numerics.codes import rows_by_code


def estimate_medians(
    fit: SimpleIndexPlan, cells: Columns, n_segments: int, result: Result
) -> tuple[Calendar, Iterator[Estimated]]:
    calendar = calendar_of(cells["period"], fit, n_segments)
    count_sales(result, int(cells["n_sold"].sum()), int(cells["n_sales"].sum()), price_name(fit))
    cells = rows_of(cells | {"period": cells["period"] - calendar.first}, cells["n_sales"] > 0)
    by_segment = rows_by_code(cells["segment_number"], n_segments)
    return calendar, (_estimate(rows_of(cells, rows), calendar) for rows in by_segment)


def _estimate(cells: Columns, calendar: Calendar) -> Estimated:
    if not len(cells["period"]):
        return Estimated.unknown(calendar.size)
    fitted = fit_median(Cells(**{each.name: cells[each.name] for each in fields(Cells)}), calendar.years)
    has_value = np.asarray(fitted.path.component) >= 0

    def flags(base: Ints) -> Flags:
        return {
            "too_thin": ~has_value,
            "thin": has_value & ((fitted.n_compared < THIN) | (fitted.n_compared[base].sum() < THIN)),
            "imputed": fitted.is_imputed(int(base[fitted.n_compared[base].argmax()])),
        }

    return Estimated(fitted.path, fitted.counts, fitted.variance, flags)
