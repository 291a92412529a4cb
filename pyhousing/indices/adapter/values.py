"""An index's growth from each period to its latest, which SQL multiplies by each home's last price."""

from dataclasses import dataclass

import numpy as np

from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection, literal, scalar
from pyhousing.core.tables import columns, read_arrays
from pyhousing.indices.adapter.calendar import Calendar
from pyhousing.indices.pairs import Pairs
from pyhousing.indices.paths import Noise, Path
from pyhousing.indices.plan import IndexPlan
from pyhousing.indices.resales import Resales, resale_errors
from pyhousing.inference import Band, critical_value
from pyhousing.numerics.arrays import Bools, Floats, Ints

GROWTH = columns(
    text="segment flag", date="period_start valued_period", float="growth growth_low growth_high"
)
# More resales would not make the quantiles of their errors any surer.
_MOST_RESALES = 500_000


def read_resales(
    connection: Connection, table: str, fit: IndexPlan, calendar: Calendar
) -> tuple[Pairs, Bools]:
    """Return the pairs inside the calendar, or a sample of very many, and which of them an index may fit."""
    own = f"""
        from {table} where fit_name = {literal(fit.name)} and isfinite(ln(first_price) + ln(second_price))
        and first_period >= {calendar.first} and second_period < {calendar.first + calendar.size}
    """
    one_in = scalar(connection, f"select count(*) {own}") // _MOST_RESALES + 1
    found = read_arrays(
        connection,
        f"""
        select first_period - {calendar.first} as first, second_period - {calendar.first} as second, first_price,
            second_price, segment_number as segment, left_out is null as is_fitted
        {own} and hash(first_price, second_price, first_period, second_period) % {one_in} = 0
        """,
    )
    is_fitted = found.pop("is_fitted")
    return Pairs(**found), is_fitted


@dataclass(frozen=True)
class _Growth:
    segment: str
    latest: int
    change: Band
    noise: Noise
    flags: Floats


class Values:
    """Writes each segment's growth, with intervals for one home. These come from all segments' resales."""

    def __init__(self, calendar: Calendar, segments: list[str], pairs: Pairs, is_fitted: Bools) -> None:
        self._calendar, self._pairs, self._is_fitted = calendar, pairs, is_fitted
        self._numbers = {segment: number for number, segment in enumerate(segments)}
        self._rows: list[Ints] = pairs.by_segment(len(segments))
        self._errors, self._growths = np.full(len(pairs), np.nan), list[_Growth]()

    def add(self, segment: str, path: Path, noise: Noise, latest: int, flags: Floats) -> None:
        rows = self._rows[self._numbers[segment]]
        self._errors[rows] = resale_errors(path, noise, self._pairs[rows], self._is_fitted[rows])
        change = path.change(np.arange(self._calendar.size), latest)
        self._growths.append(_Growth(segment, latest, change, noise, flags))

    def write(self, result: Result) -> None:
        pairs, starts = self._pairs, self._calendar.starts
        resales = Resales.of(self._errors, pairs.second - pairs.first, pairs.segment, len(self._numbers))
        # Too few resales for quantiles still show whether the model's noise left something out.
        known = self._errors[np.isfinite(self._errors)]
        least = critical_value(np.inf) * float(np.sqrt(np.mean(known**2))) if len(known) else 0.0
        for each in self._growths:
            held = np.abs(each.latest - np.arange(len(starts)))
            if resales:
                band = resales.added_to(each.change, held, self._numbers[each.segment])
            else:
                band = each.noise.added_to(each.change, held, least)
            result.add(
                "growth",
                segment=each.segment,
                flag=each.flags,
                period_start=starts,
                valued_period=starts[each.latest].item(),
                growth=np.exp(band.value),
                growth_low=np.exp(band.low),
                growth_high=np.exp(band.high),
            )
