"""The trend model's price indices, as rows."""

from collections import Counter

import numpy as np
from scipy import ndimage

from pyhousing.core.results import OVERALL, THIN, Result
from pyhousing.errors import some
from pyhousing.indices.adapter.aggregates import add_segments
from pyhousing.indices.adapter.calendar import MAX_INDEX_ROWS, Calendar
from pyhousing.indices.adapter.rows import IndexRows
from pyhousing.indices.paths import Noise
from pyhousing.indices.plan import Presentation
from pyhousing.indices.provisional import first_provisional
from pyhousing.indices.sparse import sparse_periods
from pyhousing.numerics.periods import period_start
from pyhousing.valuation.plan import ValuationPlan
from pyhousing.valuation.trend.model import TrendModel

# Each local index needs a covariance of its own, which takes time.
_MOST_SEGMENTS = 5_000


def add_indices(result: Result, fit: ValuationPlan, labels: list[list[str]], trend: TrendModel) -> None:
    """Add an index for the whole market, and one for each combination of `by` values that has sales."""
    months = trend.sales.month - trend.first_month
    calendar = Calendar("month", trend.first_month, int(months[-1]) + 1)
    provisional = first_provisional(*np.unique(trend.sales.day, return_counts=True), 1, fit.registration_days)
    shown = Presentation(provisional_from=period_start(provisional, "month") if provisional else None)
    by = [each.name for each in fit.description.by]
    rows = IndexRows(result, calendar, "n_sales", None, shown, by)
    market_counts = np.bincount(months)
    # The config cannot choose this base, so stray sales before the register proper must not.
    base = int(np.argmin(sparse_periods(market_counts, calendar.per_year)))
    is_sparse = rows.thin_for_trend(market_counts, base)
    if base:
        result.notes.append(
            f"Its index is 100 in {calendar.starts[base].item():%Y-%m}, as earlier months have next to no sales."
        )

    def add(name: str, groups: np.ndarray | None, counts: np.ndarray) -> None:
        within_a_year = ndimage.convolve1d(counts, np.ones(25, int), mode="constant")
        is_thin = is_sparse | (within_a_year < THIN)
        rows.add(name, trend.path(groups), Noise(), base, counts, {"thin": is_thin})

    add(OVERALL, None, market_counts)
    rows.warn_of_leaps()
    if not by:
        return
    segments, codes = np.unique(trend.sales.groups, axis=0, return_inverse=True)
    values = [[known[code] for known, code in zip(labels[-len(by) :], own, strict=True)] for own in segments]
    names = [" / ".join(own) for own in values]
    clashes = [name for name, count in Counter([OVERALL, *names]).items() if count > 1]
    if clashes:
        result.warnings.append(
            f"It has no local indices, as `by` values clash in the segment name {some(clashes)}."
        )
    elif len(names) > min(_MOST_SEGMENTS, MAX_INDEX_ROWS // calendar.size) or len(trend.local) < len(by):
        result.notes.append(f"It has no local indices, as {len(names):,} segments are too many.")
    else:
        counts = np.bincount(codes * calendar.size + months, minlength=len(names) * calendar.size)
        for name, groups, own in zip(names, segments, counts.reshape(len(names), -1), strict=True):
            add(name, groups, own)
        add_segments(result, names, by, values)
