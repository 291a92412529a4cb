"""Rows as a table, CSV or JSON, with users' text kept inert."""

import csv
import json
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any, TextIO

TABLE_ROWS = 1_000
# The exit code of a run that went on without them.
SOME_FITS_FAILED = 3
_FORMULA_STARTS = tuple("=+-@\t\r")
Row = Sequence[Any]


def printable(text: str) -> str:
    """Show control characters, which a terminal would act on."""
    return re.sub(r"[\0-\x1f\x7f-\x9f]", lambda control: repr(control[0])[1:-1], text)


def write_table(names: Sequence[str], rows: Iterable[Row], out: TextIO) -> None:
    shown = list(islice(rows, TABLE_ROWS + 1))
    lines = [
        [printable(name) for name in names],
        *([_cell(value) for value in row] for row in shown[:TABLE_ROWS]),
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    is_text = [any(isinstance(row[i], str) for row in shown) for i in range(len(names))]
    for line in lines:
        cells = [c.ljust(w) if text else c.rjust(w) for c, w, text in zip(line, widths, is_text, strict=True)]
        print("  ".join(cells).rstrip(), file=out)
    if len(shown) > TABLE_ROWS:
        print(f"The first {TABLE_ROWS:,} rows are shown. Use --format csv for all.", file=out)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e4 else f"{value:.2f}".removesuffix(".00")
    return "" if value is None else printable(str(value))


def write_csv(names: Sequence[str], rows: Iterable[Row], out: TextIO) -> None:
    def inert(value: Any) -> Any:
        """A spreadsheet would run text that starts like a formula."""
        return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value

    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(inert, names))
    writer.writerows(map(inert, row) for row in rows)


def write_json(names: Sequence[str], rows: Iterable[Row], out: TextIO) -> None:
    def plain(value: Any) -> Any:
        if isinstance(value, Decimal):
            return int(value) if value == int(value) else float(value)
        return None if isinstance(value, float) and not math.isfinite(value) else value

    out.write("[")
    for number, row in enumerate(rows):
        record = dict(zip(names, map(plain, row), strict=True))
        out.write(("," if number else "") + "\n" + json.dumps(record, default=str, ensure_ascii=False))
    out.write("\n]\n")


WRITERS = {"table": write_table, "csv": write_csv, "json": write_json}
