"""Planning what the history keeps of each index."""

from collections.abc import Collection
from datetime import date

from pyhousing.core.plan import Draft
from pyhousing.core.sqltext import quote, referenced_columns
from pyhousing.errors import ConfigError, suggest
from pyhousing.indices.history.files import Release, Splice
from pyhousing.indices.history.lineage import Lineage
from pyhousing.indices.history.plan import ReleaseOptions, SeriesPlan
from pyhousing.indices.plan import Indexed, IndexPlan
from pyhousing.numerics.periods import Period, period_number, period_start

# A real price changes with the CPI, though its sale does not.
_NOMINAL = {"real_price": "price", "real_unit_price": "unit_price"}


def plan_history(draft: Draft) -> None:
    """List the series that the history keeps, and mark the indices whose base it has frozen."""
    releases = draft.variables.history.releases()
    for fits in draft.fits.values():
        fits[:] = [_with_frozen_base(fit, releases) if isinstance(fit, IndexPlan) else fit for fit in fits]
    indexed = [fit for fit in draft.all_fits() if isinstance(fit, Indexed)]
    indices = [fit for fit in indexed if isinstance(fit, IndexPlan)]
    reopened = _reopened(indices, draft.variables.release, releases, draft.failed)
    draft.lists["series"] = [_series(fit, draft.sale_columns, reopened.get(fit.name)) for fit in indexed]


def _series(fit: Indexed, sale_columns: Collection[str], reopened_from: date | None) -> SeriesPlan:
    # A sale's id is left out, as it may be the number of its row.
    read = {name.lower() for sql in fit.index_reads() for name in referenced_columns(sql)} - {"sale_id"}
    nominal, market = {_NOMINAL.get(name, name) for name in read}, fit.market()
    series = SeriesPlan(
        name=fit.name,
        period=market.period,
        where=market.where,
        by=market.by,
        levels=[[]],
        columns=[quote(name) for name in sorted(sale_columns) if name.lower() in nominal],
        splice=Splice(open_months=None, base_period=None, base_year=None, reopened_from=None),
    )
    if not isinstance(fit, IndexPlan):
        return series
    splice = Splice(
        open_months=None if fit.revision_window is None else fit.revision_window * fit.months,
        base_period=_start_of(fit.base_period, fit.period),
        base_year=fit.presentation.base_year,
        reopened_from=reopened_from,
    )
    where = f"({fit.where}) and {fit.price} > 0"
    return series.replace(where=where, levels=fit.presentation.levels or [[]], splice=splice)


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


def _with_frozen_base(fit: IndexPlan, releases: list[Release]) -> IndexPlan:
    """Mark an index whose base is among its frozen figures, so that its sales need not reach back to it."""
    year, base = fit.presentation.base_year, _start_of(fit.base_period, fit.period)
    if fit.revision_window is None or not (year or base):
        return fit
    wanted = {date(year, month, 1) for month in range(1, 13, fit.months)} if year else {base or date.min}
    return fit.presented(has_frozen_base=wanted <= Lineage(releases, fit.name).frozen_periods())


def _start_of(day: date | None, period: Period) -> date | None:
    return period_start(period_number(day, period), period) if day else None
