"""What a run needs to know of Monte Carlo studies."""

from pyhousing.core.analysis import Analysis, Model

ANALYSIS = Analysis(
    section="studies",
    planner="study.plan:plan_study",
    models=[Model("study_fits", "studies", "study.plan:StudyPlan")],
    marts=["study"],
    reports=["study.report:SECTION"],
)
