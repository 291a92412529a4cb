"""Proposing a sale price appraisal ratio (SPAR) index, where an appraisal describes homes better than all else."""

from collections.abc import Sequence

import numpy as np

from pyhousing.indices.simple.rounds import AppraisalChanges, MonthlyLogs, find_new_rounds
from pyhousing.numerics.arrays import Floats
from pyhousing.sales.profiling.appraisals import Appraisal, less_period_medians
from pyhousing.sales.profiling.profile import Profile
from pyhousing.sales.profiling.sample import Resales, Sample
from pyhousing.sales.profiling.traits import TOO_CLOSE
from pyhousing.starter.indices import Observations, period_keys
from pyhousing.starter.proposal import Choice, Proposal

# An appraisal must leave at most this share of the spread that a regression does. Nearer, the regression is as good,
# and assumes nothing of the appraisal's date.
_MOST_LEFT = 0.8
# A run warns if over a fifth of the sales have no appraisal. This leaves a margin for the sample.
_LEAST_APPRAISED = 0.85
# As in a run, ratios beyond this many robust standard deviations are left out of the search for new rounds.
_WILD = 4


def propose_spar(
    appraisals: Sequence[Appraisal], learned: Profile, resales: Resales, found: Proposal
) -> Choice | None:
    """Return a SPAR index if an appraisal of one date is clearly closer to prices than the controls are."""
    sample = learned.ordinary
    # With only years for dates, yearly reappraisals leave no step to find, and only resales can rule them out.
    has_months = len(np.unique(sample.month)) > len(np.unique(sample.month // 12))
    # Within a year there is seldom a reappraisal, nor a trend to show that values stand still.
    is_short = np.ptp(sample.month) < 12
    usable = [
        each
        for each in appraisals
        if TOO_CLOSE < each.spread < _MOST_LEFT * learned.controls.spread
        and (each.stays_with_home or (has_months and (is_short if each.is_fixed is None else each.is_fixed)))
        and not _has_new_round(each, sample, resales)
    ]
    if not (rounds := next(filter(None, (_enough_rounds(each, usable) for each in usable)), None)):
        return None
    newest = rounds[-1]
    name, sqls = newest.column.name, [each.column.sql for each in rounds]
    if newest.stays_with_home:
        why_one_date = "homes keep theirs when they resell"
    else:
        why_one_date = "no reappraisal shows among them"
        found.questions.to_check.append(
            f"Are all the values of '{name}' for one date? If each is the one in force at its sale, the index `spar` "
            "misses part of the change in prices."
        )
    ratios = Observations(sample.month, 1 / found.share, newest.spread)
    keys = {
        "method": Choice("spar"),
        "appraisal": Choice(
            sqls if len(sqls) > 1 else sqls[0], f"It must be for one date, and {why_one_date}."
        ),
        "robust": Choice(True),
    }
    why = (
        f"Resales alone give no good index, and '{name}' leaves a spread of {newest.spread:.2f} in log prices, where a "
        f"regression on the other columns leaves {learned.controls.spread:.2f}. So this index follows the ratio of "
        "price to appraisal."
    )
    return Choice(keys | period_keys(ratios, ratios, "sales"), why)


def _enough_rounds(newest: Appraisal, usable: Sequence[Appraisal]) -> list[Appraisal]:
    """Return this appraisal after as many earlier rounds as it takes to cover the sales, or nothing if none do."""
    rounds, is_covered = [newest], np.isfinite(newest.column.logs)
    earlier = [each for each in usable if each.is_round_of(newest) and (each.year or 0) < (newest.year or 0)]
    for each in earlier:
        is_known = np.isfinite(each.column.logs)
        is_linked = np.any(is_known & np.isfinite(rounds[0].column.logs))
        if is_covered.mean() < _LEAST_APPRAISED and is_linked:
            rounds, is_covered = [each, *rounds], is_covered | is_known
    return rounds if is_covered.mean() >= _LEAST_APPRAISED else []


def _has_new_round(appraisal: Appraisal, sample: Sample, resales: Resales) -> bool:
    """Whether a run's test would find a reappraisal inside the column."""
    logs, month = appraisal.column.logs, sample.month - sample.month.min()
    log_ratio = sample.log_price - logs
    is_sound = np.abs(less_period_medians(log_ratio, sample.month)) < _WILD * appraisal.spread

    def by_month(*values: Floats) -> Floats:
        return np.column_stack(
            [np.bincount(month[is_sound], each[is_sound], month.max() + 1) for each in values]
        )

    monthly = MonthlyLogs(
        by_month(np.ones(len(sample)))[:, 0], by_month(log_ratio, logs), by_month(log_ratio**2, logs**2)
    )
    pairs = resales[np.isfinite(resales.changes(logs))]
    change = pairs.changes(logs)
    totals = np.column_stack([np.ones(len(pairs)), change > 0, change < 0, change])
    return bool(find_new_rounds(monthly, AppraisalChanges(month[pairs.first], month[pairs.second], totals)))
