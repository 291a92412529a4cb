"""Putting the page together. Users' text reaches it only escaped, or as JSON that scripts treat as text."""

import re
from html import escape
from importlib.metadata import distribution
from itertools import islice
from pathlib import Path
from string import Template
from typing import get_args

from pyhousing.core.report.panels import Finding, Panel
from pyhousing.core.report.sentences import counted
from pyhousing.core.report.source import Source, Tab
from pyhousing.core.sqltext import Connection
from pyhousing.hedonic.report import SECTION as HEDONIC
from pyhousing.indices.report import HISTORY, MARKET, METHODS, RELEASE
from pyhousing.market.report import SECTION as SIMULATIONS
from pyhousing.running.checks.report import SECTION as CHECKS
from pyhousing.running.report.packing import packed
from pyhousing.running.report.provenance import SECTION as PROVENANCE
from pyhousing.running.report.provenance import warnings
from pyhousing.sales.audit.report import SECTION as AUDIT
from pyhousing.sales.audit.report import audit_items, audit_lead
from pyhousing.sales.cleaning.report import SECTION as CLEANING
from pyhousing.schools.report import SECTION as SCHOOLS
from pyhousing.study.report import SECTION as STUDY
from pyhousing.submarkets.report import SECTION as SUBMARKETS
from pyhousing.valuation.report import SECTION as VALUATION

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("text.js", "tables.js", "charts.js", "maps.js", "panels.js")
_SECTIONS = (
    *(MARKET, RELEASE, HISTORY, VALUATION),
    *(HEDONIC, SCHOOLS, SUBMARKETS, METHODS, SIMULATIONS, STUDY),
    *(CHECKS, CLEANING, AUDIT, PROVENANCE),
)
_MOST_WARNINGS = 12
_MOST_OF_A_KIND = 3


def report_page(connection: Connection) -> str:
    source = Source(connection)
    version, started_at = source.rows("select version, started_at from runs")[0]
    tabs = {tab: content for tab in get_args(Tab) if any(content := _tab(source, tab))}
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


def _tab(source: Source, tab: Tab) -> tuple[list[Finding], list[Panel]]:
    sections = [section for section in _SECTIONS if section.tab == tab]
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
    """The Python package is not imported: only its copy of plotly.js is needed."""
    bundle = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
    return Path(str(bundle)).read_text(encoding="utf-8")
