from pyhousing.core.tables import explained
from pyhousing.indices.adapter.repeat_sales import index_fits
from pyhousing.running.planning.plan import read_plan


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return index_fits(
        session,
        plan.pair_indices,
        dbt.ref("pyhousing", "int_segments"),
        dbt.ref("pyhousing", "int_index_pairs"),
        dbt.ref("pyhousing", "int_sales_values"),
    )
