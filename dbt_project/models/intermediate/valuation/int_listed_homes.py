from pyhousing.core.tables import explained
from pyhousing.running.planning.plan import read_plan
from pyhousing.running.planning.variables import read_variables
from pyhousing.valuation.adapter.listed import int_listed_homes


@explained
def model(dbt, session):
    config = read_variables(dbt.ref("pyhousing", "housing_vars")).config
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return int_listed_homes(
        session,
        plan.valuations,
        config.sales,
        config.folder,
        dbt.ref("pyhousing", "int_home_relations"),
        dbt.ref("pyhousing", "int_sales"),
    )
