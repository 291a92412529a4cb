"""The checks of an index's coming release against its last one."""

from pyhousing.history.checks.comparison import Comparison
from pyhousing.history.checks.held import last_period, old_figures, old_sales, segments, weights
from pyhousing.history.checks.new import new_figures, new_sales
from pyhousing.history.files import Check


def check_release(comparison: Comparison) -> list[Check]:
    checks = (last_period, old_sales, segments, weights, old_figures, new_sales, new_figures)
    verdicts = {check.__name__: check(comparison) for check in checks}
    return [
        Check(check_name=name, passed=passed, detail=detail) for name, (passed, detail) in verdicts.items()
    ]
