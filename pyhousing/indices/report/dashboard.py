"""The report's choice of indices, for the Superset dashboard."""

from pyhousing.core.report.source import Source
from pyhousing.indices.report import choice


def choices(source: Source) -> dict[str, str]:
    """Return the texts that the dashboard's pages ask for by name. One that does not apply is left out."""
    found: dict[str, str] = {}
    if index := choice.headline(source):
        found |= {"headline": index.name, "headline_prices": index.prices, "headline_basis": index.basis}
    if index := choice.local(source):
        found |= {"local": index.name, "local_level": index.finest}
    if index := choice.first_in(source, "index_contributions"):
        found |= {"aggregate": index.name}
    return found
