"""The release tab: the latest changes, and what contributed to them."""

from collections.abc import Iterator

from pyhousing.core.report.panels import Chart, Finding, Measure, Panel
from pyhousing.core.report.sentences import caveat, moved, signed
from pyhousing.core.report.source import Section, Source
from pyhousing.indices.report import choice
from pyhousing.indices.report.choice import CHANGES, INDEX_LABEL, IS_SHOWN, PLACE, VALUES

_MOST_LATEST, _MOST_LAYERS, _MOST_YEARS = 1_000, 8, 10


def _latest_change(source: Source) -> Iterator[Finding]:
    if not (index := choice.headline(source)):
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
    if index := choice.first_in(source, "index_contributions"):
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


def _no_history(source: Source) -> Iterator[Finding]:
    if choice.shown(source) and not source.config.get("index_history"):
        yield Finding(
            "No earlier releases are kept. To see revisions, add “index_history: true” to the config."
        )


def _latest(source: Source) -> Iterator[Panel]:
    if not (indices := choice.shown(source)):
        return
    query = f"""
        select fit_name, segment, period_start, period, index_value, period_return, period_return_low,
            period_return_high, adjusted_period_return, annual_return, annual_return_low, annual_return_high,
            change_flag as flag, is_provisional
        from {VALUES} where period_start = $2[{PLACE}]
        qualify row_number() over (
            partition by fit_name order by segment != 'all', coalesce(n_pairs, n_sales) desc, segment
        ) <= {_MOST_LATEST}
        order by {PLACE}, segment != 'all', count(*) over (partition by fit_name, level), level, segment
    """
    yield choice.index_panel(
        "latest",
        "Latest changes",
        "Low and high are the ends of 95% intervals.",
        source.table(query, choice.names(source), [index.latest for index in indices]),
        captions=[([index.name], f"{index.prices} in {index.when(index.latest)}.") for index in indices],
        changes=f"{CHANGES} period_return period_return_low period_return_high adjusted_period_return",
        labels=INDEX_LABEL | {"index_value": "Value"},
        cuts=choice.index_cuts(source, "index_returns", dict.fromkeys(choice.names(source), _MOST_LATEST)),
    )


def _contributions(source: Source) -> Iterator[Panel]:
    query = f"""
        with recent as (
            from index_contributions where {IS_SHOWN} and level != 'all'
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
        order by {PLACE}, n_layers, summed.level, layer, period_start
    """
    measures = [
        Measure("Change in a year", "annual_contribution"),
        Measure("Change in the period", "period_contribution"),
    ]
    if choice.shown(source):
        yield choice.index_panel(
            "contributions",
            "What contributed",
            f"Each segment's part of the whole market's change, which is the line. The {_MOST_LAYERS} heaviest "
            f"stand alone, for up to {_MOST_YEARS} years. The table index_contributions has them all.",
            source.table(query, choice.names(source)),
            Chart("stack", "period_start", measures, series="segment"),
            picks=["fit_name", "level"],
            shares="weight",
            changes="annual_contribution period_contribution",
        )


SECTION = Section("release", [_latest_change, _largest_contribution, _no_history], [_latest, _contributions])
