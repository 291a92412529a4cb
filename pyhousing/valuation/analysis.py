"""What a run needs to know of valuations."""

from pyhousing.core.analysis import Analysis, Model
from pyhousing.indices.analysis import ANALYSIS as INDICES

# A valuation also gives a price index, which is published like any other.
ANALYSIS = Analysis(
    section="valuations",
    planner="valuation.plan:plan_valuation",
    models=[
        Model(
            "valuation_fits",
            "valuations",
            "valuation.plan:ValuationPlan",
            plan_model="int_valuation_plan",
            has_index=True,
        )
    ],
    plan_steps=INDICES.plan_steps,
    plan_lists={"past_cleanings": "valuation.plan:PastCleaning"},
    is_checked=True,
    marts=["valuation", *INDICES.marts],
    reports=[*INDICES.reports, "valuation.report:SECTION"],
    dashboard_choices=INDICES.dashboard_choices,
)
