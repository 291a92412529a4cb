"""Simulations, submarkets and studies, from a config to the marts."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from pyhousing.market.rules import Rules
from pyhousing.running.run import run
from tests.hedonic.oracle import dense_fit
from tests.helpers import ROOT, Warehouse, build
from tests.market import oracle

pytestmark = pytest.mark.slow

N = 3000
RANDOM = np.random.default_rng(1)
AREA, SIZE, DAY = RANDOM.integers(12, size=N), RANDOM.uniform(1, 3, N), np.sort(RANDOM.integers(1827, size=N))
Y = 12 + np.where(AREA < 8, 0.2, 0.5) * SIZE + RANDOM.normal(0, 0.1, N)
# 30% of buyers are the sellers of the next sale.
MOVES = RANDOM.random(N) < 0.3
SMALL = {"initial_agents": 40, "new_agents": 20, "rounds": 6, "replications": 3, "seed": 7}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    sales = {
        "sale_date": np.datetime64("2020-01-01") + DAY,
        "price": np.exp(Y),
        "area": AREA,
        "size": SIZE,
        "seller": np.arange(N),
        "buyer": np.where(MOVES, np.arange(N) + 1, -np.arange(N) - 1),
    }
    shock = {"round": 3, "new_sellers": 10, "bidding_power": 2, "contract_term": 1}
    config = {
        "hedonic": {"fe": {"group": "area * area // 9", "regressors": ["size"], "weights": "1 + area"}},
        "submarkets": {
            "areas": {"area": "area", "regressors": ["size"]},
            "too_many": {"area": "area", "regressors": ["size"], "count": 13},
            "sales": {
                "regressors": ["size"],
                "absorb": ["sale_year"],
                "categorical": ["area < 2"],
                "count": 2,
                "starts": 4,
            },
        },
        "simulations": {
            "grid": SMALL | {"grid": {"buy_seller_share": [0.2, 0.6]}, "shocks": [shock], "edges": True},
            "own": {
                "from_sales": {"buyer_id": "buyer", "seller_id": "seller"},
                "rounds": 2,
                "replications": 1,
            },
        },
        "studies": {
            "mine": {"sizes_from": "fe", "replications": 500},
            "papers": {
                "design": ["panel", "heteroscedastic"],
                "sizes": [6, 34],
                "clusters": [2, 6],
                "replications": 20,
            },
        },
    }
    return build(tmp_path_factory.mktemp("markets"), config, sales, keep_going=True)


def test_runs_sum_up_the_rounds_of_a_shocked_scenario(warehouse):
    name = "grid[buy_seller_share=0.6]"
    schedule = [Rules(40, 40, 0.6, 3), *[Rules(20, 20, 0.6, 3)] * 2, *[Rules(20, 10, 0.6, 1, 2)] * 4]
    rounds = [counts for counts, _ in oracle.simulate(schedule, 7, 2)]
    total = sum(rounds, Counter())
    columns = (
        "houses_sold, completed_chains, broken_contracts, time_on_market_buy_sellers, waiting_pure_buyers"
    )
    assert warehouse.rows(
        f"select {columns} from simulation_runs where scenario = ? and replication = 2", name
    ) == [
        (
            *(total[key] for key in ("houses_sold", "completed_chains", "broken_contracts")),
            total["waited_buy_sellers"] / total["matched_buy_sellers"],
            rounds[-1]["waiting_pure_buyers"],
        )
    ]
    sold = warehouse.column(
        "select houses_sold from simulation_runs where scenario = ? order by replication", name
    )
    interval = warehouse.rows(
        "select conf_low, conf_high from simulation_summary where (scenario, measure) = (?, 'houses_sold')",
        name,
    )
    assert interval[0] == pytest.approx(stats.t.interval(0.95, 2, np.mean(sold), stats.sem(sold)))
    assert (
        warehouse.value(
            "select count(*) from simulation_edges where scenario = ? and status = 'completed'", name
        )
        == sold[0]
    )
    assert warehouse.value(
        "select sum(length * n_completed) from simulation_chains where scenario = ?", name
    ) == sum(sold)


def test_inflow_and_share_come_from_the_sales(warehouse):
    found = warehouse.statistics("own")
    assert found["buy_seller_share"] == pytest.approx(
        MOVES[(DAY >= DAY[0] + 180) & (DAY <= DAY[-1] - 180)].mean()
    )
    assert found["new_buyers"] == N / 60


def test_area_submarkets(warehouse):
    found = warehouse.rows(
        "select distinct area::integer, submarket from submarket_assignments where fit_name = 'areas' order by 1"
    )
    assert found == [(area, 1 if area < 8 else 2) for area in range(12)]
    expected = dense_fit(Y[AREA >= 8], np.column_stack([np.ones(N), SIZE])[AREA >= 8])
    query = (
        "select estimate, std_error from submarket_coefficients where (fit_name, submarket) = ('areas', 2)"
    )
    assert warehouse.array(query).T == pytest.approx(np.array(expected))
    query = "select holdout_rmse, pooled_holdout_rmse from submarket_selection where fit_name = 'areas' and is_chosen"
    own, pooled = warehouse.rows(query)[0]
    assert own == pytest.approx(0.1, rel=0.05)
    assert pooled > 0.25
    assert warehouse.value("select count(*) from submarket_assignments where fit_name = 'sales'") == N


def test_more_submarkets_than_the_data_can_carry_are_refused(warehouse):
    assert "in 12 areas can carry at most 12" in warehouse.fit("too_many")[1]


def test_studies(warehouse):
    mine = warehouse.rows(
        "select distinct n_clusters, unbalancedness from study_results where fit_name = 'mine'"
    )
    assert mine == [
        (warehouse.statistics("fe")["n_groups"], pytest.approx(warehouse.statistics("fe")["unbalancedness"]))
    ]
    assert "FE suits these group sizes" in warehouse.fit("mine")[1]
    cells = warehouse.rows(
        "select distinct design, n_clusters, error_correlation from study_results "
        "where fit_name = 'papers' order by all"
    )
    assert cells == [
        ("heteroscedastic", 2, None),
        ("heteroscedastic", 6, None),
        ("panel", 2, 0.5),
        ("panel", 6, 0.5),
    ]


def test_the_shock_example_needs_no_sales(tmp_path):
    warehouse = Warehouse(run(ROOT / "examples" / "purchase_restriction" / "housing.yml", tmp_path).warehouse)
    before, at_shock = warehouse.column("""
        select avg(houses_sold) from simulation_rounds
        where scenario = 'strong[contract_term=1]' and round in (23, 24) group by round order by round
    """)
    assert at_shock < 0.85 * before
    assert warehouse.value("select count(*) from sales") == 0
