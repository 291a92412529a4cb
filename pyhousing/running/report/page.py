"""Putting the page together. Users' text reaches it only escaped, or as JSON that scripts treat as text."""

import re
from html import escape
from importlib.metadata import distribution
from itertools import islice
from pathlib import Path
from string import Template
from typing import get_args

from pyhousing.core.analysis import load
from pyhousing.core.report.panels import Finding, Panel
from pyhousing.core.report.sentences import counted
from pyhousing.core.report.source import Section, Source, Tab
from pyhousing.core.sqltext import Connection
from pyhousing.running.checks.report import SECTION as CHECKS
from pyhousing.running.registry import analyses_in
from pyhousing.running.report.packing import packed
from pyhousing.running.report.provenance import SECTION as PROVENANCE
from pyhousing.running.report.provenance import warnings
from pyhousing.sales.audit.report import SECTION as AUDIT
from pyhousing.sales.audit.report import audit_items, audit_lead
from pyhousing.sales.cleaning.report import SECTION as CLEANING

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("text.js", "tables.js", "charts.js", "maps.js", "panels.js")
_MOST_WARNINGS = 12
_MOST_OF_A_KIND = 3


def report_page(connection: Connection) -> str:
    source = Source(connection)
    version, started_at = source.rows("select version, started_at from runs")[0]
    named = dict.fromkeys(name for analysis in analyses_in(source.config) for name in analysis.reports)
    sections = [*map(load, named), CHECKS, CLEANING, AUDIT, PROVENANCE]
    contents = {
        tab: _contents(source, [each for each in sections if each.tab == tab]) for tab in get_args(Tab)
    }
    tabs = {tab: content for tab, content in contents.items() if any(content)}
    return Template(_asset("page.html")).substitute(
        made=escape(f"pyhousing {version}, {started_at:%d %B %Y, %H:%M} UTC"),
        notices=_audit(source) + _warnings(source),
        links="".join(f'<a href="#{tab}">{tab.title()}</a>' for tab in tabs),
        tabs="\n".join(
            f'<div class="tab" data-tab="{tab}">{_findings(found)}</div>' for tab, (found, _) in tabs.items()
        ),
        style=_asset("style.css"),
        data=packed({tab: panels for tab, (_, panels) in tabs.items()}),
        plotly=_plotly(),
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _contents(source: Source, sections: list[Section]) -> tuple[list[Finding], list[Panel]]:
    findings = [islice(kind(source), _MOST_OF_A_KIND) for each in sections for kind in each.findings]
    panels = [panel for each in sections for kind in each.panels for panel in kind(source)]
    return [each for kind in findings for each in kind], [panel for panel in panels if panel.table.rows]


def _findings(findings: list[Finding]) -> str:
    items = "".join(
        f'<li class="{"doubtful" * each.is_doubtful}"><span>{escape(each.text)}</span> '
        f"<small>{escape(each.basis)}</small></li>"
        for each in findings
    )
    return f'<section class="findings wide"><ul>{items}</ul></section>' if items else ""


def _audit(source: Source) -> str:
    has_sales = source.rows("select 1 from sales limit 1")
    return _notice("audit", audit_lead(source), audit_items(source)) if has_sales else ""


def _warnings(source: Source) -> str:
    found = warnings(source)
    more = ["There are more in the tables `fits` and `input_notes`."] * (len(found) > _MOST_WARNINGS)
    lead = f"{counted(len(found), 'warning')} about the fits and the input."
    return _notice("warnings", lead, found[:_MOST_WARNINGS] + more) if found else ""


def _notice(name: str, lead: str, sentences: list[str]) -> str:
    marked = (re.sub("`([^`]+)`", r"<code>\1</code>", escape(sentence)) for sentence in sentences)
    items = "".join(f"<li>{sentence}</li>" for sentence in marked)
    body = f"<details><summary>{escape(lead)}</summary><ul>{items}</ul></details>" if items else escape(lead)
    return f'<section id="{name}" class="notice">{body}</section>'


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _plotly() -> str:
    """Return the copy of plotly.js in the Python package, without importing that."""
    bundle = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
    return Path(str(bundle)).read_text(encoding="utf-8")
