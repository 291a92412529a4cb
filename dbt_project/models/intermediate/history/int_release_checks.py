from pyhousing.core.tables import explained
from pyhousing.indices.history.adapter.checking import int_release_checks
from pyhousing.indices.history.adapter.inputs import Inputs
from pyhousing.running.planning.plan import read_plan
from pyhousing.running.planning.variables import read_variables


@explained
def model(dbt, session):
    given = read_variables(dbt.ref("pyhousing", "housing_vars"))
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    inputs = Inputs.of(
        dbt.ref("pyhousing", "int_last_releases"),
        dbt.ref("pyhousing", "int_index_estimates"),
        dbt.ref("pyhousing", "int_index_sales"),
        dbt.ref("pyhousing", "int_sale_changes"),
        dbt.ref("pyhousing", "int_delivered_sales"),
    )
    failed = [fit.name for fit in plan.failed_fits]
    return int_release_checks(session, given.history, plan.config, plan.series, failed, inputs)
