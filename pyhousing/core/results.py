"""Collecting one fit's rows and messages."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from pyhousing.core.tables import columns
from pyhousing.errors import pluralised
from pyhousing.inference import Coefficients, Resampled

OVERALL = "all"
# The usual rule of thumb: with fewer clusters, clustered errors are too small.
FEW_CLUSTERS = 30
# An estimate that rests on fewer sales or pairs than this is flagged `thin`.
THIN = 3
# If more than this share of a fit's intervals are too narrow, that is a warning and not a note.
_NEARLY_ALL = 0.8
NO_NOISE = (
    "The outcome is constant or is fitted exactly, so there are no errors or p-values. Check `outcome`."
)

SHARED_PARTS = {
    "coefficients": columns(
        text="term flag", float="estimate std_error statistic p_value conf_low conf_high"
    ),
    "statistics": columns(text="segment statistic", float="value"),
    "dropped_terms": columns(text="term reason"),
}


@dataclass
class Result:
    name: str
    schemas: dict[str, pa.Schema]
    n_obs: int | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    parts: dict[str, list[pa.Table]] = field(default_factory=dict)
    has_failed: bool = False

    def add(self, part: str, **values: Any) -> None:
        """Add rows. A single value fills its column; a column left out, or not finite, is null."""
        schema = self.schemas[part]
        assert values.keys() <= set(schema.names), values.keys()
        n_rows = max((len(value) for value in values.values() if _is_column(value)), default=1)
        arrays = [_array(values.get(column.name), column.type, n_rows) for column in schema]
        self.parts.setdefault(part, []).append(pa.Table.from_arrays(arrays, schema=schema))

    def add_statistics(self, statistics: dict[str, float], segment: str = OVERALL) -> None:
        if statistics:
            self.add(
                "statistics", segment=segment, statistic=list(statistics), value=list(statistics.values())
            )

    def doubt_intervals(self, n_doubted: int, n_rows: int, what: str, is_clustered: bool) -> None:
        """Note that some robust or clustered errors rest on too few sales or clusters."""
        if n_doubted:
            units = "clusters" if is_clustered else "sales"
            advice = "Use a commoner base" + (
                ", a finer `cluster` or `errors: robust`." if is_clustered else ", or fewer terms."
            )
            doubted = pluralised(n_doubted, f"{what}[|s]")
            sentence = f"The intervals of {doubted} rest on too few {units}, and are too narrow."
            if n_doubted > _NEARLY_ALL * n_rows:
                self.warnings.append(f"{sentence} {advice}")
            else:
                self.notes.append(sentence)

    def add_coefficients(
        self,
        fitted: Coefficients,
        flags: Sequence[str | None] | str | None = None,
        segment: str = OVERALL,
        resampled: Resampled | None = None,
    ) -> None:
        low, high = (resampled.low, resampled.high) if resampled else fitted.interval
        self.add(
            "coefficients",
            term=[term_in(term, segment) for term in fitted.terms],
            estimate=fitted.estimate,
            std_error=fitted.std_error,
            statistic=fitted.statistic,
            p_value=(resampled or fitted).p_value,
            conf_low=low,
            conf_high=high,
            flag=flags,
        )


def term_in(term: str, segment: str) -> str:
    return term if segment == OVERALL else f"{term}[{segment}]"


def _is_column(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray | pa.Array)


def _array(value: Any, kind: pa.DataType, n_rows: int) -> pa.Array:
    if kind == pa.float64():
        numbers = np.broadcast_to(np.asarray(value, float), n_rows)
        return pa.array(numbers, mask=~np.isfinite(numbers))
    return pa.array(value, kind) if _is_column(value) else pa.repeat(pa.scalar(value, kind), n_rows)
