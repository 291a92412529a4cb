from pyhousing.core.tables import explained
from pyhousing.running.checks.adapter import int_checks
from pyhousing.running.planning.plan import read_plan


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return int_checks(
        session,
        plan.published_fits(),
        plan.sales,
        dbt.ref("pyhousing", "int_sales"),
        dbt.ref("pyhousing", "int_checked_indices"),
    )
