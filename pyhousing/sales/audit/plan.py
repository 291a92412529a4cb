"""The audit's plan: first what the config says, and then, from a sample of the sales, what it leaves open."""

from pyhousing.core.names import columns_behind
from pyhousing.core.plan import Planned
from pyhousing.core.sqltext import Connection, literal, quote
from pyhousing.core.tables import Relation, as_sql, one_row
from pyhousing.sales.audit.config import Audit
from pyhousing.sales.plan import SalesPlan
from pyhousing.sales.profiling.codes import Marked
from pyhousing.sales.profiling.controls import find_size
from pyhousing.sales.profiling.drawing import SAMPLE_ROWS, drawn_sample
from pyhousing.sales.profiling.profile import profile
from pyhousing.sales.profiling.rows import NOMINAL_SHARE
from pyhousing.sales.profiling.sample import Sample
from pyhousing.sales.profiling.vocabulary import could_be_place
from pyhousing.sales.scope import Scope

# Each further control is another search. Five leave room for three peer columns beside the size and the age.
_MOST_CONTROLS = 5


class Mark(Planned):
    sql: str
    detail: str


class AuditPlan(Planned):
    """The columns and codes that the audit goes by. A key that is None is still to be chosen from the sales."""

    peers: list[str] | None = None
    same_sale: list[str] | None = None
    non_market: list[Mark] | None = None
    not_a_home: list[Mark] | None = None
    size: str | None = None
    # What can tie the rows of one sale together, as columns of the macro `price_gaps`.
    links: tuple[str, ...] = ()
    has_place: bool = False
    nominal_share: float = NOMINAL_SHARE


def plan_audit(audit: Audit, scope: Scope, sales: SalesPlan, homes_can_repeat: bool) -> AuditPlan:
    """Bind the config's keys to the sales' columns.

    `homes_can_repeat` says whether two rows of one home, date and price can get past the rule on duplicates.
    """

    def values(names: list[str] | None, key: str) -> list[str] | None:
        return None if names is None else [scope.value(name, f"cleaning.audit.{key}").sql for name in names]

    def marks(conditions: list[str] | None, key: str) -> list[Mark] | None:
        if conditions is None:
            return None
        return [
            _mark(
                scope.condition(text, f"cleaning.audit.{key}"), columns_behind(text, list(scope.types)), text
            )
            for text in conditions
        ]

    links = {"sale_key": sales.sale_id, "home": sales.id_parts and homes_can_repeat}
    return AuditPlan(
        peers=values(audit.peers, "peers"),
        same_sale=values(audit.same_sale, "same_sale"),
        non_market=marks(audit.non_market, "non_market"),
        not_a_home=marks(audit.not_a_home, "not_a_home"),
        size="floor_area" if "floor_area" in sales.numbers else None,
        links=tuple(name for name, is_possible in links.items() if is_possible),
    )


def int_audit_plan(connection: Connection, audit: AuditPlan | None, sales: Relation) -> Relation:
    plan = completed(connection, audit, as_sql(sales)).model_dump_json() if audit else "{}"
    return one_row(connection, plan=plan)


def completed(connection: Connection, audit: AuditPlan, sales: str) -> AuditPlan:
    """Return the plan with each key that the config leaves open chosen from the sales."""
    if left_open := [key for key in Audit.model_fields if getattr(audit, key) is None]:
        priced = f"from {sales} where _unreadable is null and sale_date is not null and price > 0"
        # The rows of one sale are drawn together.
        with drawn_sample(connection, priced, "date_and_price") as sample:
            found = _from_sample(sample, audit.size)
        audit = audit.replace(size=found.size, **{key: getattr(found, key) for key in left_open})
    return audit.replace(
        links=(*audit.links, "same_sale") if audit.same_sale else audit.links,
        has_place=any(map(could_be_place, audit.peers or [])),
    )


def _from_sample(sample: Sample, size_name: str | None) -> AuditPlan:
    if not len(sample):
        return AuditPlan(peers=[], same_sale=[], non_market=[], not_a_home=[], size=size_name)
    size = sample.columns[size_name] if size_name else (found := find_size(sample)) and found[0]
    learned = profile(sample, size, [], _MOST_CONTROLS, SAMPLE_ROWS, home_id=["property_id"])

    def marks(each: list[Marked]) -> list[Mark]:
        return [_mark(one.condition, [one.column.name], one.condition) for one in each]

    return AuditPlan(
        size=size.sql if size else None,
        peers=[column.sql for column in learned.peers],
        same_sale=[column.sql for column in learned.same_sale],
        non_market=marks(learned.non_market),
        not_a_home=marks(learned.not_a_home),
    )


def _mark(condition: str, columns: list[str], written: str) -> Mark:
    shown = [f"{literal(f'{name} = ')} || coalesce({quote(name)}::varchar, 'null')" for name in columns]
    return Mark(sql=condition, detail=" || ', ' || ".join(shown) or literal(written))
