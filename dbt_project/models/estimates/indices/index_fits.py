from pyhousing.indices.adapter.repeat_sales import index_fits
from pyhousing.planning.plan import read_plan
from pyhousing.warehouse.tables import explained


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
