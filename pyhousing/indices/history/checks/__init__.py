"""The checks of an index's coming release against its last one."""

from collections.abc import Callable, Sequence

from pyhousing.indices.history.checks.comparison import Comparison, Verdict
from pyhousing.indices.history.checks.new_periods import new_figures, new_sales
from pyhousing.indices.history.checks.old_periods import (
    last_period,
    old_figures,
    old_sales,
    segments,
    weights,
)
from pyhousing.indices.history.files import Check

# These two need no figures.
SALES_CHECKS = (last_period, old_sales)
_ALL = (*SALES_CHECKS, segments, weights, old_figures, new_sales, new_figures)


def check_release(
    comparison: Comparison, checks: Sequence[Callable[[Comparison], Verdict]] = _ALL
) -> list[Check]:
    verdicts = {check.__name__: check(comparison) for check in checks}
    return [
        Check(check_name=name, passed=passed, detail=detail) for name, (passed, detail) in verdicts.items()
    ]
