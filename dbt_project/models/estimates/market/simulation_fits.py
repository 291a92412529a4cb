from pyhousing.core.tables import explained
from pyhousing.market.adapter import simulation_fits
from pyhousing.running.planning.plan import read_plan


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return simulation_fits(
        session,
        plan.simulations,
        dbt.ref("pyhousing", "int_market_flows"),
    )
