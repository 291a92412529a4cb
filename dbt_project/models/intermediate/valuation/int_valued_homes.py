from pyhousing.core.tables import explained
from pyhousing.running.planning.plan import read_plan
from pyhousing.valuation.adapter.valued import int_valued_homes


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_valuation_plan"))
    return int_valued_homes(
        session,
        plan.valuations,
        dbt.ref("pyhousing", "int_valuation_models"),
        dbt.ref("pyhousing", "int_valuation_homes"),
    )
