from pyhousing.core.tables import explained
from pyhousing.running.planning.plan import read_plan
from pyhousing.valuation.adapter.fits import valuation_fits


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_valuation_plan"))
    return valuation_fits(session, plan.valuations, dbt.ref("pyhousing", "int_valuation_sales"))
