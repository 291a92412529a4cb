"""Telling a file's totals, comments, repeated headers and other kinds of records from its data."""

import re
from collections.abc import Sequence

from pyhousing.core.sqltext import literal, quote
from pyhousing.reading.files import Source
from pyhousing.reading.record_types import RECORD_TYPE

_TOTAL = (
    r"(?i)((grand|sub)[ -]?)?(totals?|totale|totaal|sum|summe|gesamt|average|mean|count|合计|总计|小计|合計)"
    r"( (sales|of .*|for .*|\d+))?\W*"
)


def skip_reason(
    columns: Sequence[str], date_column: str | None, value_column: str | None, sources: Sequence[Source]
) -> str:
    """Return SQL for why a row is part of the file's layout, and no sale."""
    first_cell = f"coalesce(_malformed, {', '.join(map(quote, columns))})"
    other_record = _other_record(sources)
    if date_column is None or value_column is None:
        return f"case {other_record} when {first_cell} is null then 'empty row' end"
    day, value = quote(date_column), quote(value_column)
    under_header = ", ".join(sorted({str(source.header_row + 1) for source in sources}))
    return f"""case
        when {day}[1] between '0' and '9' then null
        {other_record}
        when {first_cell} is null then 'empty row'
        when regexp_full_match(regexp_extract({first_cell}, '^[^,;|\\t]*'), {literal(_TOTAL)})
            and (_malformed is not null or {day} is null or {day} = {first_cell}) then 'total row'
        when regexp_matches(_malformed, '^\\s*(#|//|```)[^,;|\\t]*$') then 'comment'
        when lower({day}) = lower({literal(date_column)}) then 'repeated header'
        when _row in ({under_header}) and _malformed is null
            and not regexp_matches(concat({day}, {value}), '\\d')
            and not regexp_matches(concat_ws(' ', {", ".join(map(quote, columns))}), '\\b\\d')
            then 'row of units'
    end"""


def _other_record(sources: Sequence[Source]) -> str:
    """Return the branch of a `case` for the rows that `record_type` passes over."""
    if not sources[0].record_type:
        return ""
    signs = "|".join(sorted({re.escape(source.separator or ",") for source in sources}))
    kind = f"regexp_extract(_malformed, {literal(f'^({RECORD_TYPE}) *(?:{signs}|$)')}, 1)"
    return f"when {kind} not in ('', {literal(sources[0].record_type)}) then 'record of type ' || {kind}"
