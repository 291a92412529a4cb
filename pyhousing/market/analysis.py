"""What a run needs to know of simulations of the buy-seller market."""

from pyhousing.core.analysis import Analysis, Model

ANALYSIS = Analysis(
    section="simulations",
    planner="market.plan:plan_simulation",
    models=[Model("simulation_fits", "simulations", "market.plan:SimulationPlan")],
    marts=["market"],
    reports=["market.report:SECTION"],
)
