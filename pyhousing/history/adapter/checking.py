"""The model that checks each index's coming release against its last one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pyarrow as pa
from pyarrow import compute

from pyhousing.history.adapter.grid import Grid, Rows, grid_of
from pyhousing.history.checks import SALES_CHECKS, check_release
from pyhousing.history.checks.comparison import Comparison, Estimates, Sales, Side, last_busy
from pyhousing.history.files import Delivered, Release
from pyhousing.history.lineage import Lineage
from pyhousing.history.plan import SeriesPlan, Storage
from pyhousing.history.settings import layout_of, method_of, reading_of, sample_of
from pyhousing.numerics.periods import period_number, period_start
from pyhousing.warehouse.results import OVERALL
from pyhousing.warehouse.sqltext import Connection, literal, scalar
from pyhousing.warehouse.tables import Relation, as_sql, columns, read_arrays

_CHECKS = columns(text="fit_name check_name detail digest", bool="passed")
# A 95% interval is this many standard errors wide.
_INTERVAL_WIDTH = 3.92
# Figures with these flags have no error that could be trusted. A thin one is judged by its number of sales.
_WEAK = "('no_interval', 'aliased', 'not_converged', 'unmatched')"


@dataclass(frozen=True)
class Inputs:
    """The tables that a release is checked on, as SQL."""

    last_releases: str
    estimates: str
    sales: str
    sale_changes: str
    delivered: str

    @classmethod
    def of(cls, *relations: Relation) -> "Inputs":
        return cls(*map(as_sql, relations))

    def digest(self, connection: Connection) -> str:
        """Return a checksum that tells whether checks were made on these very tables."""
        tables = [
            self.estimates,
            self.sale_changes,
            f"(select distinct fit_name, release from {self.last_releases})",
        ]
        return " ".join(
            str(scalar(connection, f"select sum(hash(own)) from {each} as own")) for each in tables
        )

    def delivered_rows(self, connection: Connection) -> Delivered:
        return connection.execute(
            f"select first_sale, n_sold, log_price from {self.delivered} order by 1"
        ).fetchall()


def int_release_checks(
    connection: Connection,
    storage: Storage,
    config: str,
    series: Sequence[SeriesPlan],
    failed: Sequence[str],
    inputs: Inputs,
) -> Relation:
    """Return one row per index and check. The macro `stop_on_errors` stops the run if one failed.

    `failed` names the fits that could not be planned. A wrong file may be why a fit fails, so its input is checked too.
    """
    releases, delivered = storage.releases(), inputs.delivered_rows(connection)
    fitted = {
        name for (name,) in connection.execute(f"select distinct fit_name from {inputs.estimates}").fetchall()
    }
    query = f"select distinct fit_name, release from {inputs.last_releases} where is_last"
    read, checks = dict(connection.execute(query).fetchall()), {}
    for each in (each for each in series if each.name in fitted & read.keys()):
        # Another run may have added a release since, which storing this one will notice.
        lineage = Lineage(releases[: read[each.name]], each.name)
        checks[each.name] = check_release(_compare(connection, inputs, each, config, lineage, delivered))
    for name in sorted({*failed, *(each.name for each in series)} - fitted):
        last = Lineage(releases, name).last
        if (
            last
            and last.about.delivered
            and delivered
            and reading_of(last.about.config) == reading_of(config)
        ):
            checks[name] = check_release(_compare_deliveries(last, delivered), SALES_CHECKS)
    digest = inputs.digest(connection)
    rows = [
        each.model_dump() | {"fit_name": name, "digest": digest} for name in checks for each in checks[name]
    ]
    return connection.from_arrow(pa.Table.from_pylist(rows, _CHECKS))


def _compare(
    connection: Connection,
    inputs: Inputs,
    series: SeriesPlan,
    config: str,
    lineage: Lineage,
    delivered: Delivered,
) -> Comparison:
    """Lay the index's last release in `lineage` beside the coming one."""
    name, last = series.name, lineage.releases[-1]
    own = f"fit_name = {literal(name)}"
    stored = f"(from {inputs.last_releases} where {own} and is_last)"
    estimates = [
        _read_estimates(connection, f"(select unnest(estimate), is_final as was_final from {stored})"),
        _read_estimates(connection, f"(select *, is_final as was_final from {inputs.estimates} where {own})"),
    ]
    sales = [_read_sales(connection, table) for table in (stored, f"(from {inputs.sales} where {own})")]
    grid = grid_of(series, estimates)
    before, now = (_side(grid, *side) for side in zip(estimates, sales, strict=True))
    is_same_method, is_same_sample = (
        settings(last.about.config, name) == settings(config, name) for settings in (method_of, sample_of)
    )
    # Format 1 kept nothing of the sales but its figures' counts, so only a later start shows.
    has_sales = name in last.about.indices
    if not has_sales and period_number(now.first_sale, grid.period) <= period_number(
        before.first_sale, grid.period
    ):
        before = replace(before, first_sale=now.first_sale)
    if layout_of(last.about.config, name) != layout_of(config, name):
        before = _without_figures(before)

    tallies, n_altered = [], None
    if has_sales and is_same_sample:
        changes = read_arrays(connection, f"from {inputs.sale_changes} where {own} and n_altered > 0")
        tallies, (n_altered,) = [(before.sales, now.sales)], grid.sums(changes, changes["n_altered"])
    elif has_sales and reading_of(last.about.config) == reading_of(config):
        tallies = [(_delivered(grid, last.about.delivered), _delivered(grid, delivered))]
    pair = Comparison(
        release=last.number,
        period=series.period,
        first_period=grid.first,
        segments=list(grid.segments),
        is_finest=grid.is_finest,
        price_range=np.maximum(*map(grid.price_range, sales)),
        before=before,
        now=now,
        last_sale=_last_busy_month(delivered),
        tallies=tallies,
        n_altered=n_altered,
        is_same_method=is_same_method,
        is_same_sample=is_same_sample,
        reopened_from=series.splice.reopened_from,
        stale_until=None if has_sales else _last_stale_period(lineage, last),
    )
    # Where the input starts elsewhere, pairs are broken and groups lose their members.
    is_regression = estimates[1]["is_regression"].all()
    if is_same_method and (not pair.starts_elsewhere or (is_regression and not has_sales)):
        noun = "sales with every value that the index needs" if is_regression else "pairs"
        used = _counted(grid, before.estimates, noun), _counted(grid, now.estimates, noun)
        return replace(pair, tallies=[*tallies, used])
    return pair


def _compare_deliveries(last: Release, delivered: Delivered) -> Comparison:
    """Lay the whole input beside the last release's, for an index that has no figures today."""
    numbers = [period_number(day, "month") for day, _, _ in [*last.about.delivered, *delivered]]
    grid = Grid({OVERALL: 0}, "month", min(numbers), max(numbers) - min(numbers) + 1, np.array([True]))
    unknown, always = np.full((1, grid.size), np.nan), np.ones(grid.size, bool)
    before, now = (
        Side(
            Estimates(*[unknown] * 5),
            _delivered(grid, months),
            months[0][0],
            is_complete=always,
            is_final=~always,
        )
        for months in (last.about.delivered, delivered)
    )
    return Comparison(
        release=last.number,
        period=grid.period,
        first_period=grid.first,
        segments=[OVERALL],
        is_finest=grid.is_finest,
        price_range=np.array([np.inf]),
        before=before,
        now=now,
        last_sale=_last_busy_month(delivered),
        tallies=[(before.sales, now.sales)],
    )


def _last_busy_month(delivered: Delivered) -> date:
    return delivered[last_busy(np.array([n_sold for _, n_sold, _ in delivered]))][0]


def _last_stale_period(lineage: Lineage, last: Release) -> date | None:
    """Format 1 has only published figures, each frozen with the method and the segments of its own time."""

    def basis(release: Release) -> tuple[object, set[str]]:
        rows = release.rows(["fit_name", "segment", "period_start"]).filter(
            compute.field("fit_name") == lineage.name
        )
        latest = rows.filter(compute.field("period_start") == compute.max(rows["period_start"]))
        return method_of(release.about.config, lineage.name), set(latest["segment"].to_pylist())

    if not lineage.is_spliced(last):
        return None
    method, segments = basis(last)
    for release in reversed(lineage.before(last)):
        own_method, own_segments = basis(release)
        if own_method != method or own_segments - segments:
            return max(release.frozen_periods(lineage.name), default=None)
    return None


def _read_estimates(connection: Connection, table: str) -> Rows:
    return read_arrays(
        connection,
        f"""
        select segment, period_start, level as segment_level, n_pairs is null as is_regression,
            if(flag in {_WEAK} or index_value <= 0, null, try(ln(index_value))) as level,
            try(ln(conf_high / conf_low)) / {_INTERVAL_WIDTH} as error,
            try(ln((1 + period_return_high) / (1 + period_return_low))) / {_INTERVAL_WIDTH} as change_error,
            coalesce(n_pairs, n_sales, 0) as n, weight, not is_provisional as is_complete, was_final as is_final
        from {table} where period is not null
        """,
    )


def _read_sales(connection: Connection, table: str) -> Rows:
    return read_arrays(
        connection,
        f"""
        select segment, period_start, first_sale, n_sold, log_price, lowest_price, highest_price,
            list_unique(fingerprints) as n_distinct
        from {table} where n_sold > 0
        """,
    )


def _side(grid: Grid, figures: Rows, sold: Rows) -> Side:
    names = ("level", "error", "change_error", "n", "weight", "is_complete", "is_final")
    level, error, change_error, n, weight, is_complete, is_final = grid.matrices(figures, *names)
    estimates = Estimates(level, error, change_error, np.nan_to_num(n), weight)
    if len(sold["n_sold"]):
        sales, first_sale = grid.sales(sold, "sales"), sold["first_sale"].min().item()
    else:
        sales = _counted(grid, estimates, "sales")
        first_sale = period_start(grid.first + int(np.argmax(sales.n[0] > 0)), grid.period)
    return Side(estimates, sales, first_sale, (is_complete == 1).any(axis=0), (is_final == 1).any(axis=0))


def _without_figures(side: Side) -> Side:
    """Figures of another period, other segments or real prices are not those of the coming release."""
    return replace(side, estimates=replace(side.estimates, level=np.nan * side.estimates.level))


def _counted(grid: Grid, estimates: Estimates, noun: str) -> Sales:
    n = estimates.n * grid.is_finest[:, None]
    n[0] = n.sum(axis=0) if n.any() else estimates.n[0]
    return Sales(noun, n, np.nan * n, np.nan * n)


def _delivered(grid: Grid, months: Delivered) -> Sales:
    days, n_sold, log_price = (np.array(each) for each in zip(*months, strict=True))
    rows = {"segment": np.full(len(days), OVERALL), "period_start": days.astype("M8[D]")}
    return grid.sales(
        rows | {"n_sold": n_sold, "log_price": log_price, "n_distinct": n_sold}, "sales before cleaning"
    )
