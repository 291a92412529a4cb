"""The report's verdicts of studies."""

from collections.abc import Iterator

from pyhousing.core.report.panels import Finding
from pyhousing.core.report.source import Section, Source


def _studies(source: Source) -> Iterator[Finding]:
    for name, verdict in source.rows("""
        select fit_name, message from fits
        where section = 'studies' and status = 'ok' and message is not null order by fit_name
    """):
        yield Finding(verdict, f"Study {name}")


SECTION = Section("models", [_studies], [])
