"""Gathering an index's segments as they are fitted, and naming their aggregates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from pyhousing.core.results import OVERALL, Result
from pyhousing.core.tables import columns
from pyhousing.errors import FitError
from pyhousing.indices.adapter.calendar import Calendar
from pyhousing.indices.aggregation import Aggregate, Aggregation, Uncertainty, Weights, fitted_apart
from pyhousing.indices.paths import GaussianPath, Path
from pyhousing.numerics.arrays import Bools, Floats, Ints

AGGREGATE_PARTS = {
    "segments": columns(text="segment by_column by_value"),
    "contributions": columns(text="segment", date="period_start", float="weight contribution"),
}
# Each segment's covariance is kept until the end. This many numbers take 2 GB.
MAX_COVARIANCES = 250_000_000
# An aggregate takes these flags from segments that have over this share of its weight.
_INHERITED, _MOST_FLAGGED = ("aliased", "not_converged", "reappraised"), 0.05


@dataclass(frozen=True)
class NamedAggregate:
    name: str
    level: str
    path: GaussianPath
    base: int
    counts: Ints
    flags: dict[str, Bools]


class Aggregates:
    """Collects the segments' paths, and then aggregates them at each of the `levels` of `by` columns."""

    def __init__(
        self,
        calendar: Calendar,
        by: list[str],
        levels: list[list[str]],
        segments: dict[str, list[str]],
        weights: Weights,
    ) -> None:
        if len(segments) * calendar.size**2 > MAX_COVARIANCES:
            raise FitError(
                f"{len(segments):,} segments by {calendar.size:,} periods are too many to aggregate. "
                "Use coarser `by` columns or a longer period."
            )
        if any(OVERALL in values for values in segments.values()):
            raise FitError(
                f"A `by` value is '{OVERALL}', which names aggregates. Derive a column without it."
            )
        self._calendar, self._by, self._levels, self._weights = calendar, by, levels, weights
        self._segments, self._numbers = segments, {name: number for number, name in enumerate(segments)}
        self._log_index = np.full((len(segments), calendar.size), np.nan)
        self._has_interval = np.zeros(self._log_index.shape, bool)
        self._counts = np.zeros(self._log_index.shape, np.int64)
        self._flagged = {name: np.zeros(self._log_index.shape, bool) for name in _INHERITED}
        self._paths = [GaussianPath.unknown(calendar.size)] * len(segments)
        # Set where the segments were fitted together.
        self.joint: Uncertainty | None = None
        # By segment number, for trends that were fitted apart.
        self.smoothing: dict[int, Floats] = {}

    def add(
        self, segment: str, path: Path, base: int, counts: Ints, flags: Mapping[str, Bools | bool]
    ) -> None:
        """Add a segment. One that is not linked to its base counts in the periods linked to its busiest."""
        number, periods = self._numbers[segment], np.arange(self._calendar.size)
        bands = [path.change(anchor, periods) for anchor in (base, int(counts.argmax()))]
        band = max(bands, key=lambda each: np.isfinite(each.value).sum())
        self._log_index[number], self._counts[number] = band.value, counts
        self._has_interval[number] = np.isfinite(band.low) & (np.isfinite(band.low).sum() > 1)
        for name, flagged in self._flagged.items():
            flagged[number] = flags.get(name, False)
        if not self.joint:
            self._paths[number] = path.gaussian(len(periods))

    @property
    def total_counts(self) -> Ints:
        return self._counts.sum(axis=0)

    def finish(
        self, result: Result, chosen_base: int | None, base_periods: Ints | None
    ) -> Iterator[NamedAggregate]:
        """Add every segment's contributions and the aggregates' `by` values, and yield the aggregates."""
        # One value whose noise is unknown would leave the whole market without an interval.
        log_index = (
            np.where(self._has_interval, self._log_index, np.nan)
            if self._has_interval.any()
            else self._log_index
        )
        groups = [self._groups(kept) for kept in self._levels]
        whole = Aggregation(log_index, self._calendar.years, self._weights, [codes for _, codes in groups])
        shares = np.array([np.where(whole.weights.any(axis=0), whole.weights, np.nan), whole.contributions()])
        self._add_contributions(result, list(self._segments), shares)
        uncertainty = self.joint or fitted_apart(self._paths, self.smoothing)
        for kept, (keys, codes) in zip(self._levels, groups, strict=True):
            names = [" / ".join(key) if kept else OVERALL for key in keys]
            summed = np.zeros((len(keys), 2, self._calendar.size))
            np.add.at(summed, codes, shares.swapaxes(0, 1))
            self._add_contributions(result, names, summed.swapaxes(0, 1))
            add_segments(result, names, self._by, keys)
            found = whole.aggregates(codes, uncertainty)
            for name, each in zip(names, found, strict=True):
                is_known = np.asarray(each.path.component) >= 0
                candidates = np.arange(len(is_known)) if base_periods is None else base_periods
                base = int(candidates[is_known[candidates].argmax()]) if chosen_base is None else chosen_base
                counts = self._counts[each.members].sum(axis=0)
                yield NamedAggregate(
                    name, level_name(kept), each.path, base, counts, self._flags(whole, each, base)
                )

    def _flags(self, whole: Aggregation, own: Aggregate, base: int) -> dict[str, Bools]:
        weights, counts = whole.weights[own.members], self._counts[own.members]
        return {
            name: np.sum(weights * flagged[own.members], axis=0) > _MOST_FLAGGED * weights.sum(axis=0)
            for name, flagged in self._flagged.items()
        } | {"imputed": whole.is_imputed(own, counts, base)}

    def _groups(self, kept: list[str]) -> tuple[list[list[str]], Ints]:
        """Return a level's groups, as `by` values with `all` for those added up, and each segment's group."""
        values = np.array(list(self._segments.values()), object)
        keys = [tuple(row) for row in np.where(np.isin(self._by, kept), values, OVERALL)]
        numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
        return list(map(list, numbers)), np.array([numbers[key] for key in keys])

    def _add_contributions(self, result: Result, names: list[str], shares: Floats) -> None:
        result.add(
            "contributions",
            segment=np.repeat(names, self._calendar.size),
            period_start=np.tile(self._calendar.starts, len(names)),
            weight=shares[0].ravel(),
            contribution=shares[1].ravel(),
        )


def add_segments(result: Result, names: list[str], by: list[str], values: list[list[str]]) -> None:
    result.add(
        "segments", segment=np.repeat(names, len(by)), by_column=by * len(names), by_value=np.ravel(values)
    )


def level_name(by: list[str]) -> str:
    return " / ".join(by) or OVERALL
