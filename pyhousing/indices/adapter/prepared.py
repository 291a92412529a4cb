"""The tables that SQL prepares for an index of any method."""

from dataclasses import dataclass

from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection
from pyhousing.indices.adapter.aggregates import Aggregates
from pyhousing.indices.adapter.calendar import Calendar, read_segments
from pyhousing.indices.adapter.rows import IndexRows
from pyhousing.indices.adapter.values import Values, read_resales
from pyhousing.indices.adapter.weights import read_weights
from pyhousing.indices.plan import IndexPlan


@dataclass(frozen=True)
class IndexTables:
    connection: Connection
    segments: str
    pairs: str
    sales_values: str

    def rows_for(self, fit: IndexPlan, result: Result, calendar: Calendar, count_column: str) -> IndexRows:
        segments, by = read_segments(self.connection, self.segments, fit), [each.name for each in fit.by]
        values = aggregates = None
        if fit.value_properties:
            values = Values(
                calendar, list(segments), *read_resales(self.connection, self.pairs, fit, calendar)
            )
        if levels := fit.presentation.levels:
            weights = read_weights(self.connection, self.sales_values, fit, segments, result)
            aggregates = Aggregates(calendar, by, levels, segments, weights)
        return IndexRows(result, calendar, count_column, values, fit.presentation, by, aggregates)
