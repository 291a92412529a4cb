"""Second opinions on an index, from estimates that fail in other ways than it does.

Each price is divided by the index of its segment and period. If the index is right, like homes then cost the same
at all times, so whatever trend an estimate still finds in those prices is its gap to the index.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyhousing.core.report.sentences import signed
from pyhousing.errors import some
from pyhousing.indices.config import PairIndex
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import rows_by_code
from pyhousing.sales.profiling.backfit import Term
from pyhousing.sales.profiling.leaks import Leak
from pyhousing.sales.profiling.sample import FEWEST_RESALES, MEDIAN_ERROR, Resales
from pyhousing.sales.profiling.spans import FEWEST_IN_A_SPAN, SpanFit, SpanRegression, fit_resales

MEDIAN, RESALES, WITHOUT_SUSPECTS = "mix_adjusted_median", "resales", "without_suspects"

# The allowances for a gap in log price, which add in squares. docs/methods/checks.md has the evidence for them.
# Standard errors, of which it takes this many since every two spans are compared.
_ERRORS = 3.5
# Sound methods weigh homes differently, which parts them by this much and by this share of the market's move.
_LEAST_GAP, _SHARE_OF_MOVE = 0.05, 0.15
# Homes age and are improved by about this much a year, which some methods count as a change in prices.
# Where the file shows its own rate of ageing, this many times that rate is allowed if it is more.
_AGEING, _TIMES_OWN_AGEING = 0.01, 1.5
# What no column shows of the homes sold may shift by this share of its spread. Only resales are safe from that.
_HIDDEN_MIX = 0.5
# Homes that resell within a year were mostly built or improved meanwhile, and speak against no other method.
_SHORTEST_HOLDING = 365
# A column is named as the cause of a gap if its change of mix accounts for this share of it.
_SHARE_OF_GAP = 1 / 3


@dataclass(frozen=True)
class Check:
    name: str
    # None where there was nothing to compare.
    passed: bool | None
    finding: str
    likely_cause: str = ""

    @property
    def detail(self) -> str:
        return f"{self.finding} {self.likely_cause}".strip()


def warning(checks: Sequence[Check]) -> str | None:
    """Return what the failed checks found, with each likely cause once."""
    failed = [each for each in checks if each.passed is False]
    last = {each.likely_cause: each for each in failed}.values()
    return " ".join(each.detail if each in last else each.finding for each in failed) or None


@dataclass(frozen=True)
class Control:
    term: Term
    # The columns that it is made from.
    columns: tuple[str, ...]


@dataclass(frozen=True)
class IndexedSales:
    """Sales with what an index says of each."""

    # Days since 1970, and the number of the span of time.
    day: Ints
    span: Ints
    segment: Ints
    # The log price that the index follows, and the log of its value.
    outcome: Floats
    level: Floats
    # Of the index's change between each two spans.
    variances: Floats
    # What the index holds constant.
    controls: Sequence[Control]
    is_from_resales: bool


@dataclass(frozen=True)
class Comparison:
    """An index beside the mix-adjusted median, a repeat-sales estimate and a fit without its suspect columns."""

    index: IndexedSales
    # Other columns that explain prices, and do not give them away.
    visible: Sequence[Control]
    # Among the index's own columns.
    suspects: Mapping[str, Leak]
    resales: Resales
    # The change in log price for a year of age, where the file shows it.
    ageing: float = 0.0

    def checks(self) -> list[Check]:
        if self.index.span.max() < 1:
            detail = "Too few sales have an index value to compare two spans of time."
            return [Check(name, None, detail) for name in (MEDIAN, RESALES)]
        return [self._median(), self._resales(), *([self._without_suspects()] if self.suspects else [])]

    def _median(self) -> Check:
        controls, regression, fitted = self._like_homes
        compared = np.flatnonzero(regression.is_compared)
        medians = [
            np.median(fitted.residuals[compared[rows]]) if len(rows) >= FEWEST_IN_A_SPAN / 2 else np.nan
            for rows in rows_by_code(self.index.span[compared], regression.n_spans)
        ]
        variances = (MEDIAN_ERROR * fitted.spread) ** 2 * regression.variances()
        hidden_mix = _HIDDEN_MIX * fitted.spread * self.index.is_from_resales
        gap = self._largest_gap(fitted.levels + medians, variances, hidden_mix)
        cause = self._why_medians_differ(gap, controls, fitted) if gap else ""
        return self._verdict(MEDIAN, "the mix-adjusted median", gap, cause)

    def _resales(self) -> Check:
        index = self.index
        shortest = PairIndex().min_holding_days if index.is_from_resales else _SHORTEST_HOLDING
        pairs = self.resales[self.resales.changes(index.day) >= shortest]
        pairs = pairs[pairs.changes(index.segment) == 0]
        if np.count_nonzero(pairs.changes(index.span)) < 2 * FEWEST_RESALES:
            return Check(RESALES, None, "Too few homes are seen to sell twice.")
        regression, fitted = fit_resales(pairs, index.span, self._deflated)
        # Homes that are bought to be improved gain something however soon they resell. That explains a gap too.
        for_gains = fit_resales(pairs, index.span, self._deflated, has_intercept=True)[1].levels
        variances = fitted.spread**2 * regression.variances()
        gap = self._largest_gap(fitted.levels, variances, _changes(fitted.levels - for_gains))
        cause = (
            "A few wild prices may move it. Try `robust: true`."
            if index.is_from_resales
            else "The homes sold may change in a way that no column shows, or those that resell were improved, or "
            "first sold off the market."
        )
        return self._verdict(RESALES, "the price of resold homes", gap, self._suspicion or cause)

    def _without_suspects(self) -> Check:
        _, regression, fitted = self._like_homes
        gap = self._largest_gap(fitted.levels, fitted.spread**2 * regression.variances())
        return self._verdict(WITHOUT_SUSPECTS, f"a fit without {some(self.suspects)}", gap, self._suspicion)

    @cached_property
    def _deflated(self) -> Floats:
        return self.index.outcome - self.index.level

    @cached_property
    def _like_homes(self) -> tuple[list[Control], SpanRegression, SpanFit]:
        """The regression on every sound control. Each segment has a base of its own, so it is one of them."""
        own = [each for each in self.index.controls if self.suspects.keys().isdisjoint(each.columns)]
        controls = [Control(Term(codes=self.index.segment), ()), *own, *self.visible]
        regression = SpanRegression(self.index.span, [each.term for each in controls])
        return controls, regression, regression.fit(self._deflated)

    @cached_property
    def _suspicion(self) -> str:
        names = self.suspects
        return f"The likely cause is {some(names)}, which takes the trend with it." if names else ""

    @cached_property
    def _index_levels(self) -> Floats:
        return SpanRegression(self.index.span, [Term(codes=self.index.segment)]).fit(self.index.level).levels

    def _span_means(self, values: Floats) -> Floats:
        return np.bincount(self.index.span, values) / np.bincount(self.index.span)

    def _largest_gap(
        self, levels: Floats, variances: Floats, allowance: Floats | float = 0.0
    ) -> "_Gap | None":
        """Return the two spans whose gap is furthest beyond its limit or, if none is, the two furthest apart."""
        years = _changes(self._span_means(self.index.day)) / 365
        gaps, moves = _changes(levels), _changes(self._index_levels)
        errors = _ERRORS * np.sqrt(variances + self.index.variances)
        ageing = max(_AGEING, _TIMES_OWN_AGEING * abs(self.ageing)) * years
        limits = np.sqrt(errors**2 + _LEAST_GAP**2 + (_SHARE_OF_MOVE * moves) ** 2 + ageing**2 + allowance**2)
        # With an error of this size, any index would pass.
        is_usable = (years > 0) & np.isfinite(gaps) & (errors < 1)
        if not is_usable.any():
            return None
        excess = np.where(is_usable, np.abs(gaps) / limits, 0)
        shown = excess if excess.max() > 1 else np.where(is_usable, years, 0)
        at = np.unravel_index(shown.argmax(), shown.shape)
        return _Gap(int(at[0]), int(at[1]), float(moves[at]), float(gaps[at]), float(limits[at]))

    def _verdict(self, name: str, opinion: str, gap: "_Gap | None", cause: str) -> Check:
        if gap is None:
            return Check(name, None, "Too few like homes sold at different times.")
        figures = (
            f"From {self._span_name(gap.start)} to {self._span_name(gap.end)} the index moves "
            f"{signed(np.expm1(gap.move))}, and {opinion} {signed(np.expm1(gap.move + gap.size))}."
        )
        if abs(gap.size) <= gap.limit:
            return Check(name, True, f"{figures} A gap of up to {np.expm1(gap.limit):.0%} would pass.")
        return Check(name, False, figures, cause)

    def _why_medians_differ(self, gap: "_Gap", controls: Sequence[Control], fitted: SpanFit) -> str:
        if self.suspects:
            return self._suspicion
        if self.index.is_from_resales:
            return (
                "Homes that resell may be unlike the rest: first sold as land, for improvement or off the market, or "
                "not one home under one id. Or the homes sold change in a way that no column shows."
            )
        held = {name for each in self.index.controls for name in each.columns}
        shifts = {
            each.columns[0]: -np.sign(gap.size) * _changes(self._span_means(part))[gap.start, gap.end]
            for each, part in zip(controls, fitted.parts, strict=True)
            if not held.issuperset(each.columns)
        }
        if shifts and max(shifts.values()) > _SHARE_OF_GAP * abs(gap.size):
            column = max(shifts, key=shifts.__getitem__)
            return f"The homes sold change in {column}, which the index does not hold constant."
        return "Wild prices may move it, or a control that changes with time."

    def _span_name(self, span: int) -> str:
        days = self.index.day[self.index.span == span]
        first, last = (np.datetime64(int(day), "D").item() for day in (days.min(), days.max()))
        pattern = "%Y" if self._spans_are_years else "%B %Y"
        return "–".join(dict.fromkeys(f"{day:{pattern}}" for day in (first, last)))

    @cached_property
    def _spans_are_years(self) -> bool:
        years = self.index.day.astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64)
        return len(np.unique(years * 100 + self.index.span)) == len(np.unique(years))


@dataclass(frozen=True)
class _Gap:
    start: int
    end: int
    # In logs: the index's change between the two spans, the other estimate's excess, and the most that passes.
    move: float
    size: float
    limit: float


def _changes(levels: Floats) -> Floats:
    """Return the change from each row's span to each column's."""
    return levels - levels[:, None]
