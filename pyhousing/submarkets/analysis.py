"""What a run needs to know of searches for submarkets."""

from pyhousing.core.analysis import Analysis, Model

ANALYSIS = Analysis(
    section="submarkets",
    planner="submarkets.plan:plan_submarkets",
    models=[
        Model("submarket_fits", "submarkets", "submarkets.plan:SubmarketPlan", compared="compared_submarkets")
    ],
    is_checked=True,
    marts=["submarkets"],
    reports=["submarkets.report:SECTION"],
)
