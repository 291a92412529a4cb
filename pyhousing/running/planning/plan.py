"""The whole plan. Python reads its attributes, and SQL models read it as JSON."""

from pyhousing.core.plan import Fit, Planned
from pyhousing.core.tables import Relation
from pyhousing.hedonic.plan import HedonicPlan
from pyhousing.indices.history.plan import SeriesPlan
from pyhousing.indices.plan import IndexPlan, MarketPlan, PairIndexPlan, SimpleIndexPlan, TimeDummyPlan
from pyhousing.market.plan import SimulationPlan
from pyhousing.sales.cleaning.plan import CleaningPlan
from pyhousing.sales.coordinates import Coordinates
from pyhousing.sales.notes import Note
from pyhousing.sales.plan import SalesPlan
from pyhousing.schools.plan import SchoolsPlan
from pyhousing.spatial.plan import SpatialPlan
from pyhousing.study.plan import StudyPlan
from pyhousing.submarkets.plan import SubmarketPlan
from pyhousing.valuation.plan import PastCleaning, ValuationPlan

# Each list of fits in the plan, and its section of the config.
FAMILIES = {
    "hedonic": "hedonic",
    "time_dummies": "indices",
    "pair_indices": "indices",
    "simple_indices": "indices",
    "valuations": "valuations",
    "spatial": "spatial",
    "submarkets": "submarkets",
    "simulations": "simulations",
    "studies": "studies",
}


class FailedFit(Planned):
    name: str
    method: str
    section: str
    message: str


class Plan(Planned):
    version: str
    config: str
    # A query for the rows of the input.
    input_rows: str
    sales: SalesPlan
    cleaning: CleaningPlan
    coordinates: Coordinates | None
    schools: SchoolsPlan
    notes: list[Note] = []
    failed_fits: list[FailedFit] = []
    hedonic: list[HedonicPlan] = []
    time_dummies: list[TimeDummyPlan] = []
    pair_indices: list[PairIndexPlan] = []
    simple_indices: list[SimpleIndexPlan] = []
    valuations: list[ValuationPlan] = []
    spatial: list[SpatialPlan] = []
    submarkets: list[SubmarketPlan] = []
    simulations: list[SimulationPlan] = []
    studies: list[StudyPlan] = []
    # The regressions that SQL demeans: those that are not reused, and their refits.
    regressions: list[TimeDummyPlan | HedonicPlan] = []
    # The refits of the simple indices that are not reused.
    simple_refits: list[SimpleIndexPlan] = []
    past_cleanings: list[PastCleaning] = []
    markets: list[MarketPlan] = []
    # The indices that the history keeps.
    series: list[SeriesPlan] = []

    def fits(self) -> dict[str, list[Fit]]:
        return {family: getattr(self, family) for family in FAMILIES}

    def indices(self) -> list[IndexPlan]:
        """Return the plans of the config's `indices`, of every method."""
        return [*self.pair_indices, *self.time_dummies, *self.simple_indices]


def read_plan(table: Relation) -> Plan:
    return Plan.model_validate_json(table.fetchall()[0][0])
