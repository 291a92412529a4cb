"""Files with several kinds of rows, where the first field says what a row is and each kind has its own width."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pyhousing.reading.delimited import records, shape
from pyhousing.reading.header import Rows, looks_like_data

# A short code. A row that begins otherwise is damaged, and is not taken for another kind.
RECORD_TYPE = "[A-Za-z0-9_]{1,12}"
# A layout has a few kinds. An id or a place in the first field has more values.
_MOST_TYPES = 20
# This share of the rows must keep to the layout, which leaves room for damaged ones.
_NEARLY_ALL = 0.9
# Kinds that share more of their fields' shapes are one table with ragged rows, such as houses and flats.
_MOST_ALIKE = 0.75
# A date or a price has at least this many.
_FEWEST_DIGITS = 5


def separator_after_type(lines: Sequence[str]) -> str:
    """Return the sign that most often follows a row's type, or nothing. Widths cannot tell, since they vary."""
    starts = (re.match(rf'"?{RECORD_TYPE}"?([^\w\s"]|\t)', line) for line in lines)
    signs = Counter(start[1] for start in starts if start)
    return max(signs, key=signs.__getitem__, default="")


@dataclass(frozen=True)
class SaleRecord:
    # A row of the kind that holds the sales.
    row: list[str]
    # The other types that are as full of figures, and so could be the sales instead.
    rivals: list[str]


def find_sale_record(
    lines: Sequence[str], means_sale: Callable[[str], bool] = lambda _: False
) -> SaleRecord | None:
    """Find the kind of row that holds the sales. Return None if these lines are all of one table."""
    if not (separator := separator_after_type(lines)):
        return None
    by_type = defaultdict[str, list[list[str]]](list)
    rows = [row for row in records(lines, separator) if any(row)]
    for row in rows:
        by_type[row[0].strip()].append(row)
    kinds = [_of_usual_width(own) for name, own in by_type.items() if re.fullmatch(RECORD_TYPE, name)]
    if not 1 < len(kinds) <= _MOST_TYPES or sum(map(len, kinds)) < _NEARLY_ALL * len(rows):
        return None
    # The kind that tells the most: the others repeat its keys, and add a field or two.
    sales = max(
        kinds, key=lambda own: (_has_figures(own) and means_sale(own[0][0]), _n_varying(own), len(own[0]))
    )
    others = [own for own in kinds if own is not sales and (len(own) > 1 or looks_like_data(own[0]))]
    has_header = any(len(own[0]) == len(sales[0]) and not looks_like_data(own[0]) for own in kinds)
    # A table with a header and a total has no kinds of rows.
    if not others or (has_header and all(len(own) == 1 for own in others)):
        return None
    if any(len(own[0]) == len(sales[0]) or _likeness(sales, own) > _MOST_ALIKE for own in others):
        return None
    rivals = [own[0][0].strip() for own in others if _has_figures(own) and not means_sale(sales[0][0])]
    return SaleRecord(sales[0], rivals) if looks_like_data(sales[0]) else None


def _of_usual_width(rows: list[list[str]]) -> list[list[str]]:
    ((width, _),) = Counter(map(len, rows)).most_common(1)
    return [row for row in rows if len(row) == width]


def _n_varying(rows: Rows) -> int:
    return sum(len(set(cells)) > 1 for cells in zip(*rows, strict=True))


def _has_figures(rows: Rows) -> bool:
    """Whether two fields could be a date and a price: they vary, and have the digits for it."""
    fields = [cells for cells in zip(*rows, strict=True) if len(set(cells)) > 1]
    return sum(sum(map(str.isdigit, cells[0])) >= _FEWEST_DIGITS for cells in fields) >= 2


def _likeness(sales: Rows, others: Rows) -> float:
    """Return the share of the sales' numbers and dates that the other rows also have, in the same fields."""
    own, other = (
        {(place, shape(cell)) for place, cell in enumerate(rows[0]) if place and cell[:1].isdigit()}
        for rows in (sales, others)
    )
    return len(own & other) / max(len(own), 1)
