"""Tests of equity: whether like homes are valued alike, groups at one level, and cheap homes as expensive ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from pyhousing.inference import critical_value
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import ranks_within
from pyhousing.ratios.significance import Outcome
from pyhousing.ratios.standards import FEWEST_SALES
from pyhousing.ratios.statistics import Estimate

# With a price noise of 10% to 15%, values that scatter by more than this take the COD to the standard's limit.
SCATTER_TOLERANCE = 0.1
# The IAAO asks that each group's level be within this share of the whole's.
LEVEL_TOLERANCE = 0.05
# The largest differences between two homes are cut to this quantile, so that a few wrong rows decide nothing.
_CUT = 0.99
# Partners' log values must correlate more than this for the homes to count as alike.
_LEAST_LIKENESS = 0.3
# The steepest bias that is taken out: log values that rise twice as fast as log prices.
_STEEPEST = 0.5


def like_pairs(numbers: Floats, classes: Ints) -> tuple[Ints, Ints]:
    """Pair each home with one of its class that is near it in the ranks of some numbers. No home is in two pairs.

    Args:
        numbers: (homes, k), such as sizes and coordinates. Homes with equal ones are paired in the order of the rows.
        classes: Each home's code. Only homes with the same one are alike.
    """
    n = len(classes)
    ranks = [np.searchsorted(np.sort(each), each) / n for each in numbers.T]
    # Ranks are under 1, so the tree parts the classes first. Its order then puts near homes side by side.
    order = KDTree(np.column_stack([2.0 * classes, *ranks, np.arange(n) / n**2]), leafsize=1).indices
    order = order[np.argsort(classes[order], kind="stable")]
    second = np.flatnonzero(ranks_within(classes[order]) % 2 == 1)
    return order[second - 1], order[second]


def like_homes(log_value: Floats, log_price: Floats, first: Ints, second: Ints) -> Outcome | None:
    """Test whether like homes' values differ by more than their prices bear out.

    If a difference in value is deserved, it shows in the prices too, and says nothing of the ratios. So the
    covariance of a pair's differences in value and in ratio is the variance of the undeserved part, and noise in the
    prices does not enter it. A bias between cheap and expensive homes would, so it is first taken out of the ratios.
    Its slope is found with each home's partner as the instrument.

    Returns:
        As `statistic`, the standard deviation of the undeserved part of a log value. None if the pairs are too few,
        or hardly more alike than any two homes.
    """
    if (n := len(first)) < FEWEST_SALES:
        return None
    pairs = np.array([each[[first, second]] for each in (log_value, log_value - log_price)])
    pairs -= pairs.mean(axis=(1, 2), keepdims=True)
    (value_gap, ratio_gap), (value_sum, ratio_sum) = _cut(pairs[:, 0] - pairs[:, 1]), _cut(pairs.sum(axis=1))
    own_ratio, own_value = value_gap * ratio_gap / 2, value_gap**2 / 2
    shared_ratio, shared_value = (
        (value_sum * ratio_sum / 2 - own_ratio) / 2,
        (value_sum**2 / 2 - own_value) / 2,
    )
    if shared_value.mean() <= _LEAST_LIKENESS * (shared_value + own_value).mean():
        return None
    slope = min(shared_ratio.mean() / shared_value.mean(), _STEEPEST)
    variances = (own_ratio - slope * own_value) / (1 - slope)
    on_slope = (shared_ratio - slope * shared_value) / shared_value.mean()
    influence = variances - on_slope * (own_value.mean() - variances.mean()) / (1 - slope)
    error = max(influence.std(ddof=1) / np.sqrt(n), np.finfo(float).eps)
    p_value = special.stdtr(n - 1, (SCATTER_TOLERANCE**2 - variances.mean()) / error)
    return Outcome(2 * n, float(np.sqrt(max(variances.mean(), 0))), float(p_value))


def _cut(rows: Floats) -> Floats:
    cuts = np.quantile(np.abs(rows), _CUT, axis=1, keepdims=True)
    return np.asarray(np.clip(rows, -cuts, cuts))


@dataclass(frozen=True)
class Gap(Outcome):
    """`statistic` is the level of the group at position `group`, relative to the whole's, less one."""

    group: int


def furthest_group(
    whole: Estimate, medians: Sequence[Estimate], sizes: Sequence[int], tolerance: float
) -> Gap | None:
    """Test whether some group's median ratio is further than this from the whole's.

    The p-value allows for the number of groups.

    Returns:
        The group that is most surely so or, if none is beyond it, the furthest. None unless two have enough sales.
    """
    judged = [at for at, size in enumerate(sizes) if size >= FEWEST_SALES]
    if len(judged) < 2:
        return None
    gaps = np.array([medians[at].value / whole.value - 1 for at in judged])
    errors = np.hypot([medians[at].std_error for at in judged], whole.std_error) / whole.value
    excess = np.abs(gaps) - tolerance
    scores = excess / np.maximum(errors, np.finfo(float).eps)
    worst = int(np.argmax(scores if excess.max() > 0 else excess))
    p_value = min(2 * len(judged) * float(special.ndtr(-scores[worst])), 1.0)
    return Gap(sum(sizes[at] for at in judged), float(gaps[worst]), p_value, judged[worst])


def least_price_bias(log_value: Floats, log_price: Floats) -> float:
    """Return the bias between cheap and expensive homes that noise cannot explain, as PRB measures bias, or zero.

    Noise in the prices tilts the ratios down against price, and noise in the values tilts them up against value. So
    the true slope lies between those two, each taken to the far end of its 95% interval.
    """
    ratios, ends = log_value - log_price - np.mean(log_value - log_price), []
    for size, side in ((log_price - log_price.mean(), -1), (log_value - log_value.mean(), 1)):
        if len(size) < FEWEST_SALES or np.ptp(size) == 0:
            return 0.0
        slope = size @ ratios / (size @ size)
        error = np.linalg.norm(size * (ratios - slope * size)) / (size @ size)
        ends.append(slope + side * critical_value(len(size) - 2) * error)
    on_price, on_value = max(ends[0], 0), min(ends[1], 0)
    # The second is per unit of log value, and a bias is per unit of log worth.
    return float(2 ** (on_price + on_value / (1 - on_value)) - 1)
