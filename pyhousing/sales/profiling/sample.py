"""A sample of a register's rows, as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
from pyarrow import compute

from pyhousing.core.sqltext import Connection, is_numeric
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.wild import DEVIATION_PER_MEDIAN

# The standard error of a median, over that of a mean.
MEDIAN_ERROR = 1.25
# A number with more values than this is an amount or a measure.
_MOST_CLASSES = 12


@dataclass(frozen=True)
class Column:
    # The column's name or, for one made from others, what to call it.
    name: str
    sql: str
    # Positions in `labels`. A missing value is -1.
    codes: Ints
    labels: list[str]
    # NaN where missing, or None for a column that holds no numbers.
    numbers: Floats | None = None
    type: str = "VARCHAR"
    # For one that is made from others, their names.
    sources: tuple[str, ...] = ()

    def __getitem__(self, rows: Bools | Ints) -> Self:
        return replace(
            self, codes=self.codes[rows], numbers=None if self.numbers is None else self.numbers[rows]
        )

    @property
    def is_derived(self) -> bool:
        return bool(self.sources)

    @property
    def is_text(self) -> bool:
        return self.type == "VARCHAR"

    @property
    def is_number(self) -> bool:
        return is_numeric(self.type)

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.codes[self.codes >= 0], minlength=len(self.labels))

    @property
    def n_levels(self) -> int:
        return int(np.count_nonzero(self.counts))

    @property
    def filled(self) -> float:
        return float(self.counts.sum() / max(len(self.codes), 1))

    @cached_property
    def logs(self) -> Floats:
        """NaN where there is no positive number."""
        numbers = np.full(len(self.codes), np.nan) if self.numbers is None else self.numbers
        return np.log(np.where(numbers > 0, numbers, np.nan))

    @property
    def holds_figures(self) -> bool:
        """Whether it is mostly filled with many different texts that have digits, as prices and dates are."""
        n_with_digits = sum(any(map(str.isdigit, label)) for label in self.labels)
        return self.filled > 0.5 and n_with_digits > max(_MOST_CLASSES, len(self.labels) / 2)

    @property
    def is_measured(self) -> bool:
        return self.numbers is not None and self.n_levels > _MOST_CLASSES

    @cached_property
    def typical(self) -> float:
        """The median of its positive numbers, or NaN."""
        logs = self.logs[np.isfinite(self.logs)]
        return float(np.exp(np.median(logs))) if len(logs) else np.nan


@dataclass(frozen=True)
class Sample:
    """Rows with a date and a positive price."""

    # Days since 1970.
    day: Ints
    price: Floats
    columns: Mapping[str, Column]

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, rows: Bools | Ints) -> "Sample":
        return Sample(
            self.day[rows], self.price[rows], {name: each[rows] for name, each in self.columns.items()}
        )

    def at_most(self, n_rows: int) -> "Sample":
        """Return about this many rows, drawn by date and price, so that their order is no matter."""
        if len(self) <= n_rows:
            return self
        return self[np.random.default_rng(1).random(self.deal.max() + 1)[self.deal] < n_rows / len(self)]

    @cached_property
    def month(self) -> Ints:
        """Months since year 0."""
        return self.day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) + 1970 * 12

    @cached_property
    def log_price(self) -> Floats:
        return np.log(self.price)

    @cached_property
    def deal(self) -> Ints:
        """Rows with one date and price share a number, which does not depend on their order."""
        return joint_codes(self.day, self.price)

    @cached_property
    def detrended(self) -> Floats:
        """Log prices less their quarter's median or, in a thin market, their year's."""
        period = joint_codes(self.month // 3)
        period = period if len(self) > 100 * (period.max() + 1) else joint_codes(self.month // 12)
        order = np.lexsort((self.price, period))
        counts = np.bincount(period)
        return self.log_price - self.log_price[order[counts.cumsum() - (counts + 1) // 2]][period]

    @property
    def own_columns(self) -> list[Column]:
        return [column for column in self.columns.values() if not column.is_derived]


def joint_codes(*keys: Ints | Floats) -> Ints:
    """Number the combinations that occur, in their sort order."""
    codes = np.zeros(len(keys[0]), np.int64)
    for key in keys if len(codes) else ():
        own = (
            np.unique(key, return_inverse=True)[1] if key.dtype == float else key.astype(np.int64) - key.min()
        )
        if codes.max() >= 1 << 31:
            codes = np.unique(codes, return_inverse=True)[1]
        codes = codes * (own.max() + 1) + own
    return np.unique(codes, return_inverse=True)[1]


def read_columns(
    connection: Connection, table: str, texts: Mapping[str, str], numbers: Mapping[str, str]
) -> dict[str, Column]:
    """Read each named expression of `texts`, and for those in `numbers` also that one."""
    if not texts:
        return {}
    values = [f"({sql})::varchar" for sql in texts.values()] + [
        f"({sql})::double" for sql in numbers.values()
    ]
    listed = ", ".join(f"{value} as c{i}" for i, value in enumerate(values))
    found = connection.sql(f"select {listed} from {table} order by rowid").to_arrow_table().columns
    as_numbers = {name: each.to_numpy() for name, each in zip(numbers, found[len(texts) :], strict=True)}
    kinds = [
        row[1]
        for row in connection.execute(f"describe select {', '.join(texts.values())} from {table}").fetchall()
    ]
    return {
        name: Column(name, sql, *_coded(each), as_numbers.get(name), kind)
        for (name, sql), each, kind in zip(texts.items(), found, kinds, strict=False)
    }


def _coded(texts: pa.ChunkedArray) -> tuple[Ints, list[str]]:
    labels = compute.unique(texts).drop_null().sort()
    return compute.index_in(texts, labels).fill_null(-1).to_numpy().astype(np.int64), labels.to_pylist()


def robust_spread(values: Floats) -> float:
    """Return a standard deviation that wild values do not move. NaN is left out."""
    present = values[np.isfinite(values)]
    return (
        float(DEVIATION_PER_MEDIAN * np.median(np.abs(present - np.median(present))))
        if len(present)
        else np.nan
    )


def share_within(values: Floats, codes: Ints) -> float:
    """Return the share of the values' variance that is left within levels."""
    if not len(values):
        return 1.0
    counts = np.bincount(codes)
    within = values - (np.bincount(codes, values) / np.maximum(counts, 1))[codes]
    degrees = max(len(values) - int(np.count_nonzero(counts)), 1)
    return float(within @ within) / degrees / max(float(values.var()), 1e-12)
