from pyhousing.core.tables import explained
from pyhousing.running.planning.plan import read_plan
from pyhousing.submarkets.adapter.fits import submarket_fits


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return submarket_fits(
        session,
        plan.submarkets,
        dbt.ref("pyhousing", "int_submarket_levels"),
        dbt.ref("pyhousing", "int_submarket_rows"),
    )
