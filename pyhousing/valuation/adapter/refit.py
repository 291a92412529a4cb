"""Fitting a valuation again from the published sales, where this release cannot read its stored model."""

from pathlib import Path
from types import SimpleNamespace
from typing import Any

import yaml

from pyhousing.core.cleaned_sales import CleanedSales
from pyhousing.core.fitting import one_model_at_a_time
from pyhousing.core.names import find_name, tidy_name
from pyhousing.core.sqltext import (
    Connection,
    column_types,
    is_numeric,
    n_threads,
    quote,
    referenced_columns,
    scalar,
)
from pyhousing.errors import ConfigError, FitError
from pyhousing.reading.columns import ColumnHints, convert_columns
from pyhousing.reading.files import Source
from pyhousing.sales.config import Columns
from pyhousing.sales.context import PlanContext
from pyhousing.sales.coordinates import coordinates_among
from pyhousing.sales.plan import Derived, IdPart, SalesPlan
from pyhousing.sales.scope import Scope, numeric_copy
from pyhousing.valuation.adapter.fits import fit_rounds
from pyhousing.valuation.adapter.items import read_items
from pyhousing.valuation.adapter.rounds import valuation_day, with_rounds
from pyhousing.valuation.adapter.valuer import Valuer
from pyhousing.valuation.config import Valuation
from pyhousing.valuation.plan import plan_valuation

_ROWS = "(select *, 'sales' as _file, rowid + 1 as _row from housing.sales)"


def refit(connection: Connection, name: str) -> Valuer:
    """Fit the valuation with its published settings. Every round has the sales as they were last cleaned."""
    if not scalar(connection, "select count(*) from housing.sales"):
        raise FitError("Nor can it be refitted, as the sales were not published. Run `pyhousing run` again.")
    config = yaml.safe_load(scalar(connection, "select config from housing.runs"))
    # A list of homes was read by the run, and has no part in the fit.
    settings = Valuation.model_validate(config["valuations"][name] | {"homes": None, "evaluate": False})
    context = _context(connection, config.get("sales") or {})
    fit = plan_valuation(name, settings, context)
    copies = "".join(
        f", {each.sql} as {numeric_copy(own)}" for own, each in context.scope.needed_numbers.items()
    )
    sales = f"(select * exclude (_file, _row), _row as _position{copies} from {_ROWS})"
    fit = fit.completed(CleanedSales(connection, sales, ""))
    fit = with_rounds(connection, fit, valuation_day(connection, fit, sales), sales)
    rounds = ", ".join(f"if(sale_date <= date '{each.cutoff}', {each.number}, -1)" for each in fit.rounds)
    named = f"""(
        select * replace (coalesce(property_id, 'sale ' || sale_id) as property_id) from {sales}
        where sale_date <= date '{fit.as_of}'
    )"""
    rows = f"""(
        select property_id, sale_id, sale_date, price, {fit.inputs}, [{rounds}] as rounds,
            (sale_date, hash(property_id), sale_id, price) as item
        from {named}
    )"""
    with one_model_at_a_time():
        stored = fit_rounds(fit, read_items(connection, fit, rows), n_threads(connection)).stored()
    latest = f"select property_id, arg_max({fit.as_json}, (sale_date, sale_id)) as features from {named} group by 1"
    return Valuer(name, stored, latest)


def _context(connection: Connection, section: dict[str, Any]) -> PlanContext:
    """Return what planning needs, from the published sales and the `sales` section that made them."""
    columns, derive = Columns.model_validate(section.get("columns") or {}), section.get("derive") or {}
    scope = Scope(connection, column_types(connection, "from housing.sales"))
    source = Source("sales", "housing.sales", "relation", list(scope.types))
    for name, conversion in convert_columns(
        connection, _ROWS, [source], ColumnHints("sales", section.get("decimal"))
    ).items():
        if conversion.as_number:
            scope.numbers[name] = conversion.as_number
    derived = []
    for written, expression in derive.items():
        name = tidy_name(written)
        is_anew = any(find_name(each, [name]) for each in referenced_columns(str(expression)))
        replaced = _earlier_type(scope, name, str(expression)) if is_anew else None
        earlier = Scope(connection, scope.types | ({name: replaced} if replaced else {}), scope.numbers)
        derived.append(
            Derived(
                name=quote(name), sql=earlier.value(str(expression), "sales.derive").sql, replaces=replaced
            )
        )
    names = [find_name(each, scope.types) or each for each in columns.property_id or ["property_id"]]
    parts = [IdPart(sql=quote(each), is_derived=each in map(tidy_name, derive)) for each in names]
    plan = SalesPlan.model_construct(
        columns=list(map(quote, scope.types)),
        numbers={},
        id_parts=parts,
        derived=derived,
        registration_days=0,
    )
    sections = {"sales": SimpleNamespace(columns=columns)}
    return PlanContext(scope, plan, coordinates_among(columns.numbers()), sections, Path(), {})


def _earlier_type(scope: Scope, name: str, expression: str) -> str:
    """Return the type that a column had before it was derived anew. It is not published, so its expression tells."""
    try:
        Scope(scope.connection, scope.types | {name: "DOUBLE"}).value(expression, "sales.derive")
    except ConfigError:
        return "VARCHAR"
    return "DOUBLE" if is_numeric(scope.types[name]) else scope.types[name]
