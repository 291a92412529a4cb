"""Finding the input files, and learning each one's format and columns."""

import glob
import os
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Literal

import duckdb
from python_calamine import CalamineError

from pyhousing.core.names import columns_behind, find_name, tidy_header
from pyhousing.core.sqltext import Connection, brief, column_types, literal, quote, referenced_columns
from pyhousing.errors import InputError, suggest
from pyhousing.reading import delimited, json_lines, workbook
from pyhousing.reading.config import FileOptions
from pyhousing.reading.encoding import UNICODE, detect_encoding, open_bytes, open_text
from pyhousing.reading.header import SEARCH_ROWS, Rows, likely_header, looks_like_data, row_naming
from pyhousing.reading.record_types import separator_after_type

Format = Literal["csv", "xlsx", "json", "parquet", "relation"]


@dataclass(frozen=True)
class Source:
    """One input file or relation."""

    name: str
    location: str
    format: Format
    header: list[str] = field(default_factory=list)
    header_row: int = 0
    encoding: str = "utf-8"
    encoding_guessed: bool = False
    separator: str = ""
    sheet: str = ""
    # If given, only the rows with this first field are data.
    record_type: str = ""
    # Other sheets of the workbook that look like this one, and are not read.
    skipped_sheets: list[str] = field(default_factory=list)
    # The first data row, where it stands on the header's line.
    glued_row: list[str] = field(default_factory=list)
    # SQL for the columns that folders such as year=2020 add to a Parquet file.
    partitions: str = ""
    # A relation's columns of text that are known to need no tidying.
    tidy_texts: list[str] = field(default_factory=list)

    @property
    def is_typed(self) -> bool:
        return self.format in ("parquet", "relation")

    @property
    def scan(self) -> str:
        """The SQL that reads a typed source."""
        if self.format == "relation":
            return self.location
        file = parquet_scan(self.location)
        return f"(select *, {self.partitions} from {file})" if self.partitions else file


def resolve(base_dir: Path, written: str) -> Path:
    return base_dir / Path(written).expanduser()


def path_literal(path: str) -> str:
    # DuckDB expands every path as a glob.
    return literal(glob.escape(path))


def parquet_scan(file: str | Path) -> str:
    return f"read_parquet({path_literal(str(file))}, hive_partitioning = false)"


@contextmanager
def reading(name: str, setting: str) -> Iterator[None]:
    """Turn the failures of a damaged or mislabelled file into a message."""
    try:
        yield
    except UnicodeError as error:
        raise InputError(
            f"{name} cannot be decoded: {error}. Correct `{setting}.encoding`. "
            "If it is no text file, export it as CSV, Parquet or xlsx."
        ) from None
    except (
        OSError,
        EOFError,
        zlib.error,
        zipfile.BadZipFile,
        CalamineError,
        duckdb.InvalidInputException,
    ) as error:
        raise InputError(f"Cannot read {name}: {brief(error)}. Check the file, or export it again.") from None


def find_files(patterns: Sequence[str], base_dir: Path, setting: str) -> list[Path]:
    found: dict[Path, None] = {}
    for pattern in patterns:
        path = resolve(base_dir, pattern)
        if path.is_dir():
            raise InputError(f"`{setting}.path` is a folder. Name its files with a glob: {pattern}/*.csv")
        matches = glob.glob(str(Path(pattern).expanduser()), root_dir=base_dir, recursive=True)  # noqa: PTH207
        # Excel keeps a ~$ lock file beside an open workbook.
        files = [base_dir / match for match in sorted(matches) if not Path(match).name.startswith("~$")]
        files = [path] if path.is_file() else [file for file in files if file.is_file()]
        if not files:
            raise InputError(
                f"No file matches {path}. Correct `{setting}.path`; it starts from {base_dir.resolve()}."
            )
        found |= dict.fromkeys(Path(os.path.normpath(file.absolute())) for file in files)
    return list(found)


def inspect_files(
    connection: Connection, options: FileOptions, base_dir: Path, names: Sequence[str], setting: str
) -> list[Source]:
    """Describe each file. `names` are columns that every file must have; they locate the header."""
    paths = find_files(options.path, base_dir, setting)
    folder = os.path.commonpath([path.parent for path in paths])
    sources = []
    for path in paths:
        name = path.relative_to(folder).as_posix()
        with reading(name, setting):
            source = Source(name, str(path), file_format(path), record_type=options.record_type or "")
            sources += _inspect(connection, source, options, names, setting)
    for source in sources:
        if source.record_type and source.format not in ("csv", "xlsx"):
            raise InputError(f"{source.name} has only one kind of row. Remove `{setting}.record_type`.")
        require_columns(source, names, setting)
    return sources


def require_columns(source: Source, names: Sequence[str], setting: str) -> None:
    columns = tidy_header(source.header)
    for name in names:
        if columns_behind(name, columns):
            continue
        if looks_like_data(source.header):
            fix = f"It seems to have no header row: list its column names under `{setting}.header`."
        else:
            used = referenced_columns(name)
            if any(find_name(each, columns) for each in used):
                name = next(each for each in used if not find_name(each, columns))
            fix = f"{suggest(name, columns)} Correct the name under `{setting}`."
        raise InputError(f"{source.name} has no column '{name}'. {fix}")


def file_format(path: Path) -> Format:
    """Return a file's format, with `csv` for any text. JSON shows only once the encoding is known."""
    with open_bytes(path) as file:
        magic = file.read(4)
    if not magic:
        raise InputError(f"{path.name} is empty. Export it again, or leave it out.")
    if magic == b"PAR1":
        return "parquet"
    if path.suffix.lower() in (".zip", ".bz2", ".xz", ".zst", ".7z", ".rar"):
        raise InputError(f"{path.name} is compressed with something other than gzip. Unpack it first.")
    return "xlsx" if magic in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0") else "csv"


def _inspect(
    connection: Connection, source: Source, options: FileOptions, names: Sequence[str], setting: str
) -> list[Source]:
    path = Path(source.location)
    if source.format == "parquet":
        source = replace(source, partitions=_partitions(connection, source))
        return [replace(source, header=list(column_types(connection, f"from {source.scan}")))]
    if source.format == "xlsx":
        sheets, skipped = workbook.first_rows(path, options.sheet, names, setting)
        labels = {sheet: source.name + f" [{sheet}]" * (len(sheets) > 1) for sheet in sheets}
        first, *others = (
            _with_header(replace(source, name=labels[sheet], sheet=sheet), rows, options, names)
            for sheet, rows in sheets.items()
        )
        return [replace(first, skipped_sheets=skipped), *others]
    encoding = options.encoding or detect_encoding(path, names, setting)
    source = replace(source, encoding=encoding, encoding_guessed=encoding not in (options.encoding, *UNICODE))
    with open_text(path, encoding) as file:
        start = "".join(file.read(4096).split())
    if start.startswith(('{"', '[{"')) or ".json" in path.name.lower():
        if not (keys := json_lines.keys(path, encoding)):
            raise InputError(f"{source.name} must hold one JSON object per line, or one array of objects.")
        return [replace(source, format="json", header=keys)]
    with open_text(path, encoding) as file:
        lines = list(islice(file, SEARCH_ROWS))
    separator = options.separator or (source.record_type and separator_after_type(lines))
    separator = separator or delimited.find_separator(lines, names)
    glued = None if source.record_type else delimited.part_glued_header(lines, separator)
    rows = list(delimited.records(lines, separator))
    source = _with_header(replace(source, separator=separator), rows, options, names)
    glued_row = rows[source.header_row] if glued == source.header_row - 1 else []
    return [replace(source, glued_row=glued_row)]


def _partitions(connection: Connection, source: Source) -> str:
    """Return SQL for the columns that folders such as year=2020 add. DuckDB would let them replace the file's own."""
    own = tidy_header(list(column_types(connection, f"from {source.scan}")))
    partitioned = f"read_parquet({path_literal(source.location)}, hive_partitioning = true)"
    types = column_types(connection, f"from {partitioned}")
    return ", ".join(
        f"(select {quote(name)} from {partitioned} limit 1) as {quote(name)}"
        for name in list(types)[len(own) :]
        if not find_name(name, own)
    )


def _with_header(source: Source, rows: Rows, options: FileOptions, names: Sequence[str]) -> Source:
    if not any(cell.strip() for row in rows for cell in row):
        raise InputError(f"{source.name} holds no table. Export it again, or leave it out.")
    if options.header:
        # The file's own header may be there, with one name too few.
        shorter = (options.header[:-1], options.header[1:]) if len(options.header) > 2 else ()
        own = next((number for number, row in enumerate(rows, 1) if list(row) in shorter), 0)
        return replace(source, header=options.header, header_row=own)
    index = row_naming(rows, names)
    index = likely_header(rows) if index is None else index
    return replace(source, header=list(rows[index]), header_row=index + 1)
