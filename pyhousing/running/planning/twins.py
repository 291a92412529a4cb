"""A twin of each fit without the flagged sales that cleaning kept. `audit_effects` compares the two."""

from pyhousing.core.plan import SalesFit
from pyhousing.core.sqltext import Connection, literal, scalar
from pyhousing.hedonic.plan import HedonicPlan
from pyhousing.indices.plan import IndexPlan
from pyhousing.running.planning.plan import Plan
from pyhousing.running.planning.reuse import digest
from pyhousing.spatial.plan import SpatialPlan

# The macro `twin_ending` has it too.
TWIN_ENDING = "\x1funflagged"
# A fit in logs needs no twin if flagged sales move no mean log price by more than this: that of a period, or of a
# tenth of the sales that holds them all. It is well under 1%, because only some sales are in pairs.
_HARMLESS_SHIFT = 0.001


def with_twins(connection: Connection, plan: Plan, sales: str, flags: str) -> Plan:
    flagged = f"(select _position, max(greatest(abs(gap), 1)) as _pull from {flags} where not is_excluded group by all)"
    if (checksum := scalar(connection, f"select sum(hash(_position)) from {flagged}")) is None:
        return plan

    def used(fit: SalesFit) -> str:
        return f"(select _position, sale_date from {sales} where {fit.where}) left join {flagged} using (_position)"

    def could_move(fit: SalesFit) -> bool:
        # With any flagged sale, these can move by any amount.
        is_exposed = not fit.is_log or fit.method in ("arithmetic", "spar") or fit.by
        shifts = f"select sum(_pull) / count(*) * 10 as shift from {used(fit)}"
        if isinstance(fit, IndexPlan):
            shifts = (
                f"select sum(_pull) / count(*) as shift from {used(fit)} group by {_period(fit, 'sale_date')}"
            )
        shift = scalar(connection, f"select max(shift) from ({shifts})")
        return bool(shift and (is_exposed or shift >= _HARMLESS_SHIFT))

    def keeps_its_base(fit: IndexPlan) -> bool:
        """Where every sale of the base is flagged, the twin starts from its own first period."""
        if not fit.base_period:
            return False
        is_base = f"{_period(fit, 'sale_date')} = {_period(fit, f'date {literal(fit.base_period)}')}"
        return bool(scalar(connection, f"select count(*) from {used(fit)} where _pull is null and {is_base}"))

    def twin(fit: SalesFit) -> SalesFit:
        if isinstance(fit, IndexPlan):
            base = fit.base_period if keeps_its_base(fit) else None
            fit = fit.replace(base_period=base, evaluate=None, value_properties=False).presented(
                seasonally_adjusted=False, levels=fit.presentation.levels[:1]
            )
        if isinstance(fit, HedonicPlan):
            fit = fit.replace(bootstrap=None, box_cox=False)
        if isinstance(fit, SpatialPlan):
            fit = fit.replace(ks={name + TWIN_ENDING: k for name, k in fit.ks.items()})
        where = f"({fit.where}) and _position not in (select _position from {flagged})"
        return fit.replace(
            name=fit.name + TWIN_ENDING, key=digest(fit.key, checksum), flagged=flagged, where=where
        )

    return plan.replace(
        **{
            family: [*fits, *(twin(fit) for fit in fits if isinstance(fit, SalesFit) and could_move(fit))]
            for family, fits in plan.fits().items()
        }
    )


def _period(fit: IndexPlan, day: str) -> str:
    return f"date_trunc('{fit.period}', {day})"
