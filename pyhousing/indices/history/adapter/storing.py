"""The model that adds a release, and the one that reads them all back."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import compute

from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.tables import Relation, as_sql, columns
from pyhousing.errors import HousingError
from pyhousing.indices.history.adapter.inputs import Inputs
from pyhousing.indices.history.files import (
    FIGURES,
    STORED,
    About,
    Check,
    IndexAbout,
    Release,
    read_release,
    write_release,
)
from pyhousing.indices.history.folder import History
from pyhousing.indices.history.lineage import Lineage, lineages
from pyhousing.indices.history.plan import SeriesPlan, Storage
from pyhousing.indices.history.settings import method_of, settings_of, window_of

_VINTAGE = [
    *("fit_name", "segment", "level", "period_start", "base_period", "base_year", "index_value", "conf_low"),
    *("conf_high", "period_return", "period_return_low", "period_return_high", "annual_return", "flag"),
    *("is_provisional", "is_final", "cause", "n_late_sales", "n_changed_sales"),
]
_RELEASES = pa.schema(
    [
        *columns(
            int="release previous_release revision_window",
            text="fit_name reason version input_fingerprint config file note withdrawal_reason",
            date="reopened_from",
            bool="is_accepted has_new_method undoes_withdrawn rests_on_withdrawn",
        ),
        *((name, pa.timestamp("us")) for name in ("released_at", "withdrawn_at")),
        # Itself, its previous release, that one's previous release and so on.
        ("lineage", pa.list_(pa.int64())),
        ("checks", pa.list_(pa.struct(list(columns(text="check_name detail", bool="passed"))))),
    ]
)
# Runs on the same data differ by less, whatever the order of its rows.
_SAME = 1e-7


def int_releases(
    connection: Connection,
    storage: Storage,
    series: Sequence[SeriesPlan],
    note: str | None,
    inputs: Inputs,
    checks: Relation,
    rows: Relation,
    runs: Relation,
) -> Relation:
    """Add a release of the indices that changed, and return one row per release and index."""
    if not storage.folder:
        return connection.from_arrow(_RELEASES.empty_table())
    history = History(storage.folder)
    with nullcontext() if storage.pending else history.locked():
        releases = history.releases()
        current = checks.filter(f"digest = {literal(inputs.digest(connection))}").to_arrow_table().to_pylist()
        # An accepted check is recorded, and the next release is compared with these sales, even if no figure moves.
        fitted = {name for (name,) in rows.select("fit_name").distinct().fetchall()}
        accepted = {each["fit_name"] for each in current if each["passed"] is False} & fitted
        if changed := sorted(_changed(connection, releases, as_sql(rows)) | accepted):
            indices = {
                each.name: _about_index(connection, Lineage(releases, each.name), each, inputs, current)
                for each in series
                if each.name in changed
            }
            run = runs.select("started_at as released_at, version, input_fingerprint, config")
            about = About(
                **run.to_arrow_table().to_pylist()[0],
                release=len(releases) + 1,
                reasons={},
                indices=indices,
                withdrawn=[each.number for each in releases if each.withdrawal],
                note=note,
                delivered=inputs.delivered_rows(connection),
            )
            about.reasons = {name: _reason(Lineage(releases, name), about) for name in changed}
            stored = _stored_rows(connection, as_sql(rows), changed)
            if storage.pending:
                write_release(storage.pending, about, stored)
                releases.append(read_release(storage.pending))
            else:
                history.add(about, stored)
                releases = history.releases()
    listed = [_listed(lineage, each) for lineage in lineages(releases).values() for each in lineage.releases]
    return connection.from_arrow(pa.Table.from_pylist(listed, _RELEASES))


def int_vintages(connection: Connection, releases: Relation) -> Relation:
    def numbered(rows: pa.Table, release: int) -> pa.Table:
        return rows.append_column("release", pa.repeat(release, len(rows)))

    files = sorted({file for (file,) in releases.select("file").fetchall()})
    connection.register("vintage", numbered(STORED.empty_table().select(_VINTAGE), 0))
    connection.execute("create or replace temp table vintages as from vintage")
    for release in (read_release(Path(file)) for file in files):
        connection.register("vintage", numbered(release.figures(_VINTAGE), release.number))
        connection.execute("insert into vintages from vintage")
    connection.unregister("vintage")
    return connection.sql("from vintages")


def _changed(connection: Connection, releases: list[Release], rows: str) -> set[str]:
    """Return the indices that have a figure which their last standing release has not."""
    read = cache(lambda number: releases[number - 1].figures(FIGURES.names))
    last = [
        read(lineage.last.number).filter(compute.field("fit_name") == name)
        for name, lineage in lineages(releases).items()
        if lineage.last
    ]
    differences = [
        f"coalesce(abs(a.{each.name} - b.{each.name}) > {_SAME} * greatest(abs(a.{each.name}), 1), "
        f"a.{each.name} is distinct from b.{each.name})"
        if each.type == pa.float64()
        else f"a.{each.name} is distinct from b.{each.name}"
        for each in FIGURES
    ]
    connection.register("released", pa.concat_tables([FIGURES.empty_table(), *last]))
    found = connection.execute(f"""
        select distinct fit_name from (from {rows} where period is not null) as a
        full join (from released where fit_name in (select fit_name from {rows})) as b
            using (fit_name, segment, period_start)
        where {" or ".join(differences)}
    """).fetchall()
    connection.unregister("released")
    return {name for (name,) in found}


def _about_index(
    connection: Connection, lineage: Lineage, series: SeriesPlan, inputs: Inputs, checks: list[dict[str, Any]]
) -> IndexAbout:
    """Return what the release records of an index, once sure that it was checked against this very history."""
    # Under plain dbt, the models before this one may have run on another history or other sales.
    query = f"select distinct step, release from {inputs.last_releases} where fit_name = ?"
    steps = {step: each.number for step, each in lineage.steps().items()}
    if dict(connection.execute(query, [series.name]).fetchall()) != steps:
        raise HousingError(
            "Another run added a release meanwhile, or one was withdrawn. Run the package again."
        )
    own = [Check(**each) for each in checks if each["fit_name"] == series.name]
    if lineage.last and not own:
        raise HousingError("These figures have not passed the release's checks. Build `int_release_checks+`.")
    return IndexAbout(splice=series.splice, columns=series.columns, checks=own)


def _stored_rows(connection: Connection, rows: str, names: list[str]) -> pa.Table:
    fields = ", ".join(f"{name} := estimate.{name}" for name in FIGURES.names)
    query = f"""
        select * replace (if(estimate is null, null, struct_pack({fields})) as estimate) from {rows}
        where fit_name in ({", ".join(map(literal, names))}) order by fit_name, segment, period_start
    """
    return connection.sql(query).to_arrow_table().select(STORED.names).cast(STORED)


def _reason(lineage: Lineage, now: About) -> str:
    name, last = lineage.name, lineage.last
    if last is None:
        return "first"
    if now.indices[name].splice.reopened_from:
        return "reopening"
    if settings_of(now.config, name) != settings_of(last.about.config, name):
        return "config"
    if now.input_fingerprint != last.about.input_fingerprint:
        return "data"
    if lineage.rests_on_withdrawn(last):
        return "withdrawal"
    return "version" if now.version != last.about.version else "data"


def _listed(lineage: Lineage, release: Release) -> dict[str, Any]:
    """Return the row of `int_releases` for one index in one release."""
    name, about, earlier = lineage.name, release.about, lineage.before(release)
    own, previous = about.indices.get(name), earlier[-1] if earlier else None
    return about.model_dump(
        include={"release", "released_at", "version", "input_fingerprint", "config", "note"}
    ) | {
        "fit_name": name,
        "reason": about.reasons[name],
        "file": str(release.file),
        "previous_release": previous and previous.number,
        "lineage": lineage.chains[release.number],
        "revision_window": window_of(about.config, name),
        "reopened_from": own and own.splice.reopened_from,
        "checks": [each.model_dump() for each in own.checks] if own else [],
        "is_accepted": bool(own and any(each.passed is False for each in own.checks)),
        "withdrawn_at": release.withdrawal and release.withdrawal.withdrawn_at,
        "withdrawal_reason": release.withdrawal and release.withdrawal.reason,
        "has_new_method": bool(previous)
        and (
            about.reasons[name] == "version"
            or method_of(about.config, name) != method_of(earlier[-1].about.config, name)
        ),
        "rests_on_withdrawn": lineage.rests_on_withdrawn(release),
        # Whether the release before it rested on one that had been withdrawn by now.
        "undoes_withdrawn": bool(previous)
        and lineage.is_spliced(earlier[-1])
        and any(each.number in about.withdrawn for each in lineage.before(earlier[-1])),
    }
