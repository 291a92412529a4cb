"""Turning any method's price paths into rows: the index, its returns and its growth to date."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from pyhousing.errors import some
from pyhousing.indices.adapter.calendar import Calendar
from pyhousing.indices.adapter.values import GROWTH, Values
from pyhousing.indices.paths import Noise, Path
from pyhousing.indices.plan import Refit
from pyhousing.inference import Band
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.periods import MONTHS
from pyhousing.warehouse.results import THIN, Result
from pyhousing.warehouse.tables import columns

INDEX_PARTS = {
    "price_index": columns(
        text="segment period flag",
        date="period_start base_period",
        float="index_value conf_low conf_high period_return period_return_low period_return_high "
        "annual_return annual_return_low annual_return_high",
        int="n_pairs n_sales",
    ),
    "growth": GROWTH,
    "refits": columns(text="segment kind", int="number", date="period_start", float="log_index"),
}

_WARNINGS = {
    "no_data": "have no data and are null",
    "not_linked": "are not linked to the base period and are null (another `base_period` may link more)",
    "no_interval": "have no interval, as no data is left over to measure the noise",
    "thin": "rest on very few observations",
    "aliased": "include the effect of a dropped regressor that is collinear with time",
}

# The least of a value's troubles.
_LAST = ["thin", "few_clusters", "few_sales"]
_MOST_WILD = 0.15

Flags = Mapping[str, Bools | bool]


class IndexRows:
    """Adds an index's rows to a result, and sums up their flags."""

    def __init__(self, result: Result, calendar: Calendar, count_column: str, values: Values | None) -> None:
        self._result, self._calendar, self._count_column = result, calendar, count_column
        self._flagged: dict[str, Counter[str]] = {}
        self._leaps: list[str] = []
        self._values, self._has_value = values, 0

    def add(self, segment: str, path: Path, noise: Noise, base: int, counts: Ints, flags: Flags) -> None:
        """A row takes the first of the flags that holds for it, or else one that says what is missing."""
        calendar, periods = self._calendar, np.arange(self._calendar.size)
        index = path.change(base, periods)
        flags = {**flags, "not_linked": np.isnan(index.value), "no_interval": np.isnan(index.low)}
        names = sorted(flags, key=lambda name: _LAST.index(name) if name in _LAST else -1)
        conditions = [np.broadcast_to(flags[name], calendar.size) for name in names]
        chosen = np.select(conditions, [np.array(name, object) for name in names], np.array(None))
        self._has_value += int(np.isfinite(index.value).sum())
        if self._values:
            self._values.add(
                segment, path, noise, int(periods[np.isfinite(index.value)].max(initial=0)), chosen
            )

        def returns(name: str, lag: int) -> dict[str, Floats]:
            change = path.change(np.maximum(periods - lag, 0), periods)
            return {
                key: np.where(periods < lag, np.nan, value - 1)
                for key, value in _ratios(name, change).items()
            }

        self._result.add(
            "price_index",
            segment=segment,
            period=calendar.period,
            period_start=calendar.starts,
            base_period=calendar.starts[base].item(),
            index_value=100 * np.exp(index.value),
            conf_low=100 * np.exp(index.low),
            conf_high=100 * np.exp(index.high),
            flag=chosen,
            **{self._count_column: counts},
            **returns("period_return", 1),
            **returns("annual_return", 12 // MONTHS[calendar.period]),
        )
        step = path.change(periods[:-1], periods[1:])
        # Even the nearer end of the interval must be a leap.
        leaps = np.flatnonzero(
            np.fmax(step.low, -step.high) > np.log(3 if calendar.period == "year" else 1.8)
        )
        self._leaps += [
            f"{np.exp(step.value[i]):.2g} times into {calendar.starts[i + 1]} in {segment}" for i in leaps
        ]
        for flag in filter(None, chosen):
            self._flagged.setdefault(flag, Counter())[segment] += 1

    def finish(self) -> None:
        if self._values:
            self._values.write(self._result)
        for flag in ("few_clusters", "few_sales"):
            n_doubted = self._flagged.get(flag, Counter()).total()
            self._result.doubt_intervals(n_doubted, self._has_value, "value", flag == "few_clusters")
        self.warn_of_leaps()
        for flag, meaning in _WARNINGS.items():
            if segments := self._flagged.get(flag):
                self._result.warnings.append(
                    f"{segments.total():,} value(s) in {some(segments, 3)} {meaning}."
                )

    def warn_of_leaps(self) -> None:
        if self._leaps:
            self._result.warnings.append(
                f"The index leaps by {some(self._leaps, 3)}. Look for a change of currency or unit, or for placeholder "
                "prices."
            )


def _ratios(name: str, change: Band) -> dict[str, Floats]:
    return {
        name: np.exp(change.value),
        f"{name}_low": np.exp(change.low),
        f"{name}_high": np.exp(change.high),
    }


def regression_flags(counts: Ints, base: int) -> Flags:
    """For an index whose every period stands on its own data."""
    return {"no_data": counts == 0, "thin": (counts < THIN) | bool(counts[base] < THIN)}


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
    sentence = f"Left out {count:,} {what}(s) with a wild price."
    if count > _MOST_WILD * result.n_obs:
        result.warnings.append(f"{sentence} So many suggest unlike homes or prices in two units.")
    elif count:
        result.notes.append(sentence)
    result.n_obs -= count
