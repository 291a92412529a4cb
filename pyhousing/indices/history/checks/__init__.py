"""The checks of an index's coming release against its last one."""

from collections.abc import Callable, Sequence

from pyhousing.indices.history.checks import new_periods as new
from pyhousing.indices.history.checks import old_periods as old
from pyhousing.indices.history.checks.comparison import Comparison, Verdict
from pyhousing.indices.history.files import Check

# These two need no figures.
SALES_CHECKS = (old.last_period, old.old_sales)
_ALL = (*SALES_CHECKS, old.segments, old.weights, old.old_figures, new.new_sales, new.new_figures)


def check_release(
    comparison: Comparison, checks: Sequence[Callable[[Comparison], Verdict]] = _ALL
) -> list[Check]:
    verdicts = {check.__name__: check(comparison) for check in checks}
    return [
        Check(check_name=name, passed=passed, detail=detail) for name, (passed, detail) in verdicts.items()
    ]
