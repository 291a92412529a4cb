"""The report's first section: what the audit found, and how much it mattered."""

from collections.abc import Iterator

from pyhousing.core.report.panels import Panel, Table
from pyhousing.core.report.sentences import counted
from pyhousing.core.report.source import Section, Source
from pyhousing.sales.audit.config import Flag

_MOST_FITS = 5
_MEANINGS: dict[Flag, str] = {
    "several_rows": "Extra rows of one sale",
    "non_market": "Coded as no market sale",
    "not_a_home": "Land, shops and other non-homes",
    "stray_date": "Dated far from all other sales",
    "bulk_deal": "Homes sold together for one price",
    "nominal_price": "Token prices",
    "placeholder_price": "Placeholder prices",
    "far_from_local": "Prices far from their local level",
    "changed_home": "Not the same home when sold again",
}


def _share(fraction: float) -> str:
    return f"{fraction:.1%}" if fraction >= 0.0005 else "under 0.1%"


def audit_lead(source: Source) -> str:
    cleaning = source.config.get("cleaning")
    if cleaning is False or (isinstance(cleaning, dict) and cleaning.get("audit") is False):
        return "The sales were not audited, because the config switches that off."
    ((n_rows, share, of_value, n_kept),) = source.rows("""
        select sum(n_rows), sum(share_of_rows), sum(share_of_value), sum(n_rows) filter (not is_excluded)
        from audit_summary
    """)
    if not n_rows:
        return "The audit flagged no sale."
    fate = f"{n_kept:,} of them are still in the results." if n_kept else "None is in the results."
    shares = f"{_share(share)} of all, with {_share(of_value)} of the value"
    return f"The audit flagged {counted(n_rows, 'row')}: {shares}. {fate}"


def audit_items(source: Source) -> list[str]:
    items = []
    for flag, is_excluded, n_rows, of_value, year, shift in source.rows(
        "select flag, is_excluded, n_rows, share_of_value, worst_year, price_shift from audit_summary"
    ):
        fate = "left out" if is_excluded else "kept"
        item = f"{_MEANINGS[flag]} (`{flag}`): {n_rows:,} {fate}, with {_share(of_value)} of the value."
        if shift is not None and abs(shift) >= 0.0005:
            item += f" They {'would move' if is_excluded else 'move'} the typical price of {year} by {shift:+.1%}."
        items.append(item)
    effects = source.rows("""
        select fit_name, if(term = 'index_value', concat('index', ' of ' || nullif(segment, 'all'), ' for ',
            strftime(period_start, '%Y-%m')), term), with_flagged, without_flagged
        from audit_effects where is_material order by fit_name
    """)
    for name, what, kept, without in effects[:_MOST_FITS]:
        other = "unknown" if without is None else f"{without:.4g}"
        items.append(f"In {name}, the {what} is {kept:.4g} with the flagged sales and {other} without.")
    if len(effects) > _MOST_FITS:
        items.append("More fits move with the flagged sales. The table `audit_effects` has them all.")
    if not effects and source.rows("select 1 from audit_effects"):
        items.append("No fit moves materially without the flagged sales.")
    return items


def _flags(source: Source) -> Iterator[Panel]:
    found = source.table("""
        select flag as doubt, is_excluded, n_rows, share_of_rows, share_of_value, worst_year::varchar as worst_year,
            price_shift
        from audit_summary order by n_rows desc, flag
    """)
    yield Panel(
        "flags",
        "What the audit flagged",
        "The price shift is how far these rows move the typical price of the year that they move most.",
        Table(["meaning", *found.names], [(_MEANINGS[row[0]], *row) for row in found.rows]),
        shares="share_of_rows share_of_value",
        changes="price_shift",
        labels={"doubt": "Flag", "is_excluded": "Left out"},
        is_wide=True,
    )


SECTION = Section("data", [], [_flags])
