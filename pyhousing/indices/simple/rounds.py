"""Finding where a new round of appraisals starts inside one column, which a SPAR index would take for a price change.

There are two signs. The same homes' appraisals differ between their sales, or the ratio of price to appraisal
steps because the appraisals do, while prices go on as before.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pyhousing.numerics.arrays import Bools, Floats, Ints

# A step is measured between lines through the months with sales on each side. Twelve fit between yearly rounds.
_WINDOW = 12
# Dates that give only the year leave few such months, so each side reaches this many, however far they are.
_LEAST_REACH = 3
# A side with fewer months has no slope of its own.
_FEWEST_FOR_SLOPE = 4
# The least steps of the log ratio. Seasons move it less than the first. Rounds seldom lower appraisals, while rising
# prices often drive buyers to cheaper homes, which looks the same: so a rise must be larger.
_LEAST_FALL, _LEAST_RISE = 0.05, 0.15
# No market falls this far in logs from one month to the next, so the appraisals' own step need not be sure.
_PLUNGE = 0.2
# In standard errors. Every month of every segment is tried, so one of the two steps must be sure and the other likely.
_SURE_STEP, _LIKELY_STEP = 5.0, 2.0
# Each side needs this many sales for its mean to be about normal.
_FEWEST_SALES = 10
# Resales show a round if appraisals moved one way by this many standard errors, and by this much in logs on average.
_SURE_SIGN, _LEAST_CHANGE = 3.5, 0.02
# Those that moved that way must outnumber the others by this share of all.
_LEAST_MAJORITY = 0.5
# They rule one out if there are this many, and under this share of them changed.
_FEWEST_RESALES, _MOST_CHANGED = 10, 0.1


@dataclass(frozen=True)
class MonthlyLogs:
    """For each month of a run, the number of sales and the sums and sums of squares of two logs."""

    n: Floats
    # (months, 2): of the ratio of price to appraisal, and of the appraisal.
    sums: Floats
    squares: Floats


@dataclass(frozen=True)
class AppraisalChanges:
    """Resales, grouped by the months of their two sales."""

    first: Ints
    second: Ints
    # (groups, 4): the resales, those whose appraisal rose, those whose appraisal fell, and the sum of log changes.
    totals: Floats

    def across(self, n_months: int, is_counted: Bools | bool = True) -> Floats:
        """Return the (4, months) totals of the resales that were held over each month's start."""
        edges, totals = np.zeros((n_months + 1, 4)), self.totals * np.reshape(is_counted, (-1, 1))
        np.add.at(edges, self.first + 1, totals)
        np.subtract.at(edges, self.second + 1, totals)
        return edges.cumsum(axis=0)[:-1].T

    def rule_out(self, n_months: int) -> Bools:
        """Mark the months over whose start homes kept their appraisals."""
        n, up, down, _ = self.across(n_months)
        return (n >= _FEWEST_RESALES) & (up + down < _MOST_CHANGED * n)


@dataclass(frozen=True)
class NewRound:
    month: int
    # Of the appraisals, in logs.
    change: float
    # The resales that show it, or 0 where the ratio does.
    n_resales: int = 0


def find_new_rounds(logs: MonthlyLogs, changes: AppraisalChanges) -> list[NewRound]:
    """Return the months in which a new round seems to start, in order."""
    n_months = len(logs.n)
    is_ruled_out = changes.rule_out(n_months)
    found = [each for each in _steps(logs) if not is_ruled_out[each.month]]
    # Steps date a round better. Resales then show those that are too small to step, or that come by degrees.
    is_open = np.ones(len(changes.first), bool)
    for each in found:
        is_open &= (changes.first >= each.month) | (changes.second < each.month)
    while is_open.any():
        n, up, down, total = changes.across(n_months, is_open)
        # An id that many flats share gives changes too, but nearly as many up as down.
        sign = np.abs(up - down) / np.sqrt(np.maximum(n, 1))
        sign *= (np.abs(up - down) > _LEAST_MAJORITY * n) & (np.abs(total) > _LEAST_CHANGE * n)
        if sign[month := int(sign.argmax())] < _SURE_SIGN:
            break
        found.append(NewRound(month, total[month] / n[month], int(n[month])))
        is_open &= (changes.first >= month) | (changes.second < month)
    return sorted(found, key=lambda each: each.month)


def _steps(logs: MonthlyLogs) -> list[NewRound]:
    months = np.flatnonzero(logs.n)
    n = logs.n[months]
    if len(months) <= _LEAST_REACH or n.sum() < len(months) + _FEWEST_SALES:
        return []
    means = logs.sums[months] / n[:, None]
    variances = np.sum(logs.squares[months] - n[:, None] * means**2, axis=0) / (n.sum() - len(n))
    step, error = _discontinuities(months, n, means, variances)
    ratio, appraisal = step.T
    size, sureness = np.abs(ratio), np.abs(step) / error
    is_step = (sureness.max(axis=1) > _SURE_STEP) & (sureness[:, 0] > _LIKELY_STEP)
    is_step &= (ratio < -_LEAST_FALL) | (ratio > _LEAST_RISE)
    is_plunge = (ratio < -_PLUNGE) & (np.diff(months, prepend=months[0]) == 1)
    # When the market jumps, prices step with the ratio, and when the mix of homes does, with the appraisals.
    is_round = (-appraisal * np.sign(ratio) > size / 2) & ((sureness[:, 1] > _LIKELY_STEP) | is_plunge)
    is_round &= np.abs(ratio + appraisal) < size + _LIKELY_STEP * error[:, 1]
    strength, found = np.where(is_step, sureness[:, 0], 0), []
    while strength.any():
        best = int(strength.argmax())
        found += [NewRound(int(months[best]), float(-ratio[best]))] * bool(is_round[best])
        # A step also shows, more faintly, from every month whose window holds it.
        strength[np.abs(months - months[best]) < _WINDOW] = 0
        strength[max(best - _LEAST_REACH + 1, 0) : best + _LEAST_REACH] = 0
    return found


def _discontinuities(months: Ints, n: Floats, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Return the (months, 2) step of each series at each month's start, and its standard error."""

    def around(values: Floats | Ints) -> Floats:
        return sliding_window_view(np.pad(values.astype(float), (_WINDOW, _WINDOW - 1)), 2 * _WINDOW)

    place, time = np.arange(-_WINDOW, _WINDOW) + 0.5, around(months) - months[:, None] + 0.5
    weights = around(n) * ((np.abs(time) < _WINDOW) | (np.abs(place) < _LEAST_REACH))
    is_after = np.broadcast_to(place > 0, time.shape)
    sides = np.array([weights * is_after, weights * ~is_after])
    has_kink = np.count_nonzero(sides, axis=2).min(axis=0) >= _FEWEST_FOR_SLOPE
    design = np.stack([is_after, np.ones_like(time), time, time * is_after * has_kink[:, None]], axis=2)
    weighted = (design * weights[:, :, None]).swapaxes(1, 2)
    inverse = np.linalg.pinv(weighted @ design, hermitian=True)
    values = np.stack([around(each) for each in means.T], axis=2)
    coefficients = inverse @ weighted @ values
    degrees = np.count_nonzero(weights, axis=1) - 3 - has_kink
    squares = np.sum(weights[:, :, None] * (values - design @ coefficients) ** 2, axis=1)
    # Months stray from a line by more than their sales' noise, as seasons and the market's own turns move them.
    noise = np.maximum(squares / np.maximum(degrees, 1)[:, None], np.maximum(variances, np.finfo(float).eps))
    is_testable = (degrees > 0) & (sides.sum(axis=2).min(axis=0) >= _FEWEST_SALES)
    return coefficients[:, 0], np.sqrt(np.where(is_testable, inverse[:, 0, 0], np.inf)[:, None] * noise)
