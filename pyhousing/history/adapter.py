"""The models that read the history and add to it."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa
from pyarrow import compute

from pyhousing.errors import ConfigError, HousingError, InputError
from pyhousing.history.folder import About, History, Release, read_release, write_release
from pyhousing.history.settings import layout_of, settings_of
from pyhousing.indices.plan import IndexPlan
from pyhousing.warehouse.sqltext import Connection, literal, scalar
from pyhousing.warehouse.tables import Relation, as_sql, columns

# A release's rows, in format 1.
STORED = columns(
    text="fit_name segment level period flag",
    date="period_start base_period",
    float="index_value conf_low conf_high period_return period_return_low period_return_high annual_return "
    "annual_return_low annual_return_high seasonally_adjusted weight contribution",
    int="n_pairs n_sales base_year",
    bool="is_provisional is_final",
)
_VINTAGE = [
    *("fit_name", "segment", "period_start", "index_value", "conf_low", "conf_high"),
    *("period_return", "annual_return", "flag", "is_provisional", "is_final"),
]
_RELEASES = columns(int="release", text="fit_name reason version input_fingerprint config file").append(
    pa.field("released_at", pa.timestamp("us"))
)
# Runs on the same data differ by less, whatever the order of its rows.
_SAME = 1e-7


@dataclass(frozen=True)
class Keeping:
    """Where the releases are. Under `dbt run --empty` there is no folder."""

    folder: Path | None
    # The table of the releases that the last run published.
    published: str | None
    # `pyhousing run` holds the lock, and adds this file itself once all else has worked.
    pending: Path | None

    def releases(self) -> list[Release]:
        return History(self.folder).releases() if self.folder else []


def int_last_releases(
    connection: Connection, keeping: Keeping, config: str, fits: Sequence[IndexPlan], estimates: Relation
) -> Relation:
    """Return the rows of each index's latest release."""
    releases = keeping.releases()
    _check_none_is_lost(connection, keeping, len(releases))
    latest = _latest(releases)
    rows = _rows_of(latest)
    for fit in fits:
        if fit.revision_window is not None and fit.name in latest:
            _check_it_can_go_on(connection, fit.name, config, latest[fit.name], rows, as_sql(estimates))
    return connection.from_arrow(rows)


def int_releases(
    connection: Connection, keeping: Keeping, last_releases: Relation, series: Relation, runs: Relation
) -> Relation:
    """Add a release of the indices that changed, and return one row per release and index."""
    if not keeping.folder:
        return connection.from_arrow(_RELEASES.empty_table())
    history = History(keeping.folder)
    with nullcontext() if keeping.pending else history.locked():
        releases = history.releases()
        latest = _latest(releases)
        if changed := _changed(connection, _rows_of(latest), as_sql(series)):
            if len(releases) != scalar(
                connection, f"select coalesce(max(release), 0) from {as_sql(last_releases)}"
            ):
                raise HousingError(
                    f"Another run added a release to {history.folder} meanwhile. Run the package again."
                )
            run = runs.select("started_at as released_at, version, input_fingerprint, config")
            about = About(release=len(releases) + 1, reasons={}, **run.to_arrow_table().to_pylist()[0])
            about.reasons = {name: _reason(name, about, latest.get(name)) for name in changed}
            rows = (
                connection.sql(
                    f"select {', '.join(STORED.names)} from {as_sql(series)} "
                    f"where fit_name in ({', '.join(map(literal, changed))}) order by fit_name, segment, period_start"
                )
                .to_arrow_table()
                .cast(STORED)
            )
            if keeping.pending:
                write_release(keeping.pending, about, rows)
                releases.append(read_release(keeping.pending))
            else:
                history.add(about, rows)
                releases = history.releases()
    listed = [
        each.about.model_dump() | {"fit_name": name, "reason": reason, "file": str(each.file)}
        for each in releases
        for name, reason in each.about.reasons.items()
    ]
    return connection.from_arrow(pa.Table.from_pylist(listed, _RELEASES))


def int_vintages(connection: Connection, releases: Relation) -> Relation:
    files = sorted({file for (file,) in releases.select("file").fetchall()})
    connection.register("vintage", _numbered(STORED.empty_table().select(_VINTAGE), 0))
    connection.execute("create or replace temp table vintages as from vintage")
    for release in (read_release(Path(file)) for file in files):
        connection.register("vintage", _numbered(release.rows(_VINTAGE), release.about.release))
        connection.execute("insert into vintages from vintage")
    connection.unregister("vintage")
    return connection.sql("from vintages")


def _latest(releases: list[Release]) -> dict[str, Release]:
    return {name: release for release in releases for name in release.about.reasons}


def _rows_of(latest: dict[str, Release]) -> pa.Table:
    def tables() -> Iterator[pa.Table]:
        yield _numbered(STORED.empty_table(), 0)
        for file, release in {each.file: each for each in latest.values()}.items():
            names = [name for name, each in latest.items() if each.file == file]
            rows = release.rows(STORED.names).filter(compute.field("fit_name").isin(names))
            yield _numbered(rows, release.about.release)

    return pa.concat_tables(tables())


def _numbered(rows: pa.Table, release: int) -> pa.Table:
    return rows.append_column("release", pa.repeat(release, len(rows))).replace_schema_metadata()


def _changed(connection: Connection, released: pa.Table, series: str) -> list[str]:
    differences = [
        f"coalesce(abs(a.{each.name} - b.{each.name}) > {_SAME} * greatest(abs(a.{each.name}), 1), "
        f"a.{each.name} is distinct from b.{each.name})"
        if each.type == pa.float64()
        else f"a.{each.name} is distinct from b.{each.name}"
        for each in STORED
    ]
    connection.register("released", released)
    found = connection.execute(f"""
        select distinct fit_name from {series} as a
        full join (from released where fit_name in (select fit_name from {series})) as b
            using (fit_name, segment, period_start)
        where {" or ".join(differences)} order by 1
    """).fetchall()
    connection.unregister("released")
    return [name for (name,) in found]


def _reason(name: str, now: About, last: Release | None) -> str:
    if last is None:
        return "first"
    if settings_of(now.config, name) != settings_of(last.about.config, name):
        return "config"
    is_same_data = now.input_fingerprint == last.about.input_fingerprint
    return "version" if is_same_data and now.version != last.about.version else "data"


def _check_none_is_lost(connection: Connection, keeping: Keeping, n_kept: int) -> None:
    n_published = 0
    if keeping.folder and keeping.published:
        # The table is absent before the first run.
        with suppress(duckdb.Error), connection.cursor() as trial:
            n_published = scalar(trial, f"select coalesce(max(release), 0) from {keeping.published}")
    if n_published > n_kept:
        raise InputError(
            f"Release {n_published} was published, but {keeping.folder} holds {n_kept}. Restore the folder, or correct "
            "`index_history`. To start anew, remove the output folder or, with dbt, drop `index_releases`."
        )


def _check_it_can_go_on(
    connection: Connection, name: str, config: str, last: Release, released: pa.Table, estimates: str
) -> None:
    """New periods are spliced onto the frozen ones, so the two must be alike and overlap."""
    own = f"fit_name = {literal(name)} and index_value is not null"
    connection.register("released", released)
    ((n_frozen, n_fresh, n_common),) = connection.execute(f"""
        with frozen as (from released where is_final and {own}), fresh as (from {estimates} where {own})
        select (select count(*) from frozen), (select count(*) from fresh), count(*)
        from frozen semi join fresh using (segment, period_start)
    """).fetchall()
    connection.unregister("released")
    if not n_frozen or not n_fresh:
        return
    before, now = layout_of(last.about.config, name), layout_of(config, name)
    anew = "Or give the index a new name, which starts a new series and leaves this one in the history."
    for key in (key for key in now if now[key] != before[key]):
        raise ConfigError(
            f"indices.{name}.{key} was {before[key]} when its figures were frozen. Change it back. {anew}"
        )
    if not n_common:
        raise InputError(
            f"indices.{name}: these sales give no value for any frozen period, so nothing can be spliced on. "
            f"Read the earlier sales too. {anew}"
        )
