from pyhousing.core.tables import explained
from pyhousing.ratios.adapter.roll import int_roll_values
from pyhousing.running.planning.plan import read_plan
from pyhousing.running.planning.variables import read_variables


@explained
def model(dbt, session):
    config = read_variables(dbt.ref("pyhousing", "housing_vars")).config
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return int_roll_values(
        session, plan.ratio_studies, config.sales, config.folder, dbt.ref("pyhousing", "int_roll_relations")
    )
