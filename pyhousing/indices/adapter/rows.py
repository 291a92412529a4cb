"""Turning any method's price paths into rows: the index, its returns and its growth to date."""

import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pyarrow as pa

from pyhousing.core.report.sentences import counted
from pyhousing.core.results import OVERALL, THIN, Result
from pyhousing.core.tables import columns
from pyhousing.errors import pluralised, some
from pyhousing.indices.adapter.aggregates import AGGREGATE_PARTS, Aggregates, level_name
from pyhousing.indices.adapter.calendar import Calendar
from pyhousing.indices.adapter.values import GROWTH, Values
from pyhousing.indices.paths import Noise, Path
from pyhousing.indices.plan import Presentation, Refit
from pyhousing.indices.seasons import FEWEST_YEARS, seasonal_effects
from pyhousing.indices.sparse import sparse_periods
from pyhousing.inference import Band
from pyhousing.numerics.arrays import Bools, Floats, Ints

INDEX_PARTS = {
    "price_index": columns(
        text="segment level period flag",
        date="period_start base_period",
        float="index_value conf_low conf_high period_return period_return_low period_return_high "
        "annual_return annual_return_low annual_return_high seasonally_adjusted",
        int="n_pairs n_sales base_year",
        bool="is_provisional",
    ),
    "growth": GROWTH,
    "refits": columns(text="segment kind", int="number", date="period_start", float="log_index"),
    "error_draws": columns(text="segment", date="period_start").append(
        pa.field("draws", pa.list_(pa.float64()))
    ),
} | AGGREGATE_PARTS
# These give a standard error to within about 5%.
N_ERROR_DRAWS = 200

_WARNINGS = {
    "no_data": "[has|have] no data and [is|are] null",
    "too_thin": "[has|have] too few sales for the model and [is|are] null",
    "not_linked": "[is|are] not linked to the base period and [is|are] null (another `base_period` may link more)",
    "no_interval": "[has|have] no interval, as no data is left over to measure the noise",
    "thin": "[rests|rest] on very few observations, of [its|their] own period or of the base",
    "imputed": "[rests|rest] much on changes imputed to segments or strata that have none of their own",
    "unmatched": "[compares|compare] under a third of the homes sold",
    "aliased": "cannot be told from the effect of a regressor that is collinear with time",
    "reappraised": "[compares|compare] appraisals of different dates",
}

# These flags give way to any other.
_LAST = ["thin", "few_clusters", "few_sales", "imputed", "unmatched"]
# A larger share of wild prices is more than stray errors.
_MOST_WILD = 0.15
# A base year is thin if a smaller share of its periods has a value.
_FULL_BASE = 0.75
# Prices that change by this factor in a month or quarter, or in a year, have likelier changed their unit.
_LEAP, _YEARLY_LEAP = 1.8, 3

Flags = Mapping[str, Bools | bool]


class IndexRows:
    """Adds an index's rows to a result, and sums up their flags."""

    def __init__(
        self,
        result: Result,
        calendar: Calendar,
        count_column: str,
        values: Values | None = None,
        presentation: Presentation | None = None,
        by: Sequence[str] = (),
        aggregates: Aggregates | None = None,
    ) -> None:
        self._result, self._calendar, self._count_column = result, calendar, count_column
        self._values, self._by, self.aggregates = values, list(by), aggregates
        self._shown = shown = presentation or Presentation()
        # Its periods, if there is one.
        self._base_year = calendar.periods_of(shown.base_year) if shown.base_year else None
        self._is_provisional = calendar.starts >= np.datetime64(shown.provisional_from or date.max)
        self._flagged: dict[str, Counter[str]] = {}
        self._leaps: list[str] = []
        self._unadjusted: list[str] = []
        self._has_value = 0
        self.needs_errors = shown.with_errors

    def add(
        self,
        segment: str,
        path: Path,
        noise: Noise,
        base: int,
        counts: Ints,
        flags: Flags,
        errors: Floats | None = None,
    ) -> None:
        """Add a segment's rows. Each takes the first flag that holds for it, or one that says what is missing.

        Segments that share trends give their `errors`, as (draws, periods) drawn jointly. Others' are independent.
        """
        level = level_name(self._by if segment != OVERALL else [])
        index, chosen = self._write(segment, level, path, base, counts, flags)
        if self._values:
            latest = int(np.flatnonzero(np.isfinite(index.value)).max(initial=0))
            self._values.add(segment, path, noise, latest, chosen)
        if self.aggregates:
            self.aggregates.add(segment, path, base, counts, flags)
        if self.needs_errors:
            if errors is None:
                errors = path.gaussian(len(counts)).draw_errors(N_ERROR_DRAWS, zlib.crc32(segment.encode()))
            draws = pa.FixedSizeListArray.from_arrays(errors.T.ravel(), len(errors))
            self._result.add("error_draws", segment=segment, period_start=self._calendar.starts, draws=draws)

    def periods_of_base(self, base: int) -> Ints:
        """Return the periods of the base year or, without one, the `base` period alone."""
        return np.array([base]) if self._base_year is None else self._base_year

    def regression_flags(self, counts: Ints, base: int) -> Flags:
        """Flag the periods with few or no sales, for an index whose every period stands on its own data."""
        in_base = counts[self.periods_of_base(base)].sum()
        return {"no_data": counts == 0, "thin": (counts < THIN) | bool(in_base < THIN)}

    def thin_for_trend(self, counts: Ints, base: int) -> Bools:
        """Mark a trend's sparse periods or, if those of the base and next to it are all sparse, every period.

        `counts` are those of all the segments that share the trend.
        """
        is_sparse, in_base = sparse_periods(counts, self._calendar.per_year), self.periods_of_base(base)
        return is_sparse | is_sparse[max(in_base.min() - 1, 0) : in_base.max() + 2].all()

    def _index(self, path: Path, base: int, counts: Ints) -> Band:
        if (year := self._base_year) is None:
            return path.change(base, np.arange(self._calendar.size))
        anchor = year[np.argmax(np.isfinite(path.change(year, year).value) * (counts[year] + 1))]
        return path.gaussian(self._calendar.size).against_mean(year, anchor)

    def _write(
        self, segment: str, level: str, path: Path, base: int, counts: Ints, flags: Flags
    ) -> tuple[Band, Floats]:
        """Add the rows of one series. Return its log index, and each period's flag."""
        calendar, periods = self._calendar, np.arange(self._calendar.size)
        index = self._index(path, base, counts)
        flags = {**flags, "not_linked": np.isnan(index.value), "no_interval": np.isnan(index.low)}
        if self._base_year is not None and np.isfinite(index.value[self._base_year]).mean() < _FULL_BASE:
            flags["thin"] = True
        names = sorted(flags, key=lambda name: _LAST.index(name) if name in _LAST else -1)
        chosen = np.full(calendar.size, None)
        for name in reversed(names):
            chosen[flags[name]] = name
        self._has_value += int(np.isfinite(index.value).sum())
        seasons = np.full(calendar.size, np.nan)
        if self._shown.seasonally_adjusted:
            seasons = seasonal_effects(index.value, calendar.per_year)
            self._unadjusted += [segment] * bool(np.isnan(seasons).all())

        step, annual = (path.change(np.maximum(periods - lag, 0), periods) for lag in (1, calendar.per_year))
        self._result.add(
            "price_index",
            segment=segment,
            level=level,
            period=calendar.period,
            period_start=calendar.starts,
            base_period=None if self._shown.base_year else calendar.starts[base].item(),
            base_year=self._shown.base_year,
            index_value=100 * np.exp(index.value),
            conf_low=100 * np.exp(index.low),
            conf_high=100 * np.exp(index.high),
            seasonally_adjusted=100 * np.exp(index.value - seasons),
            flag=np.where(self._is_provisional & ~chosen.astype(bool), "provisional", chosen),
            is_provisional=self._is_provisional,
            **{self._count_column: counts},
            **_returns("period_return", step, 1),
            **_returns("annual_return", annual, calendar.per_year),
        )
        # Even the nearer end of the interval must be a leap.
        is_leap = np.fmax(step.low, -step.high) > np.log(_YEARLY_LEAP if calendar.period == "year" else _LEAP)
        self._leaps += [
            f"{np.exp(step.value[i]):.2g} times into {calendar.starts[i]} in {segment}"
            for i in periods[is_leap]
        ]
        for flag in filter(None, chosen):
            self._flagged.setdefault(flag, Counter())[segment] += 1
        return index, chosen

    def finish(self, chosen_base: int | None = None) -> None:
        """Add the growth and the aggregates, which need every segment, and the messages."""
        if self._values:
            self._values.write(self._result)
        aggregates = self.aggregates
        for each in aggregates.finish(self._result, chosen_base, self._base_year) if aggregates else ():
            flags = {**self.regression_flags(each.counts, each.base), **each.flags}
            # A trend model has values where nothing sold.
            has_no_value = np.asarray(each.path.component) < 0
            flags["no_data"] = (each.counts == 0) & has_no_value
            if aggregates and aggregates.joint:
                flags["thin"] = self.thin_for_trend(aggregates.total_counts, each.base)
            self._write(each.name, each.level, each.path, each.base, each.counts, flags)
        if self._is_provisional.any():
            self._result.notes.append(f"Provisional from {self._calendar.starts[self._is_provisional][0]}.")
        if self._unadjusted:
            self._result.warnings.append(
                f"Seasonal adjustment needs {FEWEST_YEARS} years of values. Too short: {some(self._unadjusted, 3)}."
            )
        for flag in ("few_clusters", "few_sales"):
            n_doubted = self._flagged.get(flag, Counter()).total()
            self._result.doubt_intervals(n_doubted, self._has_value, "value", flag == "few_clusters")
        self.warn_of_leaps()
        for flag, meaning in _WARNINGS.items():
            if segments := self._flagged.get(flag):
                sentence = f"[value|values] in {some(segments, 3)} {meaning}."
                self._result.warnings.append(pluralised(segments.total(), sentence))

    def warn_of_leaps(self) -> None:
        if self._leaps:
            self._result.warnings.append(
                f"The index leaps by {some(self._leaps, 3)}. Look for a change of currency or unit, or for placeholder "
                "prices."
            )


def _returns(name: str, change: Band, lag: int) -> dict[str, Floats]:
    """Return the columns of a return over `lag` periods, which the first periods lack."""
    ratios = np.exp([change.value, change.low, change.high])
    ratios[:, :lag] = np.nan
    return dict(zip([name, f"{name}_low", f"{name}_high"], ratios - 1, strict=True))


def add_refit(
    result: Result, refit: Refit, calendar: Calendar, segment: str, path: Path, counts: Ints
) -> None:
    """Add a refit's levels. Its busiest period anchors them, as a thin first one may be cut off."""
    levels = path.change(int(counts.argmax()), np.arange(len(counts))).value
    result.add(
        "refits",
        segment=segment,
        kind=refit.kind,
        number=refit.number,
        period_start=calendar.starts[: len(counts)],
        log_index=levels,
    )


def note_wild(result: Result, count: int, what: str) -> None:
    assert result.n_obs
    result.add_statistics({"n_wild": count})
    sentence = f"Left out {counted(count, what)} with a wild price."
    if count > _MOST_WILD * result.n_obs:
        result.warnings.append(f"{sentence} So many suggest unlike homes or prices in two units.")
    elif count:
        result.notes.append(sentence)
    result.n_obs -= count
