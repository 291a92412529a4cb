"""The limits that values are judged against, and the reasons to doubt a verdict."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats
from pyhousing.ratios.statistics import Estimate
from pyhousing.ratios.trimming import Fences

Verdict = Literal["meets", "unclear", "fails"]

PRB_LIMIT = 0.05
# The usual least sample for a ratio study's intervals to hold.
FEWEST_SALES = 30
# The IAAO calls a ratio extreme if it is this many interquartile ranges beyond the quartiles.
_EXTREME = 3
# Extreme ratios that make up more of the COD than this decide it, and the intervals are then too narrow.
_MOST_FROM_EXTREMES = 0.2
# A ratio this many times another is half way, in logs, to being in thousands. Gifts put a few sales that far out.
_OTHER_UNIT, _MOST_IN_OTHER_UNITS = 30, 0.05
# If a larger share of the sales is left out, the rest may not stand for them.
MOST_LEFT_OUT = 0.2


@dataclass(frozen=True)
class Limits:
    label: str
    low: float
    high: float
    digits: int

    def verdict(self, found: Estimate) -> Verdict | None:
        """Return `meets` if the whole interval is inside the limits, `fails` if none of it is, and else `unclear`."""
        if np.isnan(found.value):
            return None
        if found.high < self.low or found.low > self.high:
            return "fails"
        return "meets" if self.low <= found.low and found.high <= self.high else "unclear"

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g}"


# The IAAO's limits for houses. It has none for MKI, whose limits are those in common use.
LIMITS = {
    "median_ratio": Limits("median ratio", 0.9, 1.1, 3),
    "cod": Limits("COD", 5, 15, 1),
    "prd": Limits("PRD", 0.98, 1.03, 3),
    "prb": Limits("PRB", -PRB_LIMIT, PRB_LIMIT, 3),
    "mki": Limits("MKI", 0.95, 1.05, 3),
}
# A median ratio outside these is likelier a matter of law, of units or of dates than a poor roll.
LIKELY_LEVELS = (0.75, 1.5)
# These compare cheap homes with expensive ones.
VERTICAL = ("prd", "prb", "mki")


@dataclass(frozen=True)
class PriceBias:
    # The homes that are valued too highly, and those that are not: cheap or expensive.
    overvalued: str
    others: str
    # The whole interval is beyond the limit.
    is_sure: bool


def price_bias(prb: Estimate) -> PriceBias | None:
    """Return which homes are favoured, if PRB is beyond its limit."""
    if not abs(prb.value) > PRB_LIMIT:
        return None
    kinds = ("cheap", "expensive") if prb.value < 0 else ("expensive", "cheap")
    return PriceBias(*kinds, LIMITS["prb"].verdict(prb) == "fails")


def doubt_about(ratios: Floats) -> str | None:
    """Return the flag for statistics of these ratios: `few_sales`, `outliers` or None."""
    if len(ratios) < FEWEST_SALES:
        return "few_sales"
    gaps, fences = np.abs(ratios - np.median(ratios)), Fences.of(ratios, _EXTREME)
    # Where the middle half are all equal, the others are no outliers but the only ones with an error.
    has_outliers = (
        np.ptp(fences.quartiles) and gaps[~fences.hold(ratios)].sum() > _MOST_FROM_EXTREMES * gaps.sum()
    )
    return "outliers" if has_outliers else None


def is_in_another_unit(ratios: Floats | float, typical: float) -> Bools:
    """Return whether ratios are so far from the typical one that no error of valuation explains it."""
    return np.asarray(np.abs(np.log(ratios / typical)) > np.log(_OTHER_UNIT))


def doubt_about_sample(ratios: Floats, is_kept: Bools) -> str | None:
    """Return the flag for a group of which too much is unlike the rest: `mixed_units`, `over_trimmed` or None."""
    if is_in_another_unit(ratios, float(np.median(ratios))).mean() > _MOST_IN_OTHER_UNITS:
        return "mixed_units"
    return "over_trimmed" if 1 - is_kept.mean() > MOST_LEFT_OUT else None
