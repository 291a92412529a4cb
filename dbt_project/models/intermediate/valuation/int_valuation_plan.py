from pyhousing.core.tables import explained
from pyhousing.running.planning.plan import read_plan
from pyhousing.running.planning.valuations import int_valuation_plan
from pyhousing.running.planning.variables import read_variables


@explained
def model(dbt, session):
    return int_valuation_plan(
        session,
        read_variables(dbt.ref("pyhousing", "housing_vars")),
        read_plan(dbt.ref("pyhousing", "int_fit_plan")),
        dbt.ref("pyhousing", "stg_sales"),
        dbt.ref("pyhousing", "int_screened_out"),
        dbt.ref("pyhousing", "int_sales"),
        dbt.ref("pyhousing", "int_listed_homes"),
    )
