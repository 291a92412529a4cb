"""What a run needs to know of hedonic regressions."""

from pyhousing.core.analysis import Analysis, Model

ANALYSIS = Analysis(
    section="hedonic",
    planner="hedonic.plan:plan_hedonic",
    models=[Model("hedonic_fits", "hedonic", "hedonic.plan:HedonicPlan", compared="compared_coefficients")],
    plan_lists={"regressions": None},
    is_checked=True,
    reports=["hedonic.report:SECTION"],
)
