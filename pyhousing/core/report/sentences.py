"""Figures in words, claiming no more than their intervals and flags allow."""

import math
from datetime import date

# A larger effect on log price is a failed fit, and no finding.
LARGEST_LOG = 10
# Flags that do not explain themselves.
FLAGS = {
    "thin": "very few sales",
    "too_thin": "too few sales",
    "imputed": "partly imputed",
    "borrowed": "borrowed from other segments",
    "aliased": "mixed up with a dropped term",
    "few_clusters": "few clusters, so the interval is too narrow",
    "few_sales": "few sales, so the interval is too narrow",
    "reappraised": "it compares appraisals of different dates",
    "large_adjustments": "no sale is much like it",
    "out_of_place": "its area or postcode does not match where it stands",
    "outliers": "a few extreme ratios decide it",
    "other_scale": "the values seem to be in another unit, or at a legal fraction",
    "mixed_units": "some values or prices seem to be in another unit",
    "over_trimmed": "too many sales were trimmed",
    "lopsided_trim": "trimming took many of the cheapest or the dearest homes",
    "sales_chasing": "sold homes seem to be valued from their own prices",
    "drift": "the market moved while these homes sold",
    "not_linked": "not linked to the base period",
}


def signed(fraction: float, digits: int = 1) -> str:
    sign = "+" if round(100 * fraction, digits) else ""
    return f"{fraction:{sign}z.{digits}%}".replace("-", "−")


def interval(low: float | None, high: float | None) -> str:
    return "no interval" if low is None or high is None else f"{signed(low)[:-1]} to {signed(high)[:-1]}"


def estimate(value: float, low: float | None, high: float | None) -> str:
    return f"{signed(value)} ({interval(low, high)})"


def log_estimate(value: float, low: float | None, high: float | None) -> str:
    """Write an effect on log price as a percentage. An interval too wide to print counts as none."""
    if low is None or high is None or high > LARGEST_LOG:
        return estimate(math.expm1(value), None, None)
    return estimate(math.expm1(value), math.expm1(low), math.expm1(high))


def moved(value: float, low: float | None, high: float | None, when: str) -> str:
    """Write a change, as in "rose 4.1% in the year to 2024 (3.2 to 5.0)". It has a direction only if it is clear."""
    if low is None or high is None:
        return f"changed by an estimated {signed(value)} {when} (no interval)"
    if low <= 0 <= high:
        return f"showed no clear change {when}: {estimate(value, low, high)}"
    near, far = sorted([abs(100 * low), abs(100 * high)])
    return f"{'rose' if value > 0 else 'fell'} {abs(value):.1%} {when} ({near:.1f} to {far:.1f})"


def caveat(flag: str | None, is_provisional: bool = False) -> str:
    """Return a sentence to add after a figure, or nothing."""
    doubts = ["provisional"] * (is_provisional or flag == "provisional")
    if flag and flag != "provisional":
        doubts.append(f"doubtful: {FLAGS.get(flag, flag.replace('_', ' '))}")
    return f" This figure is {' and '.join(doubts)}." if doubts else ""


def period_name(start: date, unit: str) -> str:
    within = {"month": f"{start:%B} ", "quarter": f"Q{(start.month + 2) // 3} ", "year": ""}[unit]
    return f"{within}{start.year}"


def amount(money: float) -> str:
    """Write money to three digits, as no estimate of a price has more."""
    return f"{float(f'{money:.3g}'):,.12g}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
