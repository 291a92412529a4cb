"""Repairing a header that has no line break after it."""

import re

from pyhousing.reading.delimited import line_fields, regularity
from pyhousing.reading.header import looks_like_data


def part_glued_header(lines: list[str], separator: str) -> int | None:
    """Part a header from a first row that follows it with no line break, and return the header's index."""
    rows = [line_fields(line, separator) for line in lines]
    _, count, width = regularity(rows, usual=True)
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
        if last and len(line_fields(rest[last.end() :], separator)) == width:
            lines[index : index + 1] = [separator.join([*names, last[0]]), rest[last.end() :]]
            return index
    return None
