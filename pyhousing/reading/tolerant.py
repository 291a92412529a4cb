"""Reading spreadsheets and irregular text files row by row."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import pyarrow as pa

from pyhousing.reading import delimited, json_lines, workbook
from pyhousing.reading.encoding import open_text
from pyhousing.reading.files import Source

_BATCH_ROWS = 50_000


def tolerant_batches(source: Source, width: int) -> Iterator[pa.Table]:
    """Yield the rows below the header, with the columns c0, c1 and so on, and `_malformed`."""
    records = islice(_records(source), source.header_row, None)
    return fitted(source, width, chain([source.glued_row] if source.glued_row else [], records))


def fitted(source: Source, width: int, split_rows: Iterable[list[str]]) -> Iterator[pa.Table]:
    """Yield rows in batches. One that does not fit the header has only its text, in `_malformed`."""
    widths, records = _usual_widths(source, width), iter(split_rows)
    while chunk := list(islice(records, _BATCH_ROWS)):
        rows, malformed = [], []
        for fields in chunk:
            fits = len(fields) in widths and not "".join(fields[width:]).strip() and _is_read(source, fields)
            is_blank = not fits and not "".join(fields).strip()
            malformed.append(None if fits or is_blank else (source.separator or ",").join(fields))
            rows.append((fields + [""] * width)[:width] if fits else [""] * width)
        cells = {f"c{i}": pa.array(column, pa.string()) for i, column in enumerate(zip(*rows, strict=True))}
        yield pa.table({"_malformed": pa.array(malformed, pa.string()), **cells})


def _is_read(source: Source, fields: list[str]) -> bool:
    """Whether a row is of the wanted record type. Others go with the malformed rows, where `skip_reason` finds them."""
    return not source.record_type or (bool(fields) and fields[0].strip() == source.record_type)


def _records(source: Source) -> Iterator[list[str]]:
    path = Path(source.location)
    if source.format == "xlsx":
        yield from workbook.records(path, source.sheet)
    elif source.format == "json":
        yield from json_lines.records(path, source.encoding, source.header)
    else:
        with open_text(path, source.encoding) as file:
            yield from delimited.records(file, source.separator, len(source.header))


def _usual_widths(source: Source, width: int) -> range:
    """Return the numbers of fields that a sound row can have.

    A rare odd number means shifted fields, but some programs drop or add empty ones on every row.
    """
    if source.format != "csv":
        return range(width, 1 << 20)
    sample = islice(_records(source), source.header_row, 2000)
    widths = [len(fields) for fields in sample if len(fields) > 1 and _is_read(source, fields)]

    def if_common(odd: list[int]) -> list[int]:
        return odd if len(odd) > 0.2 * len(widths) and (len(odd) > 2 or len(odd) == len(widths)) else []

    short = if_common([count for count in widths if count < width]) if source.header_row else []
    return range(min([width, *short]), max([width, *if_common([n for n in widths if n > width])]) + 1)
