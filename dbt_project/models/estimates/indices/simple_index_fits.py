from pyhousing.core.tables import explained
from pyhousing.indices.adapter.simple import simple_index_fits
from pyhousing.running.planning.plan import read_plan


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return simple_index_fits(
        session,
        plan.simple_indices,
        dbt.ref("pyhousing", "int_segments"),
        dbt.ref("pyhousing", "int_index_pairs"),
        dbt.ref("pyhousing", "int_sales_values"),
        dbt.ref("pyhousing", "int_median_cells"),
        dbt.ref("pyhousing", "int_spar_cells"),
        dbt.ref("pyhousing", "int_appraisal_changes"),
    )
