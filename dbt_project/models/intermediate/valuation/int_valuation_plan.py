from pyhousing.core.tables import explained
from pyhousing.running.planning.plan import read_plan
from pyhousing.running.planning.variables import read_variables
from pyhousing.valuation.adapter.rounds import plan_rounds


@explained
def model(dbt, session):
    given = read_variables(dbt.ref("pyhousing", "housing_vars"))
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    valuations, past_cleanings = plan_rounds(
        session,
        plan.valuations,
        plan.sales,
        plan.cleaning,
        given.earlier_fits,
        dbt.ref("pyhousing", "stg_sales"),
        dbt.ref("pyhousing", "int_screened_out"),
        dbt.ref("pyhousing", "int_sales"),
        dbt.ref("pyhousing", "int_listed_homes"),
    )
    return plan.replace(valuations=valuations, past_cleanings=past_cleanings).as_row(session)
