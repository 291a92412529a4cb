"""The release tab: the latest changes, what contributed to them, and what was revised."""

from collections.abc import Iterator

from pyhousing.indices.report.choice import CHANGES, VALUES, Index, headline, index_cuts, names, shown
from pyhousing.report.panels import Chart, Finding, Measure, Panel, cut
from pyhousing.report.sentences import caveat, counted, moved, signed
from pyhousing.report.source import Section, Source

_MOST_RELEASES = 8
_MOST_LATEST, _MOST_REVISIONS, _MOST_LOGGED = 1_000, 500, 200
_MOST_LAYERS, _MOST_YEARS, _MOST_VINTAGE_ROWS = 8, 10, 12_000
_REASONS = {"data": "new data", "config": "a changed config", "version": "a new version of pyhousing"}
_INDEX = {"fit_name": "Index"}
_OWN = "list_contains($1, fit_name)"
_PLACE = "list_position($1, fit_name)"
_LAST_RELEASES = "(select fit_name, max(release) as release from index_releases group by fit_name)"


def _first_in(source: Source, table: str) -> Index | None:
    present = source.column(f"select distinct fit_name from {table}")
    return next((index for index in shown(source) if index.name in present), None)


def _latest_change(source: Source) -> Iterator[Finding]:
    if not (index := headline(source)):
        return
    query = f"""
        select period_start, change_flag, is_provisional, adjusted_period_return,
            period_return, period_return_low, period_return_high
        from {VALUES} where fit_name = ? and segment = 'all' and period_return is not null
        order by period_start desc limit 1
    """
    for start, flag, is_provisional, adjusted, change, low, high in source.rows(query, index.name):
        text = f"{index.prices} {moved(change, low, high, f'in {index.when(start)}, on the {index.period} before')}."
        text += caveat(flag, is_provisional)
        if adjusted is not None:
            text += f" Seasonally adjusted, the change is {signed(adjusted)}."
        yield Finding(text, index.basis, bool(flag or is_provisional))


def _largest_contribution(source: Source) -> Iterator[Finding]:
    query = f"""
        select own.segment, own.level, own.annual_contribution, own.weight, period_start, whole.annual_return,
            whole.change_flag, whole.is_provisional
        from index_contributions as own inner join {VALUES} as whole using (fit_name, period_start)
        where fit_name = ? and whole.segment = 'all' and own.level != 'all' and own.annual_contribution is not null
            and whole.annual_return is not null
        qualify period_start = max(period_start) over ()
        order by count(*) over (partition by own.level, period_start), own.level,
            own.annual_contribution * sign(whole.annual_return) desc, own.segment
        limit 1
    """
    if index := _first_in(source, "index_contributions"):
        for segment, level, part, weight, start, total, flag, is_provisional in source.rows(
            query, index.name
        ):
            yield Finding(
                f"Of the {signed(total)} change in {index.prices[0].lower()}{index.prices[1:]} "
                f"{index.in_year_to(start)}, the largest part came from {segment}: {signed(part, 2)[:-1]} points, "
                f"with {weight:.1%} of the weight.{caveat(flag, is_provisional)}",
                f"{index.basis}: segments by {level}",
                bool(flag or is_provisional),
            )


def _revised(source: Source) -> Iterator[Finding]:
    if shown(source) and not source.config.get("index_history"):
        yield Finding(
            "No earlier releases are kept. To see revisions, add “index_history: true” to the config."
        )
    if not (index := _first_in(source, "index_releases")):
        return
    query = (
        "select release, released_at, reason from index_releases where fit_name = ? order by 1 desc limit 1"
    )
    ((release, released_at, reason),) = source.rows(query, index.name)
    lead = f"Release {release}, of {released_at.day} {released_at:%B %Y},"
    if reason == "first":
        yield Finding(f"{lead} is the first, so nothing has been revised.", index.basis)
    else:
        yield Finding(f"{lead} follows {_REASONS[reason]}. {_revision(source, index, release)}", index.basis)


def _revision(source: Source, index: Index, release: int) -> str:
    query = """
        select count(*) over (), segment, period_start, previous_value, index_value, revision, was_provisional
        from index_revisions where fit_name = ? and release = ?
        order by revision is null, segment != 'all', abs(revision) desc, segment, period_start limit 1
    """
    if not (found := source.rows(query, index.name, release)):
        return "It revised no earlier value."
    count, segment, start, before, now, revision, was_provisional = found[0]
    text = f"It revised {counted(count, 'earlier value')}."
    if revision is None:
        return text
    return (
        f"{text} The largest revision {'to the whole market' if segment == 'all' else f'is in {segment}, and'} "
        f"is for {index.when(start)}{', which was provisional' * bool(was_provisional)}: "
        f"{signed(revision, 2)}, from {before:.1f} to {now:.1f}."
    )


def _latest(source: Source) -> Iterator[Panel]:
    if not (indices := shown(source)):
        return
    query = f"""
        select fit_name, segment, period_start, period, index_value, period_return, period_return_low,
            period_return_high, adjusted_period_return, annual_return, annual_return_low, annual_return_high,
            change_flag as flag, is_provisional
        from {VALUES} where period_start = $2[{_PLACE}]
        qualify row_number() over (
            partition by fit_name order by segment != 'all', coalesce(n_pairs, n_sales) desc, segment
        ) <= {_MOST_LATEST}
        order by {_PLACE}, segment != 'all', count(*) over (partition by fit_name, level), level, segment
    """
    yield Panel(
        "latest",
        "Latest changes",
        "Low and high are the ends of 95% intervals.",
        source.table(query, names(source), [index.latest for index in indices]),
        picks=["fit_name"],
        captions=[([index.name], f"{index.prices} in {index.when(index.latest)}.") for index in indices],
        changes=f"{CHANGES} period_return period_return_low period_return_high adjusted_period_return",
        labels=_INDEX | {"index_value": "Value"},
        cuts=index_cuts(source, "index_returns", dict.fromkeys(names(source), _MOST_LATEST)),
        is_wide=True,
    )


def _contributions(source: Source) -> Iterator[Panel]:
    query = f"""
        with recent as (
            from index_contributions where {_OWN} and level != 'all'
            qualify period_start > max(period_start) over (partition by fit_name) - interval {_MOST_YEARS} year
        ),
        layers as (
            select fit_name, level, segment, count(*) over levels as n_layers,
                row_number() over (levels order by sum(weight) desc, segment) as rank
            from recent group by fit_name, level, segment window levels as (partition by fit_name, level)
        ),
        summed as (
            select fit_name, level, n_layers, period_start, least(rank, {_MOST_LAYERS + 1}) as layer,
                if(count(*) = 1, min(segment), 'the other ' || n_layers - {_MOST_LAYERS}) as segment,
                sum(weight) as weight, sum(period_contribution) as period_contribution,
                sum(annual_contribution) as annual_contribution
            from recent inner join layers using (fit_name, level, segment)
            group by fit_name, level, n_layers, period_start, layer
        )
        select fit_name, summed.level, summed.segment, period_start, period, weight, annual_contribution,
            period_contribution, is_provisional
        from summed inner join (from price_indices where segment = 'all') using (fit_name, period_start)
        where coalesce(period_contribution, annual_contribution) is not null
        order by {_PLACE}, n_layers, summed.level, layer, period_start
    """
    measures = [
        Measure("Change in a year", "annual_contribution"),
        Measure("Change in the period", "period_contribution"),
    ]
    if shown(source):
        yield Panel(
            "contributions",
            "What contributed",
            f"Each segment's part of the whole market's change, which is the line. The {_MOST_LAYERS} heaviest "
            f"stand alone, for up to {_MOST_YEARS} years. The table index_contributions has them all.",
            source.table(query, names(source)),
            Chart("stack", "period_start", measures, series="segment"),
            picks=["fit_name", "level"],
            shares="weight",
            changes="annual_contribution period_contribution",
            labels=_INDEX,
            is_wide=True,
        )


def _vintages(source: Source) -> Iterator[Panel]:
    counts = dict(source.rows("select fit_name, count(*) from index_releases group by 1 having count(*) > 1"))
    if not (indices := [index for index in shown(source) if index.name in counts]):
        return
    share = _MOST_VINTAGE_ROWS // len(indices)
    quotas = {
        each.name: max(share // (each.n_periods * min(counts[each.name], _MOST_RELEASES)), 1)
        for each in indices
    }
    query = f"""
        with busiest as (
            select fit_name, segment, any_value(period) as period from price_indices where {_OWN}
            group by fit_name, segment
            qualify row_number() over (
                partition by fit_name order by segment != 'all', sum(coalesce(n_pairs, n_sales)) desc, segment
            ) <= $2[{_PLACE}]
        ),
        recent as (
            select fit_name, release from index_releases
            qualify row_number() over (partition by fit_name order by release desc) <= {_MOST_RELEASES}
        )
        select fit_name, segment, release, period_start, period, index_value, annual_return, flag, is_provisional
        from index_vintages semi join recent using (fit_name, release) inner join busiest using (fit_name, segment)
        order by {_PLACE}, segment != 'all', segment, release desc, period_start
    """
    measures = [Measure("Level", "index_value"), Measure("Change in a year", "annual_return")]
    yield Panel(
        "vintages",
        "The index as each release gave it",
        "Where the lines part, a later release revised an earlier one.",
        source.table(query, list(quotas), list(quotas.values())),
        Chart("lines", "period_start", measures, series="release", n_shown=3),
        picks=["fit_name", "segment"],
        changes="annual_return",
        labels=_INDEX,
        cuts=cut(_MOST_RELEASES, max(counts.values()), "releases, the latest,", "index_vintages")
        + index_cuts(source, "index_vintages", quotas),
        is_wide=True,
    )


def _revisions(source: Source) -> Iterator[Panel]:
    latest = f"index_revisions semi join {_LAST_RELEASES} using (fit_name, release) where {_OWN}"
    query = f"""
        select fit_name, segment, period_start, $2[{_PLACE}] as period, previous_value, index_value, revision,
            annual_return_revision, was_provisional
        from {latest}
        qualify row_number() over (
            partition by fit_name order by segment != 'all', abs(revision) desc, segment, period_start
        ) <= {_MOST_REVISIONS}
        order by {_PLACE}, segment != 'all', abs(revision) desc, segment, period_start
    """
    if indices := shown(source):
        table = source.table(query, names(source), [index.period for index in indices])
        (total,) = source.column(f"select count(*) from {latest}", names(source))
        yield Panel(
            "revisions",
            "Revisions in the latest release",
            "The whole market comes first, and then the segments, each from the largest revision down.",
            table,
            picks=["fit_name"],
            changes="revision annual_return_revision",
            labels=_INDEX | {"previous_value": "Was", "index_value": "Is now"},
            cuts=cut(len(table.rows), total, "revisions", "index_revisions"),
            is_wide=True,
        )


def _releases(source: Source) -> Iterator[Panel]:
    query = """
        select release, released_at, reason, max(last_period) as last_period, version, count(*) as n_indices
        from index_releases group by all order by release desc, reason
    """
    table, cuts = source.first(_MOST_LOGGED, "releases", "index_releases", query)
    labels = {"released_at": "Released (UTC)"}
    yield Panel("releases", "Releases", "", table, labels=labels, cuts=cuts, is_wide=True)


SECTION = Section(
    "release",
    [_latest_change, _largest_contribution, _revised],
    [_latest, _contributions, _vintages, _revisions, _releases],
)
