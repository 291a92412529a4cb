"""Failing a fit that is surely over a limit, before any of its rows, pairs or neighbours are prepared.

The estimators check again on exactly the rows that they use, so a count here must never be above theirs.
"""

import math

import numpy as np

from pyhousing.core.plan import Fit
from pyhousing.core.sqltext import Connection, scalar
from pyhousing.hedonic.adapter.coded import check_dummies
from pyhousing.hedonic.design import check_block_size
from pyhousing.hedonic.plan import HedonicPlan
from pyhousing.hedonic.terms import FactorPart, RegressionPlan
from pyhousing.indices.adapter.calendar import Calendar, check_segment_count
from pyhousing.indices.plan import IndexPlan, PairIndexPlan, SimpleIndexPlan
from pyhousing.spatial.plan import SpatialPlan


def check_size(connection: Connection, fit: Fit, sales: str) -> None:
    if isinstance(fit, IndexPlan):
        _check_index(connection, fit, f"{sales} where {fit.where}")
    if isinstance(fit, RegressionPlan):
        _check_terms(connection, fit, f"{sales} where {fit.where}")


def _check_index(connection: Connection, fit: IndexPlan, rows: str) -> None:
    by = ", ".join(f"{each.sql}::varchar" for each in fit.by)
    n_segments = scalar(connection, f"select count(distinct hash({by})) from {rows}") if by else 1
    check_segment_count(n_segments)
    # Which periods a repeat-sales index spans is known only from its pairs.
    if isinstance(fit, PairIndexPlan):
        return
    number = f"(year(sale_date) * 12 + month(sale_date) - 1) // {fit.months}"
    if not (periods := connection.execute(f"select distinct {number} from {rows} order by 1").fetchall()):
        return
    calendar = Calendar.spanning(np.ravel(periods), fit.period)
    calendar.check_size(n_segments)
    if isinstance(fit, SimpleIndexPlan) and fit.strata:
        strata = ", ".join(f"{each.sql}::varchar" for each in fit.strata)
        calendar.check_strata(scalar(connection, f"select count(distinct hash({strata})) from {rows}"))


def _check_terms(connection: Connection, fit: RegressionPlan, rows: str) -> None:
    def n_levels(key: int, where: str = "true") -> int:
        return int(scalar(connection, f"select count(distinct {fit.coded[key].sql}) from {rows} and {where}"))

    blocks = [[part.key for part in block if isinstance(part, FactorPart)] for block in fit.blocks]
    if isinstance(fit, HedonicPlan) and not fit.by:
        for keys in blocks:
            check_block_size(math.prod(map(n_levels, keys)))
    # A boundary fit drops more rows later.
    if isinstance(fit, SpatialPlan) and fit.method != "boundary":
        present = [f"isfinite({sql})" for sql in [fit.outcome, *(variable.sql for variable in fit.variables)]]
        present += [f"{key.sql} is not null" for key in fit.coded]
        keys = [*fit.effects, *(keys[0] for keys in blocks if len(keys) == 1)]
        check_dummies(1 + sum(n_levels(key, " and ".join(present)) - 1 for key in keys))
