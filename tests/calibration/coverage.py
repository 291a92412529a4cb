"""Whether a case's 95% intervals are right: how often they hold the truth, and how wide they are."""

from dataclasses import dataclass

import numpy as np

# The spread of intervals that are twice too wide, and of those that are a third too narrow.
TOO_WIDE, TOO_NARROW = 0.5, 1.5
# In standard errors. A spread that is truly either of those looks this far from it once in a hundred.
_CLEARANCE = 2.33
# In standard errors. There are over a hundred coverages, so two would raise false alarms.
_COVERAGE_SLACK = 3


def misses(estimate, low, high, truth, is_flagged=False):
    """Return two rows: how far off each estimate is, where 1 is its interval's end, and whether it is flagged."""
    reach = np.where(truth > estimate, high - estimate, estimate - low)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.vstack(np.broadcast_arrays(np.abs(truth - estimate) / np.maximum(reach, 0), is_flagged))


def judged(rows, truth, column=None, used=slice(None)):
    """Return the `misses` of published rows, for a column or else for their `conf_low` and `conf_high`."""
    estimate = getattr(rows, column or ("estimate" if hasattr(rows, "estimate") else "index_value"))
    low, high = (getattr(rows, f"{column or 'conf'}_{end}") for end in ("low", "high"))
    return misses(estimate, low, high, truth, rows.flag != None)[:, used]  # noqa: E711


@dataclass(frozen=True)
class Coverage:
    """Of the intervals with no flag.

    `share` of them hold the truth. `spread` is the root mean square of their z-scores, which is 1 when they are as
    wide as the estimates' errors call for. `spread_error` is the standard error of its log.
    """

    share: float
    error: float
    spread: float
    spread_error: float
    flagged: float

    @property
    def is_judged(self):
        return self.flagged <= 0.9

    def covers(self, errors=_COVERAGE_SLACK):
        return not self.is_judged or 0.93 - errors * self.error <= self.share <= 0.97 + errors * self.error

    @property
    def rules_out_wrong_widths(self):
        margin = np.exp(_CLEARANCE * self.spread_error)
        return not self.is_judged or TOO_WIDE * margin < self.spread < TOO_NARROW / margin


def _mean_and_error(draws):
    """One draw's intervals go together, so the error is that of a ratio of the draws' sums."""
    sums, counts = np.array([(each.sum(), len(each)) for each in draws]).T
    mean = sums.sum() / counts.sum()
    return mean, np.sqrt(np.sum((sums - mean * counts) ** 2)) / counts.sum()


def _coverage(draws):
    plain = [miss[is_flagged == 0] for miss, is_flagged in draws]
    if not (n := sum(map(len, plain))):
        return Coverage(*[np.nan] * 4, flagged=1)
    share, error = _mean_and_error([miss <= 1 for miss in plain])
    square, square_error = _mean_and_error([(1.96 * miss) ** 2 for miss in plain])
    # A few draws can agree by chance, so neither error is taken below that of independent, normal estimates.
    return Coverage(
        share,
        max(error, np.sqrt(0.95 * 0.05 / n)),
        np.sqrt(square),
        max(square_error / square / 2, np.sqrt(0.5 / n)),
        1 - n / sum(each.shape[1] for each in draws),
    )


def draw(case, seeds):
    return [case(np.random.default_rng([11, seed])) for seed in seeds]


def coverages(draws):
    """Return the `Coverage` of each kind of interval."""
    return {kind: _coverage([each[kind] for each in draws]) for kind in draws[0]}


def passes(draws):
    return all(each.covers() and each.rules_out_wrong_widths for each in coverages(draws).values())


def enough_draws(case, fewest, most):
    """Draw until a coverage is wrong or the wrong widths are ruled out. Most cases need no more than `fewest`."""
    draws = draw(case, range(fewest))
    while len(draws) < most:
        found = coverages(draws).values()
        if all(each.rules_out_wrong_widths for each in found) or not all(each.covers() for each in found):
            break
        draws += draw(case, range(len(draws), len(draws) * 5 // 4 + 1))
    return draws
