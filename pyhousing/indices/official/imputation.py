"""Double imputation: a regression for each period prices the same homes, and the index compares those prices.

With a log outcome, the Laspeyres and Paasche indices are geometric means over the homes of the link period and of the
current one. Fisher's is the geometric mean of the two.
"""

import numpy as np

from pyhousing.indices.official.chain import Chain
from pyhousing.indices.official.regression import Regression, Sales
from pyhousing.numerics.arrays import Floats, Ints

# How much the homes of the link period, and of the current one, count.
_BASKETS = {"laspeyres": (1, 0), "paasche": (0, 1), "fisher": (0.5, 0.5)}
# A period looks this many periods back for a link, stops at one that matches almost all of its homes, and takes
# the first that matches nearly as many as the best. It is flagged `unmatched` if that is under a third.
_MOST_TRIES, _ALMOST_ALL, _NEARLY, _LEAST_MATCHED = 12, 0.95, 0.8, 1 / 3


def imputation_index(
    sales: Sales, chain: Chain, formula: str, stretches: Ints, start: int | None, is_robust: bool
) -> None:
    """Link each period in `chain` to the last of the stretch before its own, and the first stretch to `start`."""
    fits = {}
    for period in np.unique(sales.period).tolist():
        own = sales.during(period, period)
        fitted = Regression.without_wild(own) if is_robust else Regression(own)
        if fitted.degrees_of_freedom > 0:
            fits[period] = fitted
    done: list[int] = []
    for period in sorted(fits, key=lambda each: each != start):
        before = [each for each in reversed(done) if stretches[each] < stretches[period]]
        alongside = [each for each in done if stretches[each] == stretches[period]]
        links = [*before[:_MOST_TRIES], *alongside[:_MOST_TRIES]]
        if found := _best_link(fits[period], {each: fits[each] for each in links}, chain.component):
            link, matched = found
            change, on_now, on_then = _compare(fits[link], fits[period], formula)
            chain.link(period, link, change, [(fits[period], on_now), (fits[link], on_then)])
            chain.is_unmatched[period] = matched < _LEAST_MATCHED
        else:
            chain.start(period, fits[period])
        done.append(period)


def _best_link(
    now: Regression, candidates: dict[int, Regression], component: Ints
) -> tuple[int, float] | None:
    """Return the first link that matches nearly as many homes as any, and the share that it matches.

    A period that only some districts have filled would make the change theirs alone.
    """
    matched: dict[int, float] = {}
    for link in sorted(candidates, key=lambda each: component[each]):
        if matched and (
            max(matched.values()) > _ALMOST_ALL or component[link] != component[next(iter(matched))]
        ):
            break
        then = candidates[link]
        if share := min(then.can_price(now.sales).mean(), now.can_price(then.sales).mean()):
            matched[link] = float(share)
    return next((each for each in matched.items() if each[1] >= _NEARLY * max(matched.values())), None)


def _compare(then: Regression, now: Regression, formula: str) -> tuple[float, Floats, Floats]:
    """Return the log change, and the influence on it of each period's sales. Only homes that both can price count."""
    change, on_now, on_then = 0.0, np.zeros(len(now.sales)), np.zeros(len(then.sales))
    for share, own, other in zip(_BASKETS[formula], (then, now), (now, then), strict=True):
        if not share:
            continue
        weights = own.sales.weight * other.can_price(own.sales)
        later, earlier = (each.mean_price(own.sales, share * weights / weights.sum()) for each in (now, then))
        change += later.value - earlier.value
        on_now, on_then = on_now + later.influence, on_then - earlier.influence
    return change, on_now, on_then
