"""What a run needs to know of spatial and school-quality models."""

from pyhousing.core.analysis import Analysis, Model

ANALYSIS = Analysis(
    section="spatial",
    planner="spatial.plan:plan_spatial",
    models=[Model("spatial_fits", "spatial", "spatial.plan:SpatialPlan", compared="compared_coefficients")],
    is_checked=True,
    marts=["spatial"],
    reports=["hedonic.report:SECTION"],
)
