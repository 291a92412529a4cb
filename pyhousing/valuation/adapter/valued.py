"""The model that values each valuation's homes with its stored model."""

from collections.abc import Sequence

import pyarrow as pa

from pyhousing.core.fitting import one_model_at_a_time
from pyhousing.core.sqltext import Connection, literal, n_threads
from pyhousing.core.tables import Relation, as_sql
from pyhousing.valuation.adapter.answers import Answers
from pyhousing.valuation.adapter.flags import Flagger
from pyhousing.valuation.adapter.matching import Matcher
from pyhousing.valuation.adapter.pieces import read_stream
from pyhousing.valuation.adapter.stored import from_bytes
from pyhousing.valuation.plan import ValuationPlan

_PART = "struct(step bigint, part varchar, feature_value varchar, amount double, factor double)[]"
_TABLE = f"""
    create or replace temp table valued_homes (
        fit_name varchar, property_id varchar, segment varchar, last_sale_id varchar, last_sale_date date,
        last_price double, valued_period date, value double, value_low double, value_high double, flag varchar,
        error_sd double, parts {_PART},
        comparables struct(
            rank bigint, sale_id varchar, sold_property_id varchar, sale_date date, price double,
            adjusted_price double, distance double, gross_adjustment double, adjustments {_PART}
        )[],
        message varchar, is_warning boolean
    )
"""


def int_valued_homes(
    connection: Connection, fits: Sequence[ValuationPlan], models: Relation, homes: Relation
) -> Relation:
    """Return a row for each home, and one with a message for each valuation that has some to give."""
    connection.execute(_TABLE)
    fitted = {
        name for (name,) in connection.sql(f"select distinct fit_name from {as_sql(models)}").fetchall()
    }
    with one_model_at_a_time():
        for fit in (each for each in fits if each.name in fitted):
            own = f"where fit_name = {literal(fit.name)}"
            stored = from_bytes(read_stream(connection, as_sql(models), fit.name), fit.name)
            rows = connection.sql(
                f"select * exclude (features) from {as_sql(homes)} {own} order by property_id"
            )
            listed = Matcher(stored).match(rows.to_arrow_table())
            flagger = Flagger(stored, listed, is_sold=not fit.settings.homes)
            for _, table in Answers(fit.name, stored, listed, flagger).tables(
                n_threads(connection), explain=True
            ):
                _insert(connection, table)
            if said := sorted(flagger.messages(), key=lambda each: not each[1]):
                message = {"message": " ".join(text for text, _ in said), "is_warning": said[0][1]}
                _insert(connection, pa.Table.from_pylist([{"fit_name": fit.name} | message]))
    return connection.sql("from valued_homes")


def _insert(connection: Connection, table: pa.Table) -> None:
    connection.register("some_homes", table)
    connection.execute("insert into valued_homes by name from some_homes")
    connection.unregister("some_homes")
