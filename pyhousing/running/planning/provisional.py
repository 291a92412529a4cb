"""Marking from which period each index is provisional."""

import numpy as np

from pyhousing.core.sqltext import Connection
from pyhousing.indices.plan import IndexPlan
from pyhousing.indices.provisional import first_provisional
from pyhousing.numerics.periods import period_start
from pyhousing.running.planning.reuse import checked_rows


def with_provisional(connection: Connection, fit: IndexPlan, sales: str, registration_days: int) -> IndexPlan:
    query = (
        f"select sale_date - date '1970-01-01', count(*) from {sales} where {fit.where} group by 1 order by 1"
    )
    if not (by_day := checked_rows(connection, query)):
        return fit
    days, counts = np.array(by_day).T
    first = first_provisional(days, counts, fit.months, registration_days)
    return fit.presented(provisional_from=period_start(first, fit.period)) if first else fit
