"""A study's message in `fits`. A roll that fails the standard is a finding, and a study that cannot tell a warning."""

from collections.abc import Sequence

from pyhousing.core.report.sentences import counted
from pyhousing.core.results import Result
from pyhousing.errors import pluralised
from pyhousing.ratios.adapter.groups import Group
from pyhousing.ratios.plan import RatioPlan
from pyhousing.ratios.standards import FEWEST_SALES, LIKELY_LEVELS, LIMITS

# No law assesses homes at under a 200th of their worth, or at 30 times it.
_IN_THOUSANDS, _PRICES_IN_THOUSANDS = 0.005, 30


def describe(fit: RatioPlan, groups: Sequence[Group], result: Result) -> None:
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
    if whole.flag == "outliers":
        result.warnings.append(
            "Extreme ratios make up much of the COD, so all but the median are unsure. Look in `sale_ratios` for sales "
            "outside the market and for values in other units, or set `trim: 1.5`."
        )
    if whole.is_on_other_scale:
        cause = _cause_of_level(fit.settings.value, median)
        result.warnings.append(
            f"The median ratio is {median:.3g}. {cause} COD, PRD, PRB and MKI hold in any unit."
        )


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
        "Either the values are far too low, or the law sets them at a fraction of the market. If it does, divide by "
        f"the legal fraction, as in `value: {value} / 0.5` for half."
    )
