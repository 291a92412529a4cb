from pyhousing.core.tables import explained
from pyhousing.ratios.adapter.fits import ratio_fits
from pyhousing.running.planning.plan import read_plan


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return ratio_fits(
        session,
        plan.ratio_studies,
        dbt.ref("pyhousing", "int_ratio_sales"),
        dbt.ref("pyhousing", "int_roll_values"),
        dbt.ref("pyhousing", "int_ratio_moves"),
    )
