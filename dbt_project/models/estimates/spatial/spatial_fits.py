from pyhousing.core.tables import explained
from pyhousing.running.planning.plan import read_plan
from pyhousing.spatial.adapter.fits import spatial_fits


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return spatial_fits(
        session,
        plan.spatial,
        dbt.ref("pyhousing", "int_spatial_levels"),
        dbt.ref("pyhousing", "int_spatial_rows"),
        dbt.ref("pyhousing", "int_neighbor_sets"),
        dbt.ref("pyhousing", "int_neighbors"),
    )
