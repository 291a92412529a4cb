"""The report's list of the checks that each fit was put to."""

from collections.abc import Iterator

from pyhousing.core.report.panels import Panel
from pyhousing.core.report.source import Section, Source

_MOST_ROWS = 200


def _checks(source: Source) -> Iterator[Panel]:
    query = """
        select fit_name, replace(check_name, '_', ' ') as check_name, passed, detail from checks
        order by passed nulls last, fit_name, check_name
    """
    table, cuts = source.first(_MOST_ROWS, "checks", "checks", query)
    note = "Each index is set beside other estimates, and each fit's columns are tested for giving the price away."
    yield Panel(
        "checks", "Second opinions", note, table, labels={"check_name": "Check"}, cuts=cuts, is_wide=True
    )


SECTION = Section("data", [], [_checks])
