"""A sample of a register's rows as arrays, and the resales in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
from pyarrow import compute

from pyhousing.core.sqltext import Connection, is_numeric
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.codes import ranks_within
from pyhousing.numerics.wild import DEVIATION_PER_MEDIAN

# The standard error of a median, over that of a mean.
MEDIAN_ERROR = 1.25
# A number with more values than this is an amount or a measure.
_MOST_CLASSES = 12
# A share or a spread from fewer resales than this is mostly chance.
FEWEST_RESALES = 20
# A trait of a home changes between its sales at most this often, for each time that it differs between two homes.
_MOST_CHANGED = 0.3
# With fewer sales in a quarter, its median is too noisy to detrend by.
_FEWEST_IN_A_QUARTER = 100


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
        numbers = None if self.numbers is None else self.numbers[rows]
        return replace(self, codes=self.codes[rows], numbers=numbers)

    def rows_with(self, labels: Bools) -> Bools:
        """Return whether each row has one of the labels that this mask selects."""
        return np.append(labels, False)[self.codes]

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
        """The log of each number, or NaN where there is no positive one."""
        numbers = np.full(len(self.codes), np.nan) if self.numbers is None else self.numbers
        return np.log(np.where(numbers > 0, numbers, np.nan))

    @property
    def is_mostly_numerals(self) -> bool:
        """Whether it is mostly filled with many different texts that have digits, as prices and dates are."""
        n_with_digits = sum(any(map(str.isdigit, label)) for label in self.labels)
        return self.filled > 0.5 and n_with_digits > max(_MOST_CLASSES, len(self.labels) / 2)

    @property
    def has_fractions(self) -> bool:
        return self.numbers is not None and bool(np.any(self.numbers % 1 > 0))

    @property
    def is_continuous(self) -> bool:
        return self.numbers is not None and self.n_levels > _MOST_CLASSES

    @cached_property
    def median(self) -> float:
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
        columns = {name: each[rows] for name, each in self.columns.items()}
        return Sample(self.day[rows], self.price[rows], columns)

    def at_most(self, n_rows: int) -> "Sample":
        """Return about this many rows, with the same share of each date and price. Their order does not matter."""
        if len(self) <= n_rows:
            return self
        share, group = n_rows / len(self), self.date_and_price
        order = np.lexsort([*(column.codes for column in self.columns.values()), group])
        rank = ranks_within(group[order])[np.argsort(order)]
        # A systematic sample: evenly spaced rows of each group, from a random start.
        start = np.random.default_rng(1).random(group.max() + 1)[group]
        return self[(start + rank * share) % 1 < share]

    @cached_property
    def month(self) -> Ints:
        """Months since year 0."""
        return self.day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) + 1970 * 12

    @cached_property
    def log_price(self) -> Floats:
        return np.log(self.price)

    @cached_property
    def date_and_price(self) -> Ints:
        """A code for each combination of date and price. It does not depend on the order of the rows."""
        return joint_codes(self.day, self.price)

    @cached_property
    def detrended(self) -> Floats:
        """Log prices less their quarter's median or, in a thin market, their year's."""
        period = joint_codes(self.month // 3)
        if len(self) <= _FEWEST_IN_A_QUARTER * (period.max() + 1):
            period = joint_codes(self.month // 12)
        order = np.lexsort((self.price, period))
        counts = np.bincount(period)
        return self.log_price - self.log_price[order[counts.cumsum() - (counts + 1) // 2]][period]

    @property
    def file_columns(self) -> list[Column]:
        """The columns that are in the file, without the derived ones."""
        return [column for column in self.columns.values() if not column.is_derived]


def joint_codes(*keys: Ints | Floats) -> Ints:
    """Number the combinations that occur, in their sort order."""
    codes = np.zeros(len(keys[0]), np.int64)
    for key in keys if len(codes) else ():
        is_float = key.dtype == float
        own = np.unique(key, return_inverse=True)[1] if is_float else key.astype(np.int64) - key.min()
        if codes.max() >= 1 << 31:
            codes = np.unique(codes, return_inverse=True)[1]
        codes = codes * (own.max() + 1) + own
    return np.unique(codes, return_inverse=True)[1]


def read_columns(
    connection: Connection, table: str, texts: Mapping[str, str], numbers: Mapping[str, str]
) -> dict[str, Column]:
    """Return a column for each named expression of `texts`. `numbers` has the SQL for those that hold numbers."""
    if not texts:
        return {}
    values = [f"({sql})::varchar" for sql in texts.values()]
    values += [f"({sql})::double" for sql in numbers.values()]
    found = connection.sql(f"select {', '.join(values)} from {table} order by rowid").to_arrow_table().columns
    as_numbers = {name: each.to_numpy() for name, each in zip(numbers, found[len(texts) :], strict=True)}
    kinds = map(str, connection.sql(f"select {', '.join(texts.values())} from {table}").types)
    return {
        name: Column(name, sql, *_coded(each), as_numbers.get(name), kind)
        for (name, sql), each, kind in zip(texts.items(), found, kinds, strict=False)
    }


def _coded(texts: pa.ChunkedArray) -> tuple[Ints, list[str]]:
    labels = compute.unique(texts).drop_null().sort()
    return compute.index_in(texts, labels).fill_null(-1).to_numpy().astype(np.int64), labels.to_pylist()


def robust_spread(values: Floats) -> float:
    """Return a standard deviation that wild values do not move. NaN is left out."""
    if not len(present := values[np.isfinite(values)]):
        return np.nan
    return float(DEVIATION_PER_MEDIAN * np.median(np.abs(present - np.median(present))))


def winsorised(values: Floats, share: float) -> Floats:
    """Return the values with this share at each end pulled in to the quantile there."""
    return np.clip(values, *np.quantile(values, [share, 1 - share]))


def share_within(values: Floats, codes: Ints) -> float:
    """Return the share of the values' variance that is left within levels."""
    if not len(values):
        return 1.0
    counts = np.bincount(codes)
    within = values - (np.bincount(codes, values) / np.maximum(counts, 1))[codes]
    degrees = max(len(values) - int(np.count_nonzero(counts)), 1)
    return float(within @ within) / degrees / max(float(values.var()), 1e-12)


@dataclass(frozen=True)
class Resales:
    """Pairs of consecutive sales of one home, as rows of a sample."""

    first: Ints
    second: Ints

    @classmethod
    def of(cls, sample: Sample, parts: Sequence[Column]) -> "Resales":
        """Pair the sales of each home. `parts` are the columns that together name one."""
        if not parts or not len(sample):
            return NO_RESALES
        home = joint_codes(*(part.codes for part in parts))
        order = np.lexsort((sample.price, sample.day, home))
        order = order[np.logical_or.reduce([part.codes[order] >= 0 for part in parts])]
        is_pair = (np.diff(home[order]) == 0) & (np.diff(sample.day[order]) > 0)
        return cls(order[:-1][is_pair], order[1:][is_pair])

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, pairs: Bools) -> "Resales":
        return Resales(self.first[pairs], self.second[pairs])

    def among(self, rows: Bools) -> "Resales":
        """Return the pairs that lie within these rows, numbered as in that part of the sample."""
        kept, numbers = self[rows[self.first] & rows[self.second]], rows.cumsum() - 1
        return Resales(numbers[kept.first], numbers[kept.second])

    def keep_value_of(self, column: Column) -> bool | None:
        """Whether homes keep their value of a column when they resell, far beyond chance. None if too few resell."""
        first, second = column.codes[self.first], column.codes[self.second]
        known = np.minimum(first, second) >= 0
        if known.sum() < FEWEST_RESALES:
            return None
        shares = np.bincount(np.append(first[known], second[known])) / (2 * known.sum())
        return bool(np.mean(first[known] != second[known]) <= _MOST_CHANGED * (1 - shares @ shares))

    def changes(self, values: Ints) -> Ints:
        return values[self.second] - values[self.first]


NO_RESALES = Resales(np.empty(0, np.int64), np.empty(0, np.int64))
