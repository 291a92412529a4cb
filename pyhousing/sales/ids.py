"""Giving the rows of another table the ids that their homes have among the sales."""

from collections.abc import Sequence

# As in the macro `id_text`, which a published model cannot call. A test holds the two together.
_NO_ID = r"('', 'na', 'n/a', '#n/a', 'nan', 'null', 'none', 'unknown', '-', '\n')"


def property_id_sql(parts: Sequence[str]) -> str:
    """Return SQL for the id that the sales would have with these parts."""
    texts = [
        rf"if(lower({part}::varchar) in {_NO_ID}, null, regexp_replace({part}::varchar, '^(\d+)[.]0$', '\1'))"
        for part in parts
    ]
    if len(texts) == 1:
        return texts[0]
    escaped = ", ".join(rf"replace(replace(coalesce({text}, ''), '\', '\\'), '|', '\|')" for text in texts)
    return f"nullif(concat_ws('|', {escaped}), '{'|' * (len(texts) - 1)}')"
