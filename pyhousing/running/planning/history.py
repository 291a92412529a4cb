"""Planning what the history keeps of each index."""

from collections.abc import Collection, Iterable
from datetime import date

from pyhousing.core.sqltext import quote, referenced_columns
from pyhousing.errors import ConfigError, suggest
from pyhousing.indices.history.files import Release, Splice
from pyhousing.indices.history.lineage import Lineage
from pyhousing.indices.history.plan import ReleaseOptions, SeriesPlan
from pyhousing.indices.plan import IndexPlan
from pyhousing.numerics.periods import Period, period_number, period_start
from pyhousing.running.planning.plan import Plan

# A real price changes with the CPI, though its sale does not.
_NOMINAL = {"real_price": "price", "real_unit_price": "unit_price"}


def plan_series(
    plan: Plan, options: ReleaseOptions, releases: list[Release], sale_columns: Collection[str]
) -> list[SeriesPlan]:
    def columns_read(expressions: Iterable[str]) -> list[str]:
        """A sale's id is left out, as it may be the number of its row."""
        read = {name.lower() for sql in expressions for name in referenced_columns(sql)} - {"sale_id"}
        nominal = {_NOMINAL.get(name, name) for name in read}
        return [quote(name) for name in sorted(sale_columns) if name.lower() in nominal]

    indices = plan.indices()
    reopened = _reopened(indices, options, releases, {fit.name for fit in plan.failed_fits})
    series = [
        SeriesPlan(
            name=fit.name,
            period=fit.period,
            where=f"({fit.where}) and {fit.price} > 0",
            by=fit.by,
            levels=fit.presentation.levels or [[]],
            columns=columns_read(fit.reads()),
            splice=Splice(
                open_months=None if fit.revision_window is None else fit.revision_window * fit.months,
                base_period=_start_of(fit.base_period, fit.period),
                base_year=fit.presentation.base_year,
                reopened_from=reopened.get(fit.name),
            ),
        )
        for fit in indices
    ]
    return series + [
        SeriesPlan(
            name=fit.name,
            period="month",
            where=fit.indexed_sales,
            by=fit.by,
            levels=[[]],
            columns=columns_read(["property_id", "sale_date", "price", *map(quote, fit.read)]),
            splice=Splice(open_months=None, base_period=None, base_year=None, reopened_from=None),
        )
        for fit in plan.valuations
    ]


def _reopened(
    indices: list[IndexPlan], options: ReleaseOptions, releases: list[Release], failed: set[str]
) -> dict[str, date]:
    """Return the first reopened period of each chosen index that has frozen figures from then on."""
    windowed = {fit.name: fit for fit in indices if fit.revision_window is not None}
    for name in set(options.reopen_index) - windowed.keys() - failed:
        raise ConfigError(
            f"Cannot reopen '{name}': no such index has a `revision_window`. {suggest(name, windowed)}"
        )
    found = {}
    for name in windowed.keys() & (options.reopen_index or windowed):
        start = _start_of(options.reopen, windowed[name].period)
        if start and start <= max(Lineage(releases, name).frozen_periods(), default=date.min):
            found[name] = start
    if options.reopen and not found and not failed:
        raise ConfigError(
            f"There is nothing to reopen, as no figure from {options.reopen} on is frozen. "
            "Give an earlier date, or run without it."
        )
    return found


def with_frozen_base(fit: IndexPlan, releases: list[Release]) -> IndexPlan:
    """Mark an index whose base is among its frozen figures, so that its sales need not reach back to it."""
    year, base = fit.presentation.base_year, _start_of(fit.base_period, fit.period)
    if fit.revision_window is None or not (year or base):
        return fit
    wanted = {date(year, month, 1) for month in range(1, 13, fit.months)} if year else {base or date.min}
    return fit.presented(has_frozen_base=wanted <= Lineage(releases, fit.name).frozen_periods())


def _start_of(day: date | None, period: Period) -> date | None:
    return period_start(period_number(day, period), period) if day else None
