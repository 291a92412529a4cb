from pyhousing.core.tables import explained
from pyhousing.hedonic.adapter.fits import hedonic_fits
from pyhousing.running.planning.plan import read_plan


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return hedonic_fits(
        session,
        plan.hedonic,
        dbt.ref("pyhousing", "int_hedonic_demeaned"),
        dbt.ref("pyhousing", "int_hedonic_levels"),
        dbt.ref("pyhousing", "int_hedonic_means"),
        dbt.ref("pyhousing", "int_hedonic_singletons"),
    )
