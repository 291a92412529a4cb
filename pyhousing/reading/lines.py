"""Checking the shape of a CSV file's lines with one regular expression, which is far quicker than parsing them."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import pyarrow as pa
from pyarrow import compute

from pyhousing.reading.delimited import records
from pyhousing.reading.encoding import blocks, open_bytes
from pyhousing.reading.files import Source

_MONTH_DAY = "(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31"
# For each type, texts that DuckDB would write just so. Loading them as that type loses nothing.
EXACT_TEXTS = {
    "bigint": "0|[1-9][0-9]{0,14}|-[1-9][0-9]{0,13}",
    "date": f"(?:19|20)[0-9][0-9]-(?:{_MONTH_DAY})|(?:(?:19|20)(?:0[48]|[2468][048]|[13579][26])|2000)-02-29",
}
# Each line that is no plain row adds branches to the SQL that numbers the rows. More would be slow to plan.
MOST_ODD_LINES = 2000
# Types are first guessed from this many bytes. A wrong guess only costs a second look at one block.
_SAMPLE = 1 << 16
# DuckDB refuses a line of 2 MB, and any such line covers a whole stretch of this many bytes.
_STRETCH = 200_000


def _matches(texts: pa.Array, pattern: str) -> pa.BooleanArray:
    return compute.match_substring_regex(texts, rf"\A(?:{pattern})\z")


class Lines:
    """The lines below the header of a UTF-8 file with an ASCII separator."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._separator = rf"\x{{{ord(source.separator):x}}}"
        with open_bytes(Path(source.location)) as file:
            self._above = [file.readline() for _ in range(source.header_row)]
            self._ending = "\r\n" if (self._above or [file.readline()])[0].endswith(b"\r\n") else "\n"
        # How many lines the last check passed.
        self.count = 0

    def plain_types(self, date_position: int, wanted: Mapping[int, str]) -> dict[int, str] | None:
        """Return those of the `wanted` types, by position, that all the values have.

        Return None unless each line is one whole data row, and none is a total, a comment or a second header.
        """
        if not all(re.fullmatch(f"[^\r\n\0]+{self._ending}", line.decode()) for line in self._above):
            return None
        types = None
        for block in self._blocks():
            if types is None:
                types = self._fitting(block[: block.find(b"\n", _SAMPLE) + 1 or None], wanted)
            if not self._all_match(block, self._data_row(types, date_position)):
                if not self._all_match(block, self._data_row({}, date_position)):
                    return None
                types = self._fitting(block, types, allow_empty=True)
                # Python's reader forgives more, such as a space before a number.
                if not self._all_match(block, self._data_row(types, date_position)):
                    return None
        return types

    def odd_lines(self) -> dict[int, str] | None:
        """Return, by number, the lines that are blank or have another number of fields than the header.

        Return None if there are too many, or if a quote leaves in doubt where a row ends.
        """
        field, odd = self._field(), dict[int, str]()
        row = self._separator.join([field] * len(self._source.header))
        for block in self._blocks():
            if not self._all_match(block, row):
                lines = pa.array(block.split(self._ending.encode())[:-1], pa.binary())
                is_odd = compute.invert(_matches(lines, row))
                found, numbers = lines.filter(is_odd), compute.indices_nonzero(is_odd).to_pylist()
                is_well_formed = _matches(found, f"{field}(?:{self._separator}{field})*")
                if len(odd) + len(found) > MOST_ODD_LINES or is_well_formed.false_count:
                    return None
                odd |= {
                    self.count + n + 1: line.as_py().decode() for n, line in zip(numbers, found, strict=True)
                }
        return odd

    def _blocks(self) -> Iterator[bytes]:
        self.count = 0
        for block in blocks(Path(self._source.location), sum(map(len, self._above))):
            if not block.isascii():
                # Raises if the file is not UTF-8 after all.
                block.decode()
            yield (ended := block if block.endswith(b"\n") else block + self._ending.encode())
            self.count += ended.count(b"\n")

    def _all_match(self, block: bytes, row: str) -> bool:
        if any(block.find(b"\n", start, start + _STRETCH) < 0 for start in range(0, len(block), _STRETCH)):
            return False
        return bool(_matches(pa.array([block], pa.binary()), f"(?:(?:{row}){self._ending})*").true_count)

    def _field(self, kind: str | None = None, digit_first: bool = False) -> str:
        if kind:
            value = f"(?:{'0|[1-9][0-9]{0,14}' if digit_first and kind == 'bigint' else EXACT_TEXTS[kind]})"
            bare = quoted = value + "?" * (not digit_first)
        else:
            start = "[0-9]" * digit_first
            bare, quoted = rf'{start}[^{self._separator}"\r\n\x00]*', rf'{start}(?:[^"\r\n\x00]|"")*'
        return f'(?:{bare}|"{quoted}")'

    def _data_row(self, types: Mapping[int, str], date_position: int) -> str:
        """A row is data if its date begins with a digit, or if it has no date and itself begins with one."""
        fields = {i: self._field(types.get(i)) for i in range(len(self._source.header))}
        dated = fields | {date_position: self._field(types.get(date_position), digit_first=True)}
        undated = fields | {date_position: '(?:"")?'} | {0: self._field(types.get(0), digit_first=True)}
        return "|".join(self._separator.join(row.values()) for row in (dated, undated))

    def _fitting(self, block: bytes, types: Mapping[int, str], allow_empty: bool = False) -> dict[int, str]:
        columns = zip(*records(block.decode().split(self._ending)[:-1], self._source.separator), strict=False)
        values = {i: set(column) - {""} for i, column in enumerate(columns) if i in types}
        return {
            i: types[i]
            for i, own in values.items()
            if (own or allow_empty) and all(map(re.compile(EXACT_TEXTS[types[i]]).fullmatch, own))
        }
