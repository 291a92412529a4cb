"""The release tab's history: what was revised and why, where open figures may settle, and the releases' checks."""

from collections.abc import Iterator
from datetime import datetime

from pyhousing.core.report.panels import Chart, Finding, Measure, Panel, cut
from pyhousing.core.report.sentences import counted, signed
from pyhousing.core.report.source import Section, Source
from pyhousing.indices.report import choice
from pyhousing.indices.report.choice import INDEX_LABEL, IS_SHOWN, PLACE, Index

_MOST_RELEASES, _MOST_VINTAGE_ROWS = 8, 12_000
_MOST_REVISIONS, _MOST_RANGES, _MOST_LOGGED = 500, 500, 200
_REASONS = {
    "data": "new data",
    "config": "a changed config",
    "version": "a new version of pyhousing",
    "reopening": "a reopening of frozen periods",
    "withdrawal": "the withdrawal of an earlier release",
}
_CAUSES = {
    "withdrawal": "a withdrawn release",
    "reopening": "the reopening of frozen periods",
    "method": "a change of method",
    "new sales": "sales in later periods",
}
# The column is null where `--select` kept the rows of an earlier pyhousing.
_STANDING = "(from index_releases where is_withdrawn is not true)"
_LAST_RELEASES = f"(select fit_name, max(release) as release from {_STANDING} group by fit_name)"


def _day(moment: datetime) -> str:
    return f"{moment.day} {moment:%B %Y}"


def _settling(source: Source) -> Iterator[Finding]:
    if not (index := choice.first_in(source, f"revision_ranges semi join {_STANDING} using (fit_name)")):
        return
    query = """
        select period_start, index_value, settles_low, settles_high, n_cases from revision_ranges
        where fit_name = ? and segment = 'all' order by settles_low is null, period_start desc limit 2
    """
    found = source.rows(query, index.name)
    is_frozen = choice.index_settings(source).get(index.name, {}).get("revision_window") is not None
    for start, value, low, high, n_cases in (row for row in found if row[2] is not None):
        yield Finding(
            f"The index for {index.when(start)} is {value:.1f} and can still be revised. Past releases suggest that "
            f"{'it will settle' if is_frozen else 'in a year it will stand'} between {low:.1f} and {high:.1f}.",
            f"{index.basis}: a 95% range, from {counted(n_cases, 'past period')}",
        )
    if found and found[0][2] is None:
        yield Finding("Too few past figures have settled to say where the open ones will.", index.basis)


def _exceptions(source: Source) -> Iterator[Finding]:
    """Tell what the last release did out of the ordinary, and what was withdrawn since the one before it."""
    if not (index := choice.first_in(source, "index_releases")):
        return
    query = f"""
        select release, note, reopened_from, string_agg(detail, ' ' order by check_name) filter (not passed)
        from index_releases semi join {_LAST_RELEASES} using (fit_name, release)
        left join release_checks using (fit_name, release) where fit_name = ? group by all
    """
    for release, note, reopened_from, failed in source.rows(query, index.name):
        why = f" The reason given: “{note}”" if note else ""
        if failed:
            yield Finding(
                f"Release {release} was accepted although it failed a check. {failed}{why}", index.basis, True
            )
        if reopened_from:
            yield Finding(
                f"Release {release} reopened the figures from {index.when(reopened_from)}.{why}", index.basis
            )
    query = f"""
        select release, withdrawn_at, withdrawal_reason from index_releases
        where fit_name = $1 and withdrawn_at >= coalesce(
            (select released_at from {_STANDING} where fit_name = $1 order by release desc limit 1 offset 1),
            withdrawn_at
        )
        order by withdrawn_at desc, release desc
    """
    for release, withdrawn_at, reason in source.rows(query, index.name):
        yield Finding(
            f"Release {release} was withdrawn on {_day(withdrawn_at)}: “{reason}”", index.basis, True
        )


def _revised(source: Source) -> Iterator[Finding]:
    if not (index := choice.first_in(source, _STANDING)):
        return
    query = f"select release, released_at, reason from {_STANDING} where fit_name = ? order by 1 desc limit 1"
    ((release, released_at, reason),) = source.rows(query, index.name)
    lead = f"Release {release}, of {_day(released_at)},"
    if reason == "first":
        yield Finding(f"{lead} is the first, so nothing has been revised.", index.basis)
    else:
        yield Finding(f"{lead} follows {_REASONS[reason]}. {_revision(source, index, release)}", index.basis)


def _revision(source: Source, index: Index, release: int) -> str:
    query = """
        select count(*) over (), segment, period_start, previous_value, index_value, revision, was_provisional,
            cause, n_late_sales, n_changed_sales
        from index_revisions where fit_name = ? and release = ?
        order by revision is null, segment != 'all', abs(revision) desc, segment, period_start limit 1
    """
    if not (found := source.rows(query, index.name, release)):
        return "It revised no earlier value."
    count, segment, start, before, now, revision, was_provisional, *why = found[0]
    text = f"It revised {counted(count, 'earlier value')}."
    if revision is None:
        return text
    return (
        f"{text} The largest revision {'to the whole market' if segment == 'all' else f'is in {segment}, and'} "
        f"is for {index.when(start)}{', which was provisional' * bool(was_provisional)}, and comes from "
        f"{_cause(*why)}: {signed(revision, 2)}, from {before:.1f} to {now:.1f}."
    )


def _cause(cause: str | None, n_late: int | None = None, n_changed: int | None = None) -> str:
    """Put `index_revisions.cause` in words. Given a figure's own counts, say how many sales, or where else."""
    words = dict(_CAUSES)
    for kind, count in {"late sales": n_late, "changed or removed sales": n_changed}.items():
        if count is not None:
            words[kind] = (
                counted(count, kind.removesuffix("s")) if count else f"{kind} elsewhere in the index"
            )
    return " and ".join(words.get(each, each) for each in (cause or "other data").split(", "))


def _causes(source: Source, index: Index) -> str:
    query = f"""
        select cause, count(*) from index_revisions semi join {_LAST_RELEASES} using (fit_name, release)
        where fit_name = ? group by cause order by 2 desc, 1
    """
    return " ".join(
        f"{counted(count, 'revision')} {'comes' if count == 1 else 'come'} from {_cause(cause)}."
        for cause, count in source.rows(query, index.name)
    )


def _ranges(source: Source) -> Iterator[Panel]:
    known = f"revision_ranges where {IS_SHOWN} and settles_low is not null"
    query = f"""
        select fit_name, segment, period_start, $2[{PLACE}] as period, index_value, settles_low, settles_high, n_cases
        from {known}
        qualify row_number() over (
            partition by fit_name order by period_start desc, segment != 'all', segment
        ) <= {_MOST_RANGES}
        order by {PLACE}, segment != 'all', segment, period_start desc
    """
    if indices := choice.shown(source):
        table = source.table(query, choice.names(source), [index.period for index in indices])
        (total,) = source.column(f"select count(*) from {known}", choice.names(source))
        yield choice.index_panel(
            "ranges",
            "Where open figures may settle",
            "Low and high are the ends of a 95% range, from how past figures of the same age were revised. For an "
            "index with no revision window, it is where a figure may stand in a year. It holds less often when "
            "revisions change their pattern, as at a turn of the market.",
            table,
            labels=INDEX_LABEL | {"index_value": "Is now", "n_cases": "Past periods"},
            cuts=cut(len(table.rows), total, "figures, the latest,", "revision_ranges"),
        )


def _vintages(source: Source) -> Iterator[Panel]:
    counts = dict(source.rows(f"select fit_name, count(*) from {_STANDING} group by 1 having count(*) > 1"))
    if not (indices := [index for index in choice.shown(source) if index.name in counts]):
        return
    share = _MOST_VINTAGE_ROWS // len(indices)
    quotas = {
        each.name: max(share // (each.n_periods * min(counts[each.name], _MOST_RELEASES)), 1)
        for each in indices
    }
    query = f"""
        with recent as (
            select fit_name, release from {_STANDING}
            qualify row_number() over (partition by fit_name order by release desc) <= {_MOST_RELEASES}
        )
        select fit_name, segment, release, period_start, $3[{PLACE}] as period,
            coalesce(rebased_value, index_value) as index_value, annual_return, flag, is_provisional
        from index_vintages semi join recent using (fit_name, release)
        semi join {choice.busiest()} using (fit_name, segment)
        order by {PLACE}, segment != 'all', segment, release desc, period_start
    """
    measures = [Measure("Level", "index_value"), Measure("Change in a year", "annual_return")]
    yield choice.index_panel(
        "vintages",
        "The index as each release gave it",
        "Where the lines part, a later release revised an earlier one. All are on the latest base.",
        source.table(query, list(quotas), list(quotas.values()), [each.period for each in indices]),
        Chart("lines", "period_start", measures, series="release", n_shown=3),
        picks=["fit_name", "segment"],
        changes="annual_return",
        cuts=cut(_MOST_RELEASES, max(counts.values()), "releases, the latest,", "index_vintages")
        + choice.index_cuts(source, "index_vintages", quotas),
    )


def _revisions(source: Source) -> Iterator[Panel]:
    latest = f"index_revisions semi join {_LAST_RELEASES} using (fit_name, release) where {IS_SHOWN}"
    query = f"""
        select fit_name, segment, period_start, $2[{PLACE}] as period, previous_value, index_value, revision,
            annual_return_revision, was_provisional, cause, n_late_sales, n_changed_sales
        from {latest}
        qualify row_number() over (
            partition by fit_name order by segment != 'all', abs(revision) desc, segment, period_start
        ) <= {_MOST_REVISIONS}
        order by {PLACE}, segment != 'all', abs(revision) desc, segment, period_start
    """
    labels = {"previous_value": "Was", "index_value": "Is now", "n_changed_sales": "Changed or removed sales"}
    if indices := choice.shown(source):
        table = source.table(query, choice.names(source), [index.period for index in indices])
        (total,) = source.column(f"select count(*) from {latest}", choice.names(source))
        yield choice.index_panel(
            "revisions",
            "Revisions in the latest release",
            "The whole market comes first, and then the segments, each from the largest revision down.",
            table,
            captions=[([index.name], _causes(source, index)) for index in indices],
            changes="revision annual_return_revision",
            labels=INDEX_LABEL | labels,
            cuts=cut(len(table.rows), total, "revisions", "index_revisions"),
        )


def _checks(source: Source) -> Iterator[Panel]:
    query = f"""
        select fit_name, replace(check_name, '_', ' ') as "check",
            case when passed then 'passed' when not passed then 'failed' else 'skipped' end as status, detail
        from release_checks semi join {_LAST_RELEASES} using (fit_name, release) where {IS_SHOWN}
        order by {PLACE}, release_checks.rowid
    """
    if choice.shown(source):
        table, note = source.table(query, choice.names(source)), "Each compares it with the release before."
        yield choice.index_panel("checks", "Checks of the latest release", note, table)


def _releases(source: Source) -> Iterator[Panel]:
    query = """
        select release, released_at, reason, max(last_period) as last_period, version, count(*) as n_indices,
            nullif(bool_or(is_accepted), false) as is_accepted, min(reopened_from) as reopened_from, note,
            withdrawal_reason
        from index_releases group by all order by release desc, reason
    """
    table, cuts = source.first(_MOST_LOGGED, "releases", "index_releases", query)
    labels = {
        "released_at": "Released (UTC)",
        "is_accepted": "Failed a check",
        "withdrawal_reason": "Withdrawn, because",
    }
    yield Panel("releases", "Releases", "", table, labels=labels, cuts=cuts, is_wide=True)


SECTION = Section(
    "release", [_settling, _exceptions, _revised], [_vintages, _revisions, _ranges, _checks, _releases]
)
