import pytest

from pyhousing.errors import ConfigError
from pyhousing.running.config.loading import load_vars, parse_config

SALES = "sales: {path: a.csv}\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "must hold a `sales:` section"),
        ("sales: [", "not valid YAML"),
        ("sales: {}", "either path"),
        (SALES + "indexes: {}", "unknown key 'indexes'. Did you mean 'indices'"),
        (
            SALES + "indices: {a: {method: bmn, perod: year}}",
            "indices.a: unknown key 'perod'. Did you mean 'period'",
        ),
        (SALES + "indices: {a: {method: bnm}}", "indices.a: unknown method 'bnm'"),
        (SALES + "indices: {a: {method: bmn, period: week}}", "indices.a.period: should be 'month'"),
        (SALES + "indices: {a: {method: bmn}, a: {method: bmn}}", "line 2 repeats the key 'a'"),
        (SALES + "indices: {a: {method: bmn}}\nhedonic: {a: {}}", "'a' is used in two sections"),
        (SALES + "hedonic: {a: {estimator: pd}}", "hedonic.a: estimator pd needs a group"),
        (SALES + "hedonic: {a: {bins: {x: [2, 1]}}}", "must increase"),
        (SALES + "hedonic: {a: {interactions: [[a, b, c, d]]}}", "at most 3"),
        ("hedonic: {a: {}}", "must hold a `sales:` section"),
        (
            SALES + "spatial: {a: {neighbors: {k: 500}}}",
            "spatial.a.neighbors.k: should be less than or equal to 200",
        ),
        (SALES + "spatial: {a: {endogenous_quality: A}}", "goes with estimator best_gs2sls"),
        ("simulations: {a: {buy_seller_share: 1.2}}", "buy_seller_share: should be less than or equal to 1"),
        (
            "simulations: {a: {grid: {buy_seller_share: [0.2, 2]}}}",
            "in the grid, buy_seller_share should be less",
        ),
        ("simulations: {a: {buy_seller_share: 0, grid: {term: [1]}}}", "grid cannot vary 'term'"),
        (
            f"simulations: {{a: {{buy_seller_share: 0, grid: {{seed: {[*range(1001)]}}}}}}}",
            "the limit is 1,000",
        ),
        ("simulations: {a: {buy_seller_share: 0, shocks: [{round: 99}]}}", "after the last round"),
        ("simulations: {a: {buy_seller_share: 0, new_agents: 1000000}}", "the limit is 30,000,000"),
        ("studies: {a: {clusters: 5}}", "5 clusters are no multiple"),
        ("studies: {a: {replications: 1000000, clusters: 4000}}", "The limits are"),
        ("studies: {a: {sizes_from: fe}}", "must name an fe or pd fit"),
        (SALES + "cleaning: {bounds: {price: [9, 1]}}", "cleaning.bounds.price: min is above max"),
    ],
)
def test_mistakes_are_explained(tmp_path, text, message):
    (tmp_path / "housing.yml").write_text(text)
    with pytest.raises(ConfigError, match=message):
        load_vars(tmp_path / "housing.yml")


def test_a_group_brings_fixed_effects_and_clustered_errors():
    fits = {"plain": {}, "grouped": {"group": "b"}, "alias": {"group": "b", "estimator": "lne"}}
    config = parse_config({"sales": {"path": "a"}, "hedonic": fits}, "test")
    found = [(fit.estimator, fit.errors) for fit in config.hedonic.values()]
    assert found == [("ols", "iid"), ("fe", "cluster"), ("pd", "cluster")]


@pytest.mark.parametrize(
    "section",
    [
        {"cleaning": {"outliers": {"location": "tract"}}},
        {"hedonic": {"a": {"group": "tract"}}},
        {"indices": {"a": {"method": "hedonic", "absorb": "tract"}}},
        {"spatial": {"a": {"cluster": "tract"}}},
        {"submarkets": {"a": {"area": "tract"}}},
        {"schools": {"high": {"zone_column": "tract", "quality_column": "score"}}},
        {"simulations": {"a": {"from_sales": {"buyer_id": "tract", "seller_id": "tract"}}}},
    ],
)
def test_a_column_that_groups_sales_is_a_code_so_that_12_1_and_12_10_stay_apart(section):
    assert set(parse_config({"sales": {"path": "a.csv"}} | section, "").key_expressions()) == {"tract"}
