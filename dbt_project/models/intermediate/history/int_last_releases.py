from pyhousing.core.tables import explained
from pyhousing.indices.history.adapter.last_releases import int_last_releases
from pyhousing.running.planning.plan import read_plan
from pyhousing.running.planning.variables import read_variables


@explained
def model(dbt, session):
    given = read_variables(dbt.ref("pyhousing", "housing_vars"))
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return int_last_releases(
        session, given.history, plan.config, plan.series, dbt.ref("pyhousing", "int_index_estimates")
    )
