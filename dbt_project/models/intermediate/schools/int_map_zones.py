from pyhousing.core.tables import explained
from pyhousing.running.planning.plan import read_plan
from pyhousing.running.planning.variables import read_variables
from pyhousing.schools.adapter.zones import int_map_zones


@explained
def model(dbt, session):
    config = read_variables(dbt.ref("pyhousing", "housing_vars")).config
    plan = read_plan(dbt.ref("pyhousing", "housing_plan"))
    return int_map_zones(
        session,
        config.schools,
        config.folder,
        config.sales.crs,
        plan.coordinates,
        dbt.ref("pyhousing", "int_kept_sales"),
    )
