"""Reading what SQL prepared for a regression, as a design and its rows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pyhousing.core.sqltext import Connection, column_types, literal
from pyhousing.errors import FitError
from pyhousing.hedonic.adapter.coded import Levels
from pyhousing.hedonic.design import Design, Factor, Key, Variable
from pyhousing.hedonic.plan import HedonicPlan
from pyhousing.numerics.arrays import Ints

# The name of the time dummies' factor.
PERIOD = "sale_period"
# Copying this many values takes about as long as planning a few queries of a view over many fits.
_MOST_COPIED_CELLS = 10_000_000


@dataclass(frozen=True)
class SalesBySegment:
    """How many sales each segment uses, and how many it drops for a missing value or as singletons."""

    used: Ints
    missing: Ints
    singletons: Ints


@dataclass(frozen=True)
class HedonicTables:
    """The tables that SQL prepared for the hedonic regressions."""

    connection: Connection
    demeaned_view: str
    levels: str
    means: str
    singletons: str

    @cached_property
    def demeaned(self) -> str:
        """The demeaned rows. Each query of the view plans every fit's SQL, so many small fits share a copy."""
        query = f"select count(distinct fit_name), sum(n_sales) from {self.means}"
        ((n_fits, n_rows),) = self.connection.execute(query).fetchall()
        if n_fits <= 2 or n_rows * len(column_types(self.connection, self.means)) > _MOST_COPIED_CELLS:
            return self.demeaned_view
        self.connection.execute(f"create or replace temp table pyhousing_demeaned as {self.demeaned_view}")
        return "pyhousing_demeaned"

    def select(
        self, columns: str, table: str, fit: HedonicPlan, segment: int | None, clauses: str
    ) -> list[Any]:
        """Query a fit's rows, in one segment or all. `clauses` go on from the `where`, as in `and n_sales > 1`."""
        in_segment = "" if segment is None else f"and segment_number = {segment}"
        query = f"select {columns} from {table} where fit_name = {literal(fit.name)} {in_segment} {clauses}"
        return self.connection.execute(query).fetchall()

    def counts(self, fit: HedonicPlan, n_segments: int = 1) -> SalesBySegment:
        def by_segment(table: str, count: str, condition: str) -> Ints:
            clauses = f"and {condition} group by all"
            found = dict(self.select(f"segment_number, {count}", table, fit, None, clauses))
            return np.array([found.get(segment, 0) for segment in range(n_segments)], np.int64)

        return SalesBySegment(
            used=by_segment(self.means, "sum(n_sales)", "within_code is not null"),
            missing=by_segment(self.means, "sum(n_sales)", "within_code is null"),
            singletons=by_segment(self.singletons, "count(*)", "true"),
        )

    def design(self, fit: HedonicPlan, segment: int, base_period: str | None = None) -> Design:
        levels = Levels(self.connection, self.levels)
        sizes = levels.sizes(fit, segment)
        columns = ["y", *(f"x_{i}" for i in range(len(fit.variables)))]
        # Of each column's group means, the one farthest from zero.
        largest = ", ".join(f"if(-min({c}) > max({c}), min({c}), max({c}))" for c in columns)
        found = self.select(largest, self.means, fit, segment, "and within_code is not null")
        outcome_mean, *means = found[0]
        if outcome_mean is None:
            raise FitError("No sales are left to fit.")

        def key(number: int) -> Key:
            return Key(f"k_{number}", sizes[number])

        period, effects = fit.period_key, [key(number) for number in fit.effects]
        return Design(
            variables=[Variable(v.name, mean) for v, mean in zip(fit.variables, means, strict=True)],
            blocks=levels.blocks(fit, segment),
            periods=None
            if period is None
            else Factor(PERIOD, f"k_{period}", levels.labels(fit, period, segment), base_period),
            within=effects[0] if effects else None,
            absorbed=effects[1:],
            group=None if fit.group is None else key(fit.group),
            cluster=None if fit.cluster is None else key(fit.cluster),
            errors=fit.errors,
            pairwise=fit.is_pairwise,
            outcome_mean=outcome_mean,
            bootstrap=fit.bootstrap or 0,
            seed=fit.seed,
            more_clusters=[key(number) for number in fit.more_clusters],
            box_cox=fit.box_cox,
        )


def is_period(term: str) -> bool:
    return term.startswith(f"{PERIOD}[")
