"""The `simulations` section: one scenario of the buy-seller market, or a grid of them, per key."""

import math
from collections.abc import Collection
from itertools import product
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, NonNegativeInt, PositiveInt, ValidationError, model_validator

from pyhousing.core.config import Section, Settings
from pyhousing.errors import suggest
from pyhousing.numerics.periods import Period

DEFAULT_INFLOW = 200
DEFAULT_CONTRACT_TERM = 3

MAX_SCENARIOS = 1_000
MAX_ROUND_ROWS = 5_000_000
MAX_HOUSEHOLDS_A_RUN = 30_000_000
MAX_HOUSEHOLDS = 2_000_000_000
MAX_HOUSEHOLDS_WITH_EDGES = 2_000_000


class Conditions(Section):
    buy_seller_share: float | None = Field(default=None, ge=0, le=1)
    """The share of entering buyers and sellers, whichever are fewer, that are buy-sellers: households that must
    sell one home to buy another."""
    contract_term: PositiveInt | None = None
    """Rounds that an accepted bid holds, counting the one it is made in. Default: 3."""
    new_agents: NonNegativeInt | None = None
    """Buyers, and as many sellers, that enter in each round after round 0. Default: 200."""
    new_buyers: NonNegativeInt | None = None
    """In place of `new_agents`, for buyers."""
    new_sellers: NonNegativeInt | None = None
    """In place of `new_agents`, for sellers."""
    bidding_power: float | None = Field(default=None, ge=0.001, le=1000)
    """How many times likelier a buy-seller's bid is to be accepted than a pure buyer's. Default: 1."""

    def changes(self) -> dict[str, Any]:
        """Return the rules that these conditions set."""
        given = self.model_dump(include=set(Conditions.model_fields), exclude_none=True)
        if (both := given.pop("new_agents", None)) is not None:
            return {"new_buyers": both, "new_sellers": both} | given
        return given


class Shock(Conditions):
    round: PositiveInt
    """The first round under the new conditions. They last until another shock changes them."""


class FromSales(Section):
    buyer_id: str
    """The sales' column that identifies the buyer."""
    seller_id: str
    """The sales' column that identifies the seller."""
    period: Period = "month"
    """The length of a round."""
    window_days: PositiveInt = 180
    """A buyer who sells another home within this many days, before or after, is a buy-seller."""
    max_sales: PositiveInt = 10
    """An id on more sales than this is a firm, and never a buy-seller."""


class Simulation(Conditions, Settings):
    initial_agents: NonNegativeInt = 500
    """Buyers, and as many sellers, in round 0."""
    rounds: int = Field(default=48, ge=0, le=10_000)
    """Rounds after round 0."""
    replications: int = Field(default=20, ge=1, le=100_000)
    """Independent runs."""
    seed: NonNegativeInt = 1
    """Scenarios with one seed start from the same random numbers."""
    shocks: list[Shock] = Field(default_factory=list)
    """Changes of conditions, such as `{round: 24, buy_seller_share: 0.6}`."""
    grid: dict[str, Annotated[list[int | float], Field(min_length=1)]] = Field(default_factory=dict)
    """Values of numeric keys. Each combination is a scenario, named `<name>[contract_term=3]`."""
    from_sales: FromSales | None = None
    """Estimate `buy_seller_share` and `new_agents` from the sales, unless they are given."""
    edges: bool = False
    """Publish every bid of the first replication in `simulation_edges`."""

    method_name: ClassVar[str] = "simulation"

    @property
    def needs_sales(self) -> bool:
        return bool(self.from_sales)

    def fit_names(self, name: str) -> Collection[str]:
        return self.scenarios(name)

    def key_expressions(self) -> list[str | None]:
        return [self.from_sales.buyer_id, self.from_sales.seller_id] if self.from_sales else []

    def scenarios(self, name: str) -> dict[str, Self]:
        found, plain = {}, self.model_dump(exclude={"grid"})
        for values in product(*map(dict.fromkeys, self.grid.values())):
            chosen = dict(zip(self.grid, values, strict=True))
            label = ", ".join(f"{key}={value}" for key, value in chosen.items())
            found[f"{name}[{label}]" if label else name] = self.model_validate(plain | chosen)
        return found

    def check_size(self, inflow: int = DEFAULT_INFLOW) -> int:
        """Return how many buyers and sellers all replications hold, at most."""
        given = [each.changes() for each in [self, *self.shocks]]
        sides = [
            max(inflow if key not in given[0] else 0, *(own.get(key, 0) for own in given))
            for key in ("new_buyers", "new_sellers")
        ]
        households = 2 * self.initial_agents + self.rounds * sum(sides)
        limit = MAX_HOUSEHOLDS_WITH_EDGES if self.edges else MAX_HOUSEHOLDS_A_RUN
        if households > limit:
            raise ValueError(
                f"a run would hold {households:,} buyers and sellers, and the limit is {limit:,}."
            )
        return households * self.replications

    @model_validator(mode="after")
    def _possible(self) -> Self:
        numeric = [*Conditions.model_fields, "initial_agents", "rounds", "seed"]
        for key in (key for key in self.grid if key not in numeric):
            raise ValueError(f"grid cannot vary '{key}'. {suggest(key, numeric)}")
        if self.buy_seller_share is None and not self.from_sales and "buy_seller_share" not in self.grid:
            raise ValueError("give buy_seller_share, or from_sales to estimate it.")
        if (count := math.prod(map(len, self.grid.values()))) > MAX_SCENARIOS:
            raise ValueError(f"the grid has {count:,} scenarios, and the limit is {MAX_SCENARIOS:,}.")
        try:
            scenarios = list(self.scenarios("").values()) if self.grid else [self]
        except ValidationError as error:
            problem = error.errors()[0]
            reason = problem["msg"].removeprefix("Input ").removeprefix("Value error, ")
            raise ValueError(" ".join(["in the grid,", *map(str, problem["loc"]), reason])) from None
        for shock in (shock for each in scenarios for shock in each.shocks if shock.round > each.rounds):
            raise ValueError(f"a shock in round {shock.round} comes after the last round.")
        rows = sum((each.rounds + 1) * each.replications for each in scenarios)
        if rows > MAX_ROUND_ROWS or sum(each.check_size() for each in scenarios) > MAX_HOUSEHOLDS:
            raise ValueError(
                f"all its runs may hold {MAX_ROUND_ROWS:,} rounds and {MAX_HOUSEHOLDS:,} buyers and sellers. "
                "Use fewer replications or scenarios."
            )
        return self
