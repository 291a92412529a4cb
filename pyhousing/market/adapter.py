"""The model that runs the buy-seller market's scenarios."""

from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation, columns
from pyhousing.errors import FitError
from pyhousing.inference import critical_value
from pyhousing.market.config import DEFAULT_CONTRACT_TERM, DEFAULT_INFLOW, Simulation
from pyhousing.market.patterns import CHAIN, LOOP
from pyhousing.market.plan import SimulationPlan
from pyhousing.market.rules import KIND_NAMES, Rules
from pyhousing.market.simulation import Round, simulate
from pyhousing.numerics.arrays import Ints

# Replications run side by side up to this many entrants a round, which spreads NumPy's overhead.
_BATCH_ENTRANTS = 12_000
_BY_KIND = " ".join(
    f"{what}_{kind}" for what in ("new", "matched", "waited", "waiting") for kind in KIND_NAMES
)
_PARTS = {
    "rounds": columns(
        int="replication round completed_chains completed_loops houses_sold broken_contracts "
        f"pending_p2 pending_p3 pending_p4 {_BY_KIND}"
    ),
    "lengths": columns(int="replication length n_completed", text="pattern"),
    "edges": columns(
        int="round buyer seller pattern_type", text="buyer_kind seller_kind status", bool="is_new"
    ),
    "intervals": columns(float="critical_value"),
}


class Flows(NamedTuple):
    sales_per_period: float
    n_judged: int
    n_buy_sellers: int


def simulation_fits(connection: Connection, fits: list[SimulationPlan], flows: Relation) -> Relation:
    estimates = {name: Flows(*counts) for name, *counts in flows.fetchall()}
    scenarios = {name: each for fit in fits for name, each in fit.settings.scenarios(fit.name).items()}

    def estimate(fit: SimulationPlan, result: Result) -> None:
        _simulate(scenarios[result.name], estimates.get(fit.name), result)

    return run_fits(connection, fits, _PARTS, estimate)


def schedule_of(scenario: Simulation, estimated: dict[str, Any]) -> list[Rules]:
    """Return the rules of each round. What the config gives wins over what was estimated."""
    defaults = Rules(DEFAULT_INFLOW, DEFAULT_INFLOW, 0, DEFAULT_CONTRACT_TERM)
    rules = replace(defaults, **estimated | scenario.changes())
    schedule = [replace(rules, new_buyers=scenario.initial_agents, new_sellers=scenario.initial_agents)]
    for number in range(1, scenario.rounds + 1):
        for shock in scenario.shocks:
            rules = replace(rules, **shock.changes()) if shock.round == number else rules
        schedule.append(rules)
    return schedule


def _simulate(scenario: Simulation, flows: Flows | None, result: Result) -> None:
    schedule = schedule_of(scenario, _estimated(scenario, flows, result) if scenario.from_sales else {})
    result.n_obs = scenario.replications
    result.add_statistics(asdict(schedule[min(1, scenario.rounds)]))
    result.add("intervals", critical_value=critical_value(scenario.replications - 1))
    together = min(max(_BATCH_ENTRANTS // max(sum(rules.entrants) + 1 for rules in schedule), 1), 1000)
    for first in range(1, scenario.replications + 1, together):
        replications = np.arange(first, min(first + together, scenario.replications + 1))
        _add_rounds(list(simulate(schedule, scenario.seed, replications.tolist())), replications, result)
    if scenario.edges:
        for number, played in enumerate(simulate(schedule, scenario.seed, [1], with_edges=True)):
            _add_edges(number, played, result)


def _estimated(scenario: Simulation, flows: Flows | None, result: Result) -> dict[str, Any]:
    if not flows or not flows.n_judged:
        raise FitError(
            "No sale has both ids and lies `window_days` from both ends of the data, so the buy-seller "
            "share cannot be estimated. Check `from_sales`, or shorten its window."
        )
    share, inflow = flows.n_buy_sellers / flows.n_judged, round(flows.sales_per_period)
    try:
        scenario.check_size(inflow)
    except ValueError as error:
        raise FitError(f"With {inflow:,} sales a period, {error} Set `new_agents`.") from None
    spread = np.sqrt(share * (1 - share) / flows.n_judged)
    result.add_statistics(
        {"estimated_share": share, "estimated_share_std_error": spread, "estimated_inflow": inflow}
    )
    result.notes.append(
        f"From the sales: {inflow:,} a period, and {share:.1%} of {flows.n_judged:,} buyers also sold."
    )
    return {"new_buyers": inflow, "new_sellers": inflow, "buy_seller_share": share}


def _add_rounds(rounds: list[Round], replications: Ints, result: Result) -> None:
    result.add(
        "rounds",
        replication=np.tile(replications, len(rounds)),
        round=np.repeat(np.arange(len(rounds)), len(replications)),
        **{name: np.concatenate([each.counts[name] for each in rounds]) for name in rounds[0].counts},
    )
    position, pattern_type, length, count = np.hstack([each.lengths for each in rounds])
    pattern = np.where(pattern_type == LOOP, "loop", "chain")
    result.add(
        "lengths", replication=replications[position], pattern=pattern, length=length, n_completed=count
    )


def _add_edges(number: int, played: Round, result: Result) -> None:
    assert played.edges is not None
    _, buyer, seller, buyer_kind, seller_kind, pattern_type, is_new, expires = played.edges
    kinds = np.array([name.removesuffix("s") for name in KIND_NAMES])
    states = [pattern_type == 0, np.isin(pattern_type, [CHAIN, LOOP]), expires == 1]
    result.add(
        "edges",
        round=number,
        buyer=buyer,
        seller=seller,
        buyer_kind=kinds[buyer_kind],
        seller_kind=kinds[seller_kind],
        status=np.select(states, ["declined", "completed", "expired"], "pending"),
        pattern_type=pattern_type,
        is_new=is_new == 1,
    )
