"""The model that checks each index's coming release against its last one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pyhousing.history.checks import check_release
from pyhousing.history.checks.comparison import Comparison, Estimates, Sales, Side
from pyhousing.history.lineage import Lineage
from pyhousing.history.plan import SeriesPlan, Storage
from pyhousing.history.settings import layout_of, method_of, reading_of, sample_of
from pyhousing.numerics.arrays import Bools, Floats
from pyhousing.numerics.periods import MONTHS, Period, period_number, period_start
from pyhousing.warehouse.results import OVERALL
from pyhousing.warehouse.sqltext import Connection, literal, scalar
from pyhousing.warehouse.tables import Relation, as_sql, columns, read_arrays

_CHECKS = columns(text="fit_name check_name detail digest", bool="passed")
# A 95% interval is this many standard errors wide.
_INTERVAL_WIDTH = 3.92
# Figures with these flags have no error that could be trusted. A thin one is judged by its number of sales.
_WEAK = "('no_interval', 'aliased', 'not_converged', 'unmatched')"

Rows = dict[str, NDArray[Any]]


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

    def delivered_rows(self, connection: Connection) -> list[tuple[date, int, float]]:
        return connection.execute(
            f"select first_sale, n_sold, log_price from {self.delivered} order by 1"
        ).fetchall()


def int_release_checks(
    connection: Connection, storage: Storage, config: str, series: Sequence[SeriesPlan], inputs: Inputs
) -> Relation:
    """Return one row per index and check. The macro `stop_on_errors` stops the run if one failed."""
    releases, digest, rows = storage.releases(), inputs.digest(connection), []
    fitted = connection.execute(f"select distinct fit_name from {inputs.estimates}").fetchall()
    read = dict(
        connection.execute(
            f"select distinct fit_name, release from {inputs.last_releases} where is_last"
        ).fetchall()
    )
    for each in (each for each in series if (each.name,) in fitted and each.name in read):
        # Another run may have added a release since, which storing this one will notice.
        lineage = Lineage(releases[: read[each.name]], each.name)
        rows += [
            check.model_dump() | {"fit_name": each.name, "digest": digest}
            for check in check_release(compare(connection, inputs, each, config, lineage))
        ]
    return connection.from_arrow(pa.Table.from_pylist(rows, _CHECKS))


@dataclass(frozen=True)
class _Grid:
    """The segments and periods of both releases."""

    segments: dict[str, int]
    period: Period
    first: int
    size: int

    def _places(self, rows: Rows) -> tuple[NDArray[Any], NDArray[Any]]:
        segment = np.array([self.segments.get(name, -1) for name in rows["segment"]], int)
        months = rows["period_start"].astype("M8[M]").astype(int) + 1970 * 12
        period = months // MONTHS[self.period] - self.first
        return segment, np.where(period < self.size, period, -1)

    def matrices(self, rows: Rows, *names: str) -> list[Floats]:
        segment, period = self._places(rows)
        found = np.full((len(names), len(self.segments), self.size), np.nan)
        is_inside = (segment >= 0) & (period >= 0)
        found[:, segment[is_inside], period[is_inside]] = [rows[name][is_inside] for name in names]
        return list(found)

    def sums(self, rows: Rows, *values: Floats) -> list[Floats]:
        """Add values up by segment, and those of every segment into the whole market."""
        segment, period = self._places(rows)
        found = np.zeros((len(values), len(self.segments), self.size))
        for own, value in zip(found, values, strict=True):
            np.add.at(own[0], period[period >= 0], value[period >= 0])
            is_inside = (segment > 0) & (period >= 0)
            np.add.at(own, (segment[is_inside], period[is_inside]), value[is_inside])
        return list(found)

    def price_range(self, rows: Rows) -> Floats:
        """An aggregate has no rows, and gets the whole market's."""
        segment, _ = self._places(rows)
        ends = np.full((2, len(self.segments)), -np.inf)
        for end, prices in zip(
            ends, [np.log(rows["highest_price"]), -np.log(rows["lowest_price"])], strict=True
        ):
            np.maximum.at(end, np.maximum(segment, 0), prices)
            end[0] = end.max()
        ranges = ends.sum(axis=0)
        return np.where(np.isfinite(ranges), ranges, ranges[0])

    def sales(self, rows: Rows, noun: str) -> Sales:
        n, total, n_distinct = self.sums(
            rows, rows["n_sold"], rows["n_sold"] * rows["log_price"], rows["n_distinct"]
        )
        return Sales(noun, n, total / np.where(n > 0, n, np.nan), n_distinct)


def compare(
    connection: Connection, inputs: Inputs, series: SeriesPlan, config: str, lineage: Lineage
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
    grid, is_finest = _grid(series, estimates)
    before, now = (_side(grid, is_finest, *side) for side in zip(estimates, sales, strict=True))

    # Format 1 has only published figures, each frozen under the config of its own time.
    has_sales = name in last.about.indices
    earlier = [last] if has_sales or not lineage.is_spliced(last) else [*lineage.before(last), last]
    is_same_method, is_same_sample = (
        all(settings(each.about.config, name) == settings(config, name) for each in earlier)
        for settings in (method_of, sample_of)
    )
    if not has_sales and grid.first + _first(now.sales.n[0]) == period_number(before.first_sale, grid.period):
        before = replace(before, first_sale=now.first_sale)
    if layout_of(last.about.config, name) != layout_of(config, name):
        before = _without_figures(before)

    tallies, n_altered = [], None
    if has_sales and is_same_sample:
        changes = read_arrays(connection, f"from {inputs.sale_changes} where {own} and n_altered > 0")
        tallies, (n_altered,) = [(before.sales, now.sales)], grid.sums(changes, changes["n_altered"])
    elif has_sales and reading_of(last.about.config) == reading_of(config):
        delivered = [last.about.delivered, inputs.delivered_rows(connection)]
        tallies = [(_delivered(grid, delivered[0]), _delivered(grid, delivered[1]))]
    # Where the input starts elsewhere, pairs are broken and groups lose their members.
    is_regression = estimates[1]["is_regression"].all()
    if is_same_method and (before.first_sale == now.first_sale or (is_regression and not has_sales)):
        noun = "sales with every value that the index needs" if is_regression else "pairs"
        tallies.append(
            (_counted(before.estimates, is_finest, noun), _counted(now.estimates, is_finest, noun))
        )
    return Comparison(
        release=last.number,
        period=series.period,
        first_period=grid.first,
        segments=list(grid.segments),
        is_finest=is_finest,
        price_range=np.maximum(*map(grid.price_range, sales)),
        before=before,
        now=now,
        tallies=tallies,
        n_altered=n_altered,
        is_same_method=is_same_method,
        is_same_sample=is_same_sample,
        reopened_from=series.splice.reopened_from,
    )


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


def _grid(series: SeriesPlan, estimates: list[Rows]) -> tuple[_Grid, Bools]:
    """Also mark the segments that are no aggregates."""
    levels = {OVERALL: OVERALL}
    for rows in estimates:
        levels |= dict(zip(rows["segment"], rows["segment_level"], strict=True))
    names = [OVERALL, *sorted(levels.keys() - {OVERALL})]
    finest = " / ".join(each.name for each in series.by) or OVERALL
    starts = np.concatenate([rows["period_start"] for rows in estimates])
    first, last = (period_number(day.item(), series.period) for day in (starts.min(), starts.max()))
    # A repeat-sales index has sales just outside its own periods.
    margin = 12 // MONTHS[series.period]
    numbers = {name: number for number, name in enumerate(names)}
    grid = _Grid(numbers, series.period, first - margin, last - first + 1 + 2 * margin)
    return grid, np.array([levels[name] == finest for name in names])


def _side(grid: _Grid, is_finest: Bools, figures: Rows, sold: Rows) -> Side:
    names = ("level", "error", "change_error", "n", "weight", "is_complete", "is_final")
    level, error, change_error, n, weight, is_complete, is_final = grid.matrices(figures, *names)
    estimates = Estimates(level, error, change_error, np.nan_to_num(n), weight)
    if len(sold["n_sold"]):
        sales, first_sale = grid.sales(sold, "sales"), sold["first_sale"].min().item()
    else:
        sales = _counted(estimates, is_finest, "sales")
        first_sale = period_start(grid.first + _first(sales.n[0]), grid.period)
    return Side(estimates, sales, first_sale, (is_complete == 1).any(axis=0), (is_final == 1).any(axis=0))


def _first(counts: Floats) -> int:
    return int(np.argmax(counts > 0))


def _without_figures(side: Side) -> Side:
    """Figures of another period, other segments or real prices are not those of the coming release."""
    return replace(side, estimates=replace(side.estimates, level=np.nan * side.estimates.level))


def _counted(estimates: Estimates, is_finest: Bools, noun: str) -> Sales:
    n = estimates.n * is_finest[:, None]
    n[0] = n.sum(axis=0) if n.any() else estimates.n[0]
    return Sales(noun, n, np.nan * n, np.nan * n)


def _delivered(grid: _Grid, months: list[tuple[date, int, float]]) -> Sales:
    days, n_sold, log_price = (np.array(each) for each in zip(*months, strict=True))
    rows = {"segment": np.full(len(days), OVERALL), "period_start": days.astype("M8[D]")}
    return grid.sales(
        rows | {"n_sold": n_sold, "log_price": log_price, "n_distinct": n_sold}, "sales before cleaning"
    )
