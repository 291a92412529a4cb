from pyhousing.core.tables import explained
from pyhousing.indices.history.adapter.inputs import Inputs
from pyhousing.indices.history.adapter.storing import int_releases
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
    return int_releases(
        session,
        given.history,
        plan.series,
        given.release.reason,
        inputs,
        dbt.ref("pyhousing", "int_release_checks"),
        dbt.ref("pyhousing", "int_release_rows"),
        dbt.ref("pyhousing", "runs"),
    )
