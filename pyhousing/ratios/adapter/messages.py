"""A study's message in `fits`. A roll that fails the standard is a finding, and a study that cannot tell a warning."""

from collections.abc import Sequence

import numpy as np

from pyhousing.core.report.sentences import counted
from pyhousing.core.results import Result
from pyhousing.errors import pluralised
from pyhousing.numerics.arrays import Bools, Ints
from pyhousing.ratios.adapter.groups import Group
from pyhousing.ratios.adapter.sample import Sample
from pyhousing.ratios.equity import least_price_bias
from pyhousing.ratios.plan import RatioPlan
from pyhousing.ratios.standards import FEWEST_SALES, LIKELY_LEVELS, LIMITS, MOST_LEFT_OUT, VERTICAL

# No law assesses homes at under a 200th of their worth, or at 30 times it.
_IN_THOUSANDS, _PRICES_IN_THOUSANDS = 0.005, 30
_WARNINGS = {
    "outliers": "Extreme ratios make up much of the COD, so all but the median are unsure. Look in `sale_ratios` for "
    "sales outside the market, or set `trim: 3`.",
    "mixed_units": "Many ratios are tens of times above or below the rest. Look in `sale_ratios` for values or prices "
    "in thousands, and for token prices. Convert those in `value`, or leave them out with `where`.",
    "over_trimmed": "`trim` leaves out so many sales that the rest flatter the values. It counts interquartile ranges, "
    "and is no share of the sales: use 1.5 or 3.",
}


def describe(fit: RatioPlan, sample: Sample, groups: Sequence[Group], result: Result) -> None:
    """Add the whole study's verdict, and the doubts about its sample."""
    whole, median = groups[0], groups[0].study.median_ratio.value
    verdicts = whole.verdicts(whole.is_on_other_scale)
    failed = [
        f"{limits.label} {getattr(whole.study, name).value:.{limits.digits}f} (limits {limits})"
        for name, limits in LIMITS.items()
        if verdicts[name] == "fails"
    ]
    unclear = [limits.label for name, limits in LIMITS.items() if verdicts[name] in ("unclear", None)]
    verdict = [f"The values fail on {', '.join(failed)}."] * bool(failed)
    verdict += [f"The verdict is unclear on {', '.join(unclear)}."] * bool(unclear)
    result.notes[:0] = verdict or ["The values meet every limit."]
    kept = sample.sales[whole.kept]
    least = least_price_bias(np.log(kept.value), np.log(kept.price))
    result.add_statistics({"least_price_bias": least})
    if not least and not whole.flag and "fails" in (verdicts[name] for name in VERTICAL):
        result.notes.insert(
            1, "Noise in the prices or the values could alone explain that gap between cheap and dear homes."
        )
    if whole.n_trimmed:
        result.notes.append(f"Trimmed {counted(whole.n_trimmed, 'sale')}.")
    if whole.flag == "few_sales":
        result.warnings.append(
            f"It has {counted(len(whole.kept), 'sale')}, and a ratio study needs {FEWEST_SALES}."
        )
    elif n_small := sum(group.flag == "few_sales" for group in groups):
        small = (
            f"[group or decile has|groups or deciles have] under {FEWEST_SALES} sales, and [is|are] flagged."
        )
        result.notes.append(pluralised(n_small, small))
    if whole.flag in _WARNINGS:
        result.warnings.append(_WARNINGS[whole.flag])
    if whole.is_on_other_scale:
        cause = _cause_of_level(fit.settings.value, median)
        result.warnings.append(
            f"The median ratio is {median:.3g}. {cause} COD, PRD, PRB and MKI hold in any unit."
        )


def lopsided_trimming(whole: Group, deciles: Ints, is_trimmed: Bools) -> str | None:
    """Return a warning if trimming took many of the cheapest or the dearest homes, which can hide a bias."""
    for decile, name in ((0, "cheapest"), (9, "dearest")):
        own = is_trimmed[deciles == decile]
        if whole.flag in (None, "outliers") and len(own) >= FEWEST_SALES and own.mean() > MOST_LEFT_OUT:
            return (
                f"`trim` leaves out {own.mean():.0%} of the {name} tenth of homes, against {is_trimmed.mean():.0%} of "
                "all. If those are market sales, PRD, PRB and MKI hide a bias. The deciles are trimmed on their own, "
                "and show it."
            )
    return None


def _cause_of_level(value: str, median: float) -> str:
    value = f"({value})" if set(value) & set("+-") else value
    if median < _IN_THOUSANDS:
        return f"The values seem to be in thousands, or a larger unit. If so, write `value: {value} * 1000`."
    if median > _PRICES_IN_THOUSANDS:
        return "The prices seem to be in thousands, or the values in cents or another currency. Give both one unit."
    if median > LIKELY_LEVELS[1]:
        return "The values may be for a much later day than the sales, or in another unit than the prices."
    # Suggesting the median itself would make any roll's level look right.
    return (
        "Either the values are far too low, or the law sets them at a fraction of the market. If it does, "
        "`value` must divide by that legal fraction, such as 0.5 for half."
    )
