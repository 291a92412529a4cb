"""The report's warnings, and its lists of the fits and of how the input was read."""

from collections.abc import Iterator

from pyhousing.core.report.panels import Panel
from pyhousing.core.report.source import Section, Source

_MOST_ROWS = 200


def warnings(source: Source) -> list[str]:
    return source.column("""
        select string_agg(fit_name, ', ' order by fit_name) || if(status = 'failed', ' failed. ', ': ') || message
        from fits where status != 'ok' group by status, message order by status, 1
    """) + source.column(
        "select concat_ws(': ', source_file, note) from input_notes where severity = 'warning'"
    )


def _fits(source: Source) -> Iterator[Panel]:
    query = (
        "select fit_name, method, status, n_obs, message from fits order by status = 'ok', status, fit_name"
    )
    table, cuts = source.first(_MOST_ROWS, "fits", "fits", query)
    yield Panel("fits", "Fits", "What each fit used and left out.", table, cuts=cuts, is_wide=True)


def _notes(source: Source) -> Iterator[Panel]:
    query = "select source_file, severity, note from input_notes order by severity desc, source_file, note"
    table, cuts = source.first(_MOST_ROWS, "notes", "input_notes", query)
    yield Panel("notes", "How the input was read", "", table, cuts=cuts, is_wide=True)


SECTION = Section("data", [], [_fits, _notes])
