"""Spreadsheets, read as rows of text so that they share the CSV reader's rules."""

import zipfile
from collections.abc import Iterator, Sequence
from datetime import date
from io import BytesIO
from itertools import islice, repeat
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from pyhousing.core.names import name_key
from pyhousing.errors import InputError, some, suggest
from pyhousing.reading.compact import compacted
from pyhousing.reading.header import SEARCH_ROWS, Rows, likely_header, row_naming
from pyhousing.reading.numbers import unambiguous

EVERY_SHEET = "*"
_Cells = Sequence[Sequence[object]]


def first_rows(
    path: Path, sheet: str | None, names: Sequence[str], setting: str
) -> tuple[dict[str, Rows], list[str]]:
    """Return the first rows of the sheet that holds the named columns, or of every such sheet if asked.

    Beside them come the other sheets that have much the same header.
    """
    book = _Workbook(path)
    sheets = book.opened.sheet_names
    if sheet is not None and sheet not in [*sheets, EVERY_SHEET]:
        raise InputError(f"{path.name} has no sheet '{sheet}' (`{setting}.sheet`). {suggest(sheet, sheets)}")
    heads: dict[str, Rows] = {}
    n_filled: dict[str, int] = {}
    for name in [sheet] if sheet in sheets else sheets:
        cells = book.cells(name)
        heads[name] = list(islice(book.records(cells), SEARCH_ROWS))
        n_filled[name] = sum(len(row) - row.count("") for row in cells)
        # Or two whole sheets would be in memory at once.
        del cells
    named = [name for name, rows in heads.items() if row_naming(rows, names) is not None]
    if len(named) > 1 and sheet != EVERY_SHEET:
        raise InputError(
            f"{path.name} has the same columns on several sheets: {some(named, 12)}. "
            f"Choose one with `{setting}.sheet`, or read them all with `sheet: '{EVERY_SHEET}'`."
        )
    fullest = max(heads, key=n_filled.__getitem__)
    main = heads[(named or [fullest])[0]] or [[]]
    header = {name_key(cell) for cell in main[row_naming(main, names) or likely_header(main)] if cell}
    shared = {
        name: max((len(header & set(map(name_key, row))) for row in rows), default=0)
        for name, rows in heads.items()
    }
    if not names and sheet == EVERY_SHEET:
        named = [name for name in heads if header and shared[name] == len(header)]
    chosen = {name: heads[name] for name in named or [fullest]}
    return chosen, [name for name in heads if name not in chosen and shared[name] >= max(len(header) / 2, 1)]


def records(path: Path, sheet: str) -> Iterator[list[str]]:
    book = _Workbook(path)
    return book.records(book.cells(sheet))


class _Workbook:
    """An open workbook. Programs that edit one in place leave its zip headers at odds, so it may be packed again."""

    def __init__(self, path: Path) -> None:
        self.book = compacted(path)
        try:
            self.opened = CalamineWorkbook.from_filelike(BytesIO(self.book.content))
        except CalamineError as error:
            self._repack(error)

    def cells(self, sheet: str) -> _Cells:
        try:
            found = self.opened.get_sheet_by_name(sheet)
        except CalamineError as error:
            self._repack(error)
            found = self.opened.get_sheet_by_name(sheet)
        return found.to_python(skip_empty_area=False)

    def records(self, cells: _Cells) -> Iterator[list[str]]:
        previous = 0
        for number, row in zip(self.book.row_numbers or range(1, len(cells) + 1), cells, strict=False):
            yield from repeat([], number - previous - 1)
            yield [_text(cell) for cell in row]
            previous = number

    def _repack(self, error: CalamineError) -> None:
        """Each part's checksum is tested as it is copied, so a damaged file is still refused."""
        original, packed = BytesIO(self.book.content), BytesIO()
        if not zipfile.is_zipfile(original):
            raise error
        with zipfile.ZipFile(original) as parts, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as copy:
            for name in dict.fromkeys(parts.namelist()):
                copy.writestr(name, parts.read(name), compresslevel=1)
        self.opened = CalamineWorkbook.from_filelike(BytesIO(packed.getvalue()))


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else unambiguous(repr(cell))
    return cell.isoformat() if isinstance(cell, date) else str(cell)
