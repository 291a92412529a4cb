"""What the checks need to know of each fit's plan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pyhousing.core.plan import Fit, SalesFit
from pyhousing.hedonic.terms import FactorPart, RegressionPlan
from pyhousing.indices.plan import IndexPlan, PairIndexPlan, SimpleIndexPlan
from pyhousing.numerics.periods import Period
from pyhousing.valuation.plan import ValuationPlan


@dataclass(frozen=True)
class Subject:
    """A fit to check. Everything but its names is SQL on the sales."""

    names: list[str]
    where: str
    outcome: str
    # What it holds constant.
    numbers: Sequence[str]
    classes: Sequence[str]
    # For an index: its period, and the values that name a sale's segment.
    period: Period | None = None
    by: Sequence[str] = ()
    is_from_resales: bool = False

    @property
    def segment(self) -> str:
        values = ", ".join(f"coalesce({sql}::varchar, '(missing)')" for sql in self.by)
        return f"concat_ws(' / ', {values})" if values else "'all'"


def subject_of(fit: Fit) -> Subject | None:
    """Return None for a fit that explains no price, such as a simulation, and for a refit without flagged sales."""
    if isinstance(fit, SalesFit) and fit.flagged:
        return None
    if isinstance(fit, ValuationPlan):
        numbers, classes = ([each.sql for each in own] for own in (fit.numbers, fit.keys))
        return Subject(fit.names(), fit.indexed_sales, "ln(price)", numbers, classes, "month")
    if isinstance(fit, RegressionPlan):
        outcome, classes = fit.outcome, list(_classes(fit))
        numbers = [*(each.sql for each in fit.variables), *fit.multipliers]
    elif isinstance(fit, SimpleIndexPlan):
        outcome, classes = f"try(ln({fit.price}))", [each.sql for each in fit.strata]
        numbers = [f"try(ln({each.sql}))" for each in fit.appraisals]
    elif isinstance(fit, IndexPlan):
        outcome, numbers, classes = f"try(ln({fit.price}))", [], []
    else:
        return None
    if not isinstance(fit, IndexPlan):
        return Subject(fit.names(), fit.where, outcome, numbers, classes)
    by = [each.sql for each in fit.by]
    return Subject(
        fit.names(), fit.where, outcome, numbers, classes, fit.period, by, isinstance(fit, PairIndexPlan)
    )


def _classes(fit: RegressionPlan) -> Iterator[str]:
    factors = [part.key for block in fit.blocks for part in block if isinstance(part, FactorPart)]
    return (fit.coded[key].sql for key in dict.fromkeys([*fit.effects, *factors]))
