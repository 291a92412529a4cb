"""Reading an index's last release and its coming one into a `Comparison`."""

from dataclasses import replace
from datetime import date

import numpy as np
from pyarrow import compute

from pyhousing.core.results import OVERALL
from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.tables import read_arrays
from pyhousing.indices.history.adapter.inputs import Inputs
from pyhousing.indices.history.checks.comparison import Comparison, Estimates, Sales, Side, last_busy
from pyhousing.indices.history.checks.grid import Columns, Grid
from pyhousing.indices.history.files import MonthlySales, Release
from pyhousing.indices.history.lineage import Lineage
from pyhousing.indices.history.plan import SeriesPlan
from pyhousing.indices.history.settings import layout_of, method_of, reading_of, sample_of
from pyhousing.numerics.periods import MONTHS, period_number, period_start

# A 95% interval is this many standard errors wide.
_INTERVAL_WIDTH = 3.92
# Figures with these flags have no error that could be trusted. A thin one is judged by its number of sales.
_WEAK = "('no_interval', 'aliased', 'not_converged', 'unmatched')"


def compare_releases(
    connection: Connection,
    inputs: Inputs,
    series: SeriesPlan,
    config: str,
    lineage: Lineage,
    delivered: MonthlySales,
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
    grid = _grid_of(series, estimates)
    before, now = (_side(grid, *side) for side in zip(estimates, sales, strict=True))
    is_same_method, is_same_sample = (
        settings(last.about.config, name) == settings(config, name) for settings in (method_of, sample_of)
    )
    # Format 1 kept nothing of the sales but its figures' counts, so only a later start shows.
    has_sales = name in last.about.indices
    if not has_sales and grid.position(now.first_sale) <= grid.position(before.first_sale):
        before = replace(before, first_sale=now.first_sale)
    if layout_of(last.about.config, name) != layout_of(config, name):
        # Figures of another period, other segments or another kind of price cannot be compared.
        before = replace(before, estimates=replace(before.estimates, level=np.nan * before.estimates.level))

    tallies, n_altered = [], None
    if has_sales and is_same_sample:
        changes = read_arrays(connection, f"from {inputs.sale_changes} where {own} and n_altered > 0")
        tallies, (n_altered,) = [(before.sales, now.sales)], grid.sums(changes, changes["n_altered"])
    elif has_sales and reading_of(last.about.config) == reading_of(config):
        tallies = [(_delivered(grid, last.about.delivered), _delivered(grid, delivered))]
    both = Comparison(
        release=last.number,
        grid=grid,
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
    if is_same_method and (not both.starts_elsewhere or (is_regression and not has_sales)):
        used_before, used_now = (_counted(grid, side.estimates, not is_regression) for side in (before, now))
        return replace(both, tallies=[*tallies, (used_before, used_now)])
    return both


def compare_deliveries(last: Release, delivered: MonthlySales) -> Comparison:
    """Lay the whole input beside the last release's, for an index that has no figures today."""
    numbers = [period_number(day, "month") for day, _, _ in [*last.about.delivered, *delivered]]
    grid = Grid("month", min(numbers), max(numbers) - min(numbers) + 1, [OVERALL], np.array([True]))
    unknown, always = np.full((1, grid.size), np.nan), np.ones(grid.size, bool)
    no_figures = Estimates(*[unknown] * 5)
    before, now = (
        Side(no_figures, _delivered(grid, months), months[0][0], is_complete=always, is_final=~always)
        for months in (last.about.delivered, delivered)
    )
    return Comparison(
        release=last.number,
        grid=grid,
        price_range=np.array([np.inf]),
        before=before,
        now=now,
        last_sale=_last_busy_month(delivered),
        tallies=[(before.sales, now.sales)],
    )


def _last_busy_month(delivered: MonthlySales) -> date:
    return delivered[last_busy(np.array([n_sold for _, n_sold, _ in delivered]))][0]


def _last_stale_period(lineage: Lineage, last: Release) -> date | None:
    """Return the last period that was frozen under another method or other segments. Format 1 has no estimates."""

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


def _read_estimates(connection: Connection, table: str) -> Columns:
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


def _read_sales(connection: Connection, table: str) -> Columns:
    return read_arrays(
        connection,
        f"""
        select segment, period_start, first_sale, n_sold, log_price, lowest_price, highest_price,
            list_unique(fingerprints) as n_distinct
        from {table} where n_sold > 0
        """,
    )


def _grid_of(series: SeriesPlan, estimates: list[Columns]) -> Grid:
    levels = {OVERALL: OVERALL}
    for rows in estimates:
        levels |= dict(zip(rows["segment"], rows["segment_level"], strict=True))
    names = [OVERALL, *sorted(levels.keys() - {OVERALL})]
    finest = " / ".join(each.name for each in series.by) or OVERALL
    starts = np.concatenate([rows["period_start"] for rows in estimates])
    first, last = (period_number(day.item(), series.period) for day in (starts.min(), starts.max()))
    # A repeat-sales index has sales just outside its own periods.
    margin = 12 // MONTHS[series.period]
    is_finest = np.array([levels[name] == finest for name in names])
    return Grid(series.period, first - margin, last - first + 1 + 2 * margin, names, is_finest)


def _side(grid: Grid, figures: Columns, sold: Columns) -> Side:
    names = ("level", "error", "change_error", "n", "weight", "is_complete", "is_final")
    level, error, change_error, n, weight, is_complete, is_final = grid.matrices(figures, *names)
    estimates = Estimates(level, error, change_error, np.nan_to_num(n), weight)
    if len(sold["n_sold"]):
        sales, first_sale = _sales(grid, sold, "sales"), sold["first_sale"].min().item()
    else:
        sales = _counted(grid, estimates)
        first_sale = period_start(grid.first + int(np.argmax(sales.n[0] > 0)), grid.period)
    return Side(estimates, sales, first_sale, (is_complete == 1).any(axis=0), (is_final == 1).any(axis=0))


def _sales(grid: Grid, rows: Columns, noun: str) -> Sales:
    n_sold = rows["n_sold"]
    n, total, n_distinct = grid.sums(rows, n_sold, n_sold * rows["log_price"], rows["n_distinct"])
    return Sales(noun, n, total / np.where(n > 0, n, np.nan), n_distinct)


def _counted(grid: Grid, estimates: Estimates, are_pairs: bool = False) -> Sales:
    """Return the sales or pairs that the figures rest on."""
    n = estimates.n * grid.is_finest[:, None]
    n[0] = n.sum(axis=0) if n.any() else estimates.n[0]
    noun = "pairs" if are_pairs else "sales with every value that the index needs"
    return Sales(noun, n, np.nan * n, np.nan * n, are_pairs)


def _delivered(grid: Grid, months: MonthlySales) -> Sales:
    days, n_sold, log_price = (np.array(each) for each in zip(*months, strict=True))
    rows = {"segment": np.full(len(days), OVERALL), "period_start": days.astype("M8[D]")}
    rows |= {"n_sold": n_sold, "log_price": log_price, "n_distinct": n_sold}
    return _sales(grid, rows, "sales before cleaning")
