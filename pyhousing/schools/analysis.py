"""What a run needs to know of school zones and quality."""

from pyhousing.core.analysis import Analysis

ANALYSIS = Analysis(
    section="schools",
    adds_columns="schools.plan:plan_schools",
    marts=["schools"],
    reports=["schools.report:SECTION"],
)
