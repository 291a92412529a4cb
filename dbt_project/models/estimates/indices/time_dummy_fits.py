from pyhousing.core.tables import explained
from pyhousing.indices.adapter.time_dummies import time_dummy_fits
from pyhousing.running.planning.plan import read_plan


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return time_dummy_fits(
        session,
        plan.time_dummies,
        dbt.ref("pyhousing", "int_segments"),
        dbt.ref("pyhousing", "int_index_pairs"),
        dbt.ref("pyhousing", "int_sales_values"),
        dbt.ref("pyhousing", "int_hedonic_demeaned"),
        dbt.ref("pyhousing", "int_hedonic_levels"),
        dbt.ref("pyhousing", "int_hedonic_means"),
        dbt.ref("pyhousing", "int_hedonic_singletons"),
    )
