"""What a run needs to know of the history of releases."""

from pyhousing.core.analysis import Analysis

ANALYSIS = Analysis(
    section="index_history",
    plan_steps=["indices.history.planning:plan_history"],
    plan_lists={"series": "indices.history.plan:SeriesPlan"},
    marts=["history"],
    reports=["indices.report.history:SECTION"],
)
