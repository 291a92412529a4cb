"""What a run needs to know of price indices."""

from functools import partial

from pyhousing.core.analysis import Analysis, Model

_model = partial(Model, compared="compared_index", has_index=True)

ANALYSIS = Analysis(
    section="indices",
    planner="indices.plan:plan_index",
    models=[
        _model(
            "index_fits",
            "pair_indices",
            "indices.plan:PairIndexPlan",
            ["bmn", "case_shiller", "arithmetic", "goetzmann", "strs", "hrs"],
        ),
        _model(
            "time_dummy_fits",
            "time_dummies",
            "indices.plan:TimeDummyPlan",
            ["hedonic", "hedonic_rolling", "hedonic_imputation"],
        ),
        _model("simple_index_fits", "simple_indices", "indices.plan:SimpleIndexPlan", ["median", "spar"]),
    ],
    plan_steps=["indices.plan:plan_markets"],
    plan_lists={"simple_refits": None, "markets": None},
    is_checked=True,
    marts=["indices"],
    reports=[f"indices.report.{name}:SECTION" for name in ("market", "release", "methods")],
    dashboard_choices="indices.report.dashboard:choices",
)
