"""The plan for a simulation."""

from pyhousing.core.plan import Fit, Planned
from pyhousing.market.config import Simulation
from pyhousing.numerics.periods import MONTHS
from pyhousing.sales.context import PlanContext


class FlowsPlan(Planned):
    buyer_id: str
    seller_id: str
    months: int
    window_days: int
    max_sales: int


class SimulationPlan(Fit):
    settings: Simulation
    flows: FlowsPlan | None

    def names(self) -> list[str]:
        return list(self.settings.scenarios(self.name))

    def reads(self) -> list[str]:
        return ["property_id", "sale_date", self.flows.buyer_id, self.flows.seller_id] if self.flows else []


def plan_simulation(name: str, simulation: Simulation, context: PlanContext) -> SimulationPlan:
    scope, flows = context.scope, None
    if given := simulation.from_sales:
        flows = FlowsPlan(
            buyer_id=scope.value(given.buyer_id, f"simulations.{name}.from_sales.buyer_id").sql,
            seller_id=scope.value(given.seller_id, f"simulations.{name}.from_sales.seller_id").sql,
            months=MONTHS[given.period],
            window_days=given.window_days,
            max_sales=given.max_sales,
        )
    return SimulationPlan(name=name, method=simulation.method_name, settings=simulation, flows=flows)
