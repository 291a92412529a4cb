"""Delimited text: finding the separator, and splitting rows despite stray quotes or a missing line break."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence

from pyhousing.reading.header import Rows, looks_like_data, row_naming

_SEPARATORS = ",;\t|:~^ "
_MAX_LINES_IN_A_FIELD = 200

csv.field_size_limit(1 << 24)


def find_separator(lines: Sequence[str], names: Sequence[str]) -> str:
    """Return the sign that splits a file's first lines most evenly, and into a header with these names if any does."""
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0]) if lines else None
    candidates = declared[1] if declared else _SEPARATORS + _signs_in_most(lines)
    tables = {candidate: list(records(lines, candidate)) for candidate in candidates}
    named = [candidate for candidate, rows in tables.items() if row_naming(rows, names) is not None]
    # Colons and spaces also split times and addresses, so they are the last resort.
    return max(named or tables, key=lambda sign: _regularity(tables[sign], usual=sign in ",;\t|"))


def _signs_in_most(lines: Sequence[str]) -> str:
    counts = Counter(sign for line in lines for sign in set(re.findall(r"""[^\w\s"'./-]""", line)))
    return "".join(sorted(sign for sign, count in counts.items() if count > len(lines) / 2))


def _regularity(rows: Rows, usual: bool) -> tuple[bool, int, int]:
    """Return whether a usual separator gives many rows one width, how many rows have it, and that width."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width, count = widths.most_common(1)[0] if widths else (0, 0)
    return usual and count >= len(rows) / 4, count, width


def records(lines: Iterable[str], separator: str, width: int = 0) -> Iterator[list[str]]:
    """Yield each row's fields. A stray quote spoils its own line and no other."""
    source, retry, pending = iter(lines), deque[str](), list[str]()

    def feed() -> Iterator[str]:
        while len(pending) < _MAX_LINES_IN_A_FIELD:
            line = retry.popleft() if retry else next(source, None)
            if line is None:
                return
            pending.append(line)
            yield line.replace("\0", "")

    while True:
        try:
            for fields in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
                spans_lines = len(pending) > 1 and width
                if spans_lines and (len(fields) != width or _are_rows(pending, separator, width)):
                    break
                pending.clear()
                yield fields
        except csv.Error:
            pass
        if not pending:
            return
        spoiled = pending[0].replace("\0", "").rstrip("\r\n")
        retry.extendleft(reversed(pending[1:]))
        pending.clear()
        yield _despite_stray_quote(spoiled, separator, width)


def _line_fields(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _are_rows(lines: Sequence[str], separator: str, width: int) -> bool:
    """Whether lines that two quotes join are each a whole row. A date and a price then line up in them."""
    first, *others = ([shape(field) for field in line.split(separator)] for line in lines)
    alike = sum(
        len(other) >= width and sum(a == b and "9" in a for a, b in zip(first, other, strict=False)) >= 2
        for other in others
    )
    return len(first) >= width and alike > len(others) / 2


def shape(field: str) -> str:
    """Return the text with 9 for each number and a for each word."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d(?:[\d., ]*\d)?", "9", field.strip()))


def _despite_stray_quote(line: str, separator: str, width: int) -> list[str]:
    fields = _line_fields(line, separator)
    # A quote before a number may be what is left of "250,000", whose parts are no fields.
    if not 0 < len(fields) < width or re.match(r"\W*\d", fields[-1]):
        return fields
    reopened = fields[:-1] + _line_fields(fields[-1], separator)
    return reopened if len(reopened) == width else fields


def part_glued_header(lines: list[str], separator: str) -> int | None:
    """Part a header from a first row that follows it with no line break, and return the header's index."""
    rows = [_line_fields(line, separator) for line in lines]
    _, count, width = _regularity(rows, usual=True)
    for index, row in enumerate(rows[:-1]):
        if len(row) == width:
            break
        is_glued = len(row) >= 2 * width - 1 > 1 and len(rows[index + 1]) == width and count >= len(rows) / 2
        if not is_glued or looks_like_data(row[: width - 1]) or not looks_like_data(row[width - 1 :]):
            continue
        *names, rest = lines[index].split(separator, width - 1)
        # With no quote to go by, the first value is taken to begin as the later ones do.
        starts = {re.sub(r"\d.*", "", later[0]) for later in rows[index + 1 :] if len(later) == width}
        begins = starts.pop() if len(starts) == 1 else ""
        last = re.match(
            rf""""[^"]*"|[^"\d{{]*?(?={re.escape(begins)}[\d{{]|"|{re.escape(separator)})""", rest
        )
        if last and len(_line_fields(rest[last.end() :], separator)) == width:
            lines[index : index + 1] = [separator.join([*names, last[0]]), rest[last.end() :]]
            return index
    return None
