"""The market tab: how prices moved, in all and from place to place."""

from collections.abc import Iterator

from pyhousing.core.report.panels import Chart, Finding, Measure, Panel
from pyhousing.core.report.sentences import caveat, estimate, moved
from pyhousing.core.report.source import Section, Source
from pyhousing.indices.report import choice
from pyhousing.indices.report.choice import CHANGES, PLACE, VALUES, Index
from pyhousing.indices.report.money import prices_and_volumes, typical_home

_MOST_INDEX_ROWS = 60_000
_MOST_SEGMENTS = 3_000
_YEARLY = Measure(
    "Change in a year", "annual_return", "annual_return_low", "annual_return_high", "change_flag"
)
# Each segment's change in the year to a period, and since the index began. It takes the fit and the period.
_GROWTH = f"""
    select segment, level, annual_return, annual_return_low, annual_return_high, change_flag,
        index_value / first_value(index_value) over periods - 1 as total_change,
        coalesce(flag, first_value(flag) over periods) as total_flag
    from {VALUES} where fit_name = ?
    window periods as (partition by segment order by period_start) qualify period_start = ?
"""


def _last_year(source: Source) -> Iterator[Finding]:
    """Give the latest unflagged change in a year, unless that is over a year old, and any later flagged one."""
    if not (index := choice.headline(source)):
        return
    query = f"""
        select period_start, change_flag, is_provisional, annual_return, annual_return_low, annual_return_high
        from {VALUES} where fit_name = ? and segment = 'all' and annual_return is not null
        qualify period_start >= max(period_start) over () - interval 1 year order by period_start desc
    """
    recent = source.rows(query, index.name)
    sound = [row for row in recent if not row[1] and not row[2]]
    for start, flag, is_provisional, change, low, high in dict.fromkeys(sound[:1] + recent[:1]):
        text = f"{index.prices} {moved(change, low, high, index.in_year_to(start))}."
        yield Finding(text + caveat(flag, is_provisional), index.basis, bool(flag or is_provisional))


def _since_base(source: Source) -> Iterator[Finding]:
    if not (index := choice.headline(source)):
        return
    query = """
        select period_start, base_period, base_year, flag, is_provisional,
            index_value / 100 - 1, conf_low / 100 - 1, conf_high / 100 - 1
        from price_indices where fit_name = ? and segment = 'all' and index_value is not null
            and period_start > coalesce(base_period, make_date(base_year, 12, 31))
        order by flag is not null, period_start desc limit 1
    """
    for start, base, year, flag, is_provisional, change, low, high in source.rows(query, index.name):
        span = f"from {index.when(base) if base else f'their {year} average'} to {index.when(start)}"
        text = f"{index.prices} {moved(change, low, high, span)}.{caveat(flag, is_provisional)}"
        yield Finding(text, index.basis, bool(flag or is_provisional))


def _extremes(source: Source) -> Iterator[Finding]:
    if not (index := choice.local(source)):
        return
    query = f"""
        select segment, annual_return, annual_return_low, annual_return_high from ({_GROWTH})
        where level = ? and change_flag is null and annual_return_low is not null order by annual_return, segment
    """
    rows = source.rows(query, index.name, index.settled, index.finest)
    if len(rows) > 1:
        weakest, strongest = rows[0], rows[-1]
        doubt = " Their intervals overlap, so the order is uncertain." * (strongest[2] <= weakest[3])
        yield Finding(
            f"{index.prices} did best in {strongest[0]}, at {estimate(*strongest[1:])} "
            f"{index.in_year_to(index.settled)}, and worst in {weakest[0]}, at {estimate(*weakest[1:])}.{doubt}",
            f"{index.basis}: {len(rows):,} unflagged segments by {index.finest}",
        )


def _indices(source: Source) -> Iterator[Panel]:
    if not (indices := choice.shown(source)):
        return
    quotas, names = choice.segment_quotas(indices, _MOST_INDEX_ROWS), [index.name for index in indices]
    query = f"""
        with peers as (
            select fit_name, level, count(distinct segment) as n_peers from price_indices group by fit_name, level
        )
        select fit_name, segment, period_start, period, index_value, conf_low, conf_high, seasonally_adjusted,
            annual_return, annual_return_low, annual_return_high, n_pairs, n_sales, flag, change_flag, is_provisional
        from {VALUES} semi join {choice.busiest()} using (fit_name, segment)
        inner join peers using (fit_name, level) order by {PLACE}, segment != 'all', n_peers, segment, period_start
    """
    measures = [
        Measure("Level", "index_value", "conf_low", "conf_high"),
        _YEARLY,
        Measure("Seasonally adjusted", "seasonally_adjusted"),
    ]
    yield choice.index_panel(
        "indices",
        "Prices over time",
        "Bands are 95% intervals, drawn for up to three lines. Drag to zoom, and double-click to go back.",
        source.table(query, names, [quotas[name] for name in names]),
        Chart("lines", "period_start", measures, series="segment", n_shown=1),
        captions=[([index.name], _caption(source, index)) for index in indices],
        changes=CHANGES,
        cuts=choice.index_cuts(source, "price_indices", quotas),
    )


def _caption(source: Source, index: Index) -> str:
    query = """
        select distinct base_period, base_year from price_indices where fit_name = ? and index_value is not null
    """
    (base, year), *others = source.rows(query, index.name)
    when = f"in {index.when(base)}" if base else f"on average in {year}"
    text = f"{index.prices} are set to 100 {'in a period that differs between segments' if others else when}."
    if index.finest == "all" and (other := choice.local(source)):
        text += f" To compare segments, choose the index {other.name}."
    return text


def _growth(source: Source) -> Iterator[Panel]:
    """Yield a ranking of the segments and, where they are places, a map."""
    if not (index := choice.local(source)):
        return
    # Only an index with segments pays for importing shapely.
    from pyhousing.core.report import maps

    measures = [_YEARLY, Measure("Change since the index began", "total_change", flag="total_flag")]
    changes = f"{CHANGES} total_change"
    when = f"{index.prices} to {index.when(index.settled)}, by index {index.name}."
    if found := maps.places(source, index.name):
        by_place, *parameters = maps.segments_by_place(index.name, found[0])
        query = f"""
            select kind, place, growth.* exclude (segment, level)
            from ({by_place}) inner join ({_GROWTH}) as growth using (segment)
            where place != 'all' order by kind != 'all', count(*) over (partition by kind) desc, kind, place
        """
        table, cuts = source.first(
            _MOST_SEGMENTS, "segments", "index_returns", query, *parameters, index.name, index.settled
        )
        chart = Chart("map", "place", measures, shapes=found[1])
        title, note, labels = (
            "Where prices moved",
            f"{when} {maps.NOTE}",
            {"kind": "Homes", "place": found[0]},
        )
        yield Panel(
            "growth_map", title, note, table, chart, ["kind"], changes=changes, labels=labels, cuts=cuts
        )
    query = f"""
        select level, * exclude (level) from ({_GROWTH}) where level != 'all'
        order by count(*) over (partition by level), level, annual_return desc, segment
    """
    table, cuts = source.first(_MOST_SEGMENTS, "segments", "index_returns", query, index.name, index.settled)
    yield Panel(
        "ranking",
        "Strongest and weakest",
        f"{when} Lines are 95% intervals.",
        table,
        Chart("dots", "segment", measures, ends=10),
        picks=["level"],
        changes=changes,
        cuts=cuts,
    )


SECTION = Section(
    "market", [_last_year, typical_home, _since_base, _extremes], [_indices, prices_and_volumes, _growth]
)
