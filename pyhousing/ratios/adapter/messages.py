"""A study's message in `fits`. A roll that fails the standard is a finding, and a study that cannot tell a warning."""

from collections.abc import Sequence

import numpy as np

from pyhousing.core.report.sentences import counted
from pyhousing.core.results import Result
from pyhousing.errors import pluralised
from pyhousing.ratios.adapter.groups import Group
from pyhousing.ratios.plan import RatioPlan
from pyhousing.ratios.standards import FEWEST_SALES, LIMITS

# A median ratio outside these is likelier a matter of law or of units than a poor roll.
_LOWEST_LEVEL, _HIGHEST_LEVEL = 0.75, 1.5
# No law assesses homes at under a 200th of their worth, or at 30 times it.
_IN_THOUSANDS, _PRICES_IN_THOUSANDS = 0.005, 30


def describe(fit: RatioPlan, groups: Sequence[Group], result: Result) -> str | None:
    """Add the whole study's verdict and doubts. Return the flag `other_scale` if its level is not the market's."""
    whole, verdicts = groups[0], groups[0].verdicts()
    failed = [
        f"{limits.label} {getattr(whole.study, name).value:.{limits.digits}f} (limits {limits})"
        for name, limits in LIMITS.items()
        if verdicts[name] == "fails"
    ]
    unclear = [limits.label for name, limits in LIMITS.items() if verdicts[name] in ("unclear", None)]
    verdict = [f"The values fail on {', '.join(failed)}."] * bool(failed)
    verdict += [f"The sales do not settle {', '.join(unclear)}."] * bool(unclear)
    result.notes[:0] = verdict or ["The values meet every limit."]
    if whole.n_trimmed:
        result.notes.append(f"Trimmed {counted(whole.n_trimmed, 'sale')}.")
    if whole.flag == "few_sales":
        result.warnings.append(
            f"It has {counted(len(whole.kept), 'sale')}, and a ratio study needs {FEWEST_SALES}."
        )
    elif n_small := sum(group.flag == "few_sales" for group in groups):
        result.notes.append(
            pluralised(n_small, f"[group has|groups have] under {FEWEST_SALES} sales, and [is|are] flagged.")
        )
    if whole.flag == "outliers":
        result.warnings.append(
            "Extreme ratios make up much of the COD, so all but the median are unsure. Look in `sale_ratios` for sales "
            "outside the market and for values in other units, or set `trim: 3`."
        )
    median = whole.study.median_ratio.value
    if cause := _other_scale(fit.settings.value, median):
        result.warnings.append(f"The median ratio is {median:.3g}. {cause} No other figure depends on that.")
    return "other_scale" if cause else None


def _other_scale(value: str, median: float) -> str | None:
    value = f"({value})" if set(value) & set("+-") else value
    if median < _IN_THOUSANDS:
        return f"The values seem to be in thousands, or a larger unit. If so, write `value: {value} * 1000`."
    if median > _PRICES_IN_THOUSANDS:
        return "The prices seem to be in thousands, or the values in cents or another currency. Give both one unit."
    if median < _LOWEST_LEVEL:
        near = float(np.round(median * 20) / 20 if median > 0.08 else np.round(median, 2))
        return (
            "Either the values are old, or the law sets them at a fraction of the market. If it does, divide by that "
            f"fraction, as in `value: {value} / {near:g}`."
        )
    if median > _HIGHEST_LEVEL:
        return "The values may be for a much later day than the sales, or in another unit than the prices."
    return None
