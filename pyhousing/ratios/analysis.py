"""What a run needs to know of ratio studies."""

from pyhousing.core.analysis import Analysis, Model

ANALYSIS = Analysis(
    section="ratio_studies",
    planner="ratios.plan:plan_ratio_study",
    models=[Model("ratio_fits", "ratio_studies", "ratios.plan:RatioPlan", compared="compared_ratios")],
    plan_steps=["ratios.plan:link_indices"],
    marts=["ratios"],
    reports=["ratios.report:SECTION"],
    dashboard_choices="ratios.report:dashboard_choices",
)
