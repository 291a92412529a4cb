"""The report's simulations."""

from collections.abc import Iterator

from pyhousing.core.report.panels import Chart, Finding, Measure, Panel, cut
from pyhousing.core.report.source import Section, Source

_MOST_SCENARIOS = 10
_MOST_ROUNDS = 200
_MEASURES = {
    "homes_sold": "houses_sold",
    "completed_chains": "completed_chains",
    "households_waiting": "waiting_pure_buyers + waiting_pure_sellers + waiting_buy_sellers",
    "broken_contracts": "broken_contracts",
}


def _homes_sold(source: Source) -> Iterator[Finding]:
    sold = source.rows(
        "select scenario, mean from simulation_summary where measure = 'houses_sold' order by 2, 1"
    )
    if len(sold) == 1:
        yield Finding(f"The simulated market sells {sold[0][1]:,.0f} homes.", f"Scenario {sold[0][0]}")
    elif sold:
        (slowest, fewest), *_, (busiest, most) = sold
        yield Finding(
            f"The simulated market sells from {fewest:,.0f} to {most:,.0f} homes, depending on the scenario.",
            f"Fewest in {slowest}, most in {busiest}",
        )


def _simulations(source: Source) -> Iterator[Panel]:
    n_scenarios, last = source.rows("select count(distinct scenario), max(round) from simulation_rounds")[0]
    if not last:
        return
    step = -(-last // _MOST_ROUNDS)
    columns = ", ".join(
        f"avg({sql}) as {name}, quantile_cont({sql}, 0.05) as {name}_low, quantile_cont({sql}, 0.95) as {name}_high"
        for name, sql in _MEASURES.items()
    )
    table = source.table(f"""
        select scenario, round, {columns} from simulation_rounds where round > 0 and round % {step} = 0
        group by scenario, round qualify dense_rank() over (order by scenario) <= {_MOST_SCENARIOS}
        order by scenario, round
    """)
    measures = [
        Measure(name.replace("_", " ").capitalize(), name, f"{name}_low", f"{name}_high")
        for name in _MEASURES
    ]
    yield Panel(
        "simulations",
        "Simulated market",
        "The mean by round, in a band that holds 90% of replications.",
        table,
        Chart("lines", "round", measures, series="scenario"),
        cuts=cut(_MOST_SCENARIOS, n_scenarios, "scenarios", "simulation_rounds")
        + cut(last // step, last, "rounds", "simulation_rounds"),
        is_wide=True,
    )


SECTION = Section("models", [_homes_sold], [_simulations])
