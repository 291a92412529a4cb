"""The model that reads what the coming release is checked against and spliced onto."""

from collections.abc import Sequence
from datetime import date
from functools import cache

import pyarrow as pa
from pyarrow import compute

from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.tables import Relation, as_sql, columns
from pyhousing.errors import ConfigError, InputError
from pyhousing.indices.history.files import FIGURES, STORED, Release
from pyhousing.indices.history.lineage import Lineage, lineages
from pyhousing.indices.history.plan import SeriesPlan, Storage
from pyhousing.indices.history.published import Record
from pyhousing.indices.history.settings import layout_of, sample_of

# What each row says of its release. `Lineage.steps` explains the steps.
_OF_RELEASE = columns(
    int="release step open_months chosen_year",
    date="chosen_period reopened_from",
    bool="is_last is_same_sample has_same_columns",
)


def int_last_releases(
    connection: Connection, storage: Storage, config: str, series: Sequence[SeriesPlan], estimates: Relation
) -> Relation:
    """Return the rows of each index's last standing release, and of earlier ones if it rests on a withdrawn one."""
    releases = storage.releases()
    if storage.folder and (published := Record.in_duckdb(connection, storage.published)).last:
        anew = "drop `index_releases` and `index_vintages`"
        published.check_is_in(Record.of_history(releases), "this database", storage.folder, anew)
    histories, tables = lineages(releases), [pa.schema([*STORED, *_OF_RELEASE]).empty_table()]
    # Most indices are in the same release.
    read = cache(lambda number: releases[number - 1].rows())
    for each in series:
        if (lineage := histories.get(each.name)) and lineage.last:
            for step, release in lineage.steps().items():
                rows = read(release.number).filter(compute.field("fit_name") == each.name)
                tables.append(_step(rows, lineage, step, release, each, config))
            if each.splice.open_months is not None:
                _check_can_be_spliced(connection, each, config, lineage.last, tables[-1], as_sql(estimates))
    return connection.from_arrow(pa.concat_tables(tables))


def _step(
    rows: pa.Table, lineage: Lineage, step: int, release: Release, series: SeriesPlan, config: str
) -> pa.Table:
    name = lineage.name
    own = release.about.indices.get(name)
    # An index that is not spliced is its own estimate, and format 1 kept nothing nearer.
    if not own or not lineage.is_spliced(release):
        estimate = rows.select(FIGURES.names).to_struct_array()
        rows = rows.set_column(STORED.get_field_index("estimate"), STORED.field("estimate"), estimate)
    said = {
        "release": release.number,
        "step": step,
        "open_months": own and own.splice.open_months,
        "chosen_year": own and own.splice.base_year,
        "chosen_period": own and own.splice.base_period,
        "reopened_from": own and own.splice.reopened_from,
        "is_last": release is lineage.last,
        "is_same_sample": bool(own) and sample_of(release.about.config, name) == sample_of(config, name),
        "has_same_columns": own and own.columns == series.columns,
    }
    for field in _OF_RELEASE:
        rows = rows.append_column(field, pa.repeat(pa.scalar(said[field.name], field.type), len(rows)))
    return rows


def _check_can_be_spliced(
    connection: Connection, series: SeriesPlan, config: str, last: Release, released: pa.Table, estimates: str
) -> None:
    """Stop unless the new estimate is laid out like the frozen figures, and overlaps them."""
    name, reopened = series.name, series.splice.reopened_from or date.max
    connection.register("released", released)
    ((n_frozen, n_fresh, n_common, first_reopened, first_fresh),) = connection.execute(f"""
        with final as (from released where is_final and index_value is not null),
            frozen as (from final where period_start < {literal(reopened)}),
            fresh as (from {estimates} where fit_name = {literal(name)} and index_value is not null)
        select (select count(*) from frozen), (select count(*) from fresh), count(*),
            (select min(period_start) from final where period_start >= {literal(reopened)}),
            (select min(period_start) from fresh)
        from frozen semi join fresh using (segment, period_start)
    """).fetchall()
    connection.unregister("released")
    if first_reopened and first_fresh and first_reopened < first_fresh:
        raise InputError(
            f"indices.{name} cannot be reopened from {first_reopened}, as these sales give it only from {first_fresh}. "
            "Read the earlier sales too, or choose a later date."
        )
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
