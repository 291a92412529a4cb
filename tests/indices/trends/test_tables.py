"""Trend models, evaluation and property values, from a file to the marts."""

import hashlib

import numpy as np
import pytest

from pyhousing.demo.synthetic.repeat_sales import hierarchical_market
from pyhousing.errors import FitError
from pyhousing.indices.adapter import repeat_sales
from pyhousing.indices.classic import fit_classic
from tests.helpers import build

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("trends")]

N_PERIODS = 12
MARKET = hierarchical_market(2, 1500, N_PERIODS, (3, 2))
# Segment (2, 1) is left with no sales, and (2, 0) with one pair.
PAIRS = MARKET.pairs[(MARKET.pairs.segment < 4) | (np.arange(1500) == np.argmax(MARKET.pairs.segment == 4))]
EVALUATE = {"folds": 3, "periods": 2, "subsamples": 1}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    area, kind = np.tile(MARKET.elements[PAIRS.segment].T, 2)
    periods = np.append(PAIRS.first, PAIRS.second)
    sales = {
        "property_id": np.tile(np.arange(len(PAIRS)), 2),
        "sale_date": (np.datetime64("2020-01") + 3 * periods).astype("datetime64[D]"),
        "price": np.append(PAIRS.first_price, PAIRS.second_price),
        "area": [["north", None, "west"][each] for each in area],
        "kind": kind,
    }
    every = {"min_holding_days": 0}
    local = every | {"by": ["area", "kind"]}
    indices = {
        name: local | {"method": "hrs", "variant": name, "route": "fast"} for name in ["fen", "ve", "ven"]
    }
    indices |= {
        "fe": local | {"method": "hrs", "base_period": "2021Q1", "evaluate": EVALUATE},
        "hasty": local | {"method": "hrs", "route": "gibbs", "draws": 10, "warmup": 15},
        "strs": local | {"method": "strs", "route": "fast", "evaluate": EVALUATE},
        "strs_sampled": local
        | {"method": "strs", "route": "gibbs", "priors": "paper", "draws": 50, "warmup": 30},
        "strs_normal": every | {"method": "strs", "errors": "normal", "route": "fast", "priors": "appendix"},
        "goetzmann": every | {"method": "goetzmann"},
        "bmn": every | {"method": "bmn", "evaluate": EVALUATE},
        "local_bmn": local | {"method": "bmn", "evaluate": EVALUATE, "value_properties": False},
        "dummies": {"method": "hedonic", "group": "property_id", "evaluate": EVALUATE},
        "too_many": {"method": "hrs", "by": ["property_id", "price"]},
    }
    return build(tmp_path_factory.mktemp("trends"), {"indices": indices}, sales, keep_going=True)


def table(warehouse, columns, mart, name, rest=""):
    return warehouse.array(f"select {columns} from {mart} where fit_name = ? {rest}", name)


@pytest.mark.parametrize("name", ["fen", "fe", "ve", "ven"])
def test_every_combination_has_an_index_near_the_truth(warehouse, name):
    assert warehouse.fit(name)[0] == "ok"
    base = 4 if name == "fe" else 0
    for (area, kind), truth in zip(MARKET.elements, MARKET.log_index, strict=True):
        segment = f"and segment = '{['north', '(missing)', 'west'][area]} / {kind}' order by period_start"
        value, low, high = np.log(
            table(warehouse, "index_value, conf_low, conf_high", "price_indices", name, segment) / 100
        ).T
        assert (np.abs(value - truth + truth[base]) <= high - low).all()
    flags = warehouse.rows(
        "select distinct segment, flag from price_indices where fit_name = ? and flag is not null", name
    )
    assert flags == [("west / 1", "borrowed")]


def test_terms(warehouse):
    shared = ["sigma_level", "sigma_slope", "sigma_area", "sigma_kind", "sigma_noise"]
    assert list(warehouse.coefficients("fen")) == shared
    assert list(warehouse.coefficients("fe")) == [*shared, "nu"]
    assert list(warehouse.coefficients("goetzmann")) == ["sigma_level", "sigma_noise"]
    assert list(warehouse.coefficients("strs_normal")) == ["sigma_level", "sigma_slope", "sigma_noise"]
    assert {"sigma_area[north]", "sigma_noise[west / 1]"} < set(warehouse.coefficients("ven"))
    assert "nu[north / 0]" in warehouse.coefficients("strs")


def test_trends_add_up_to_the_index(warehouse):
    parts = "and element in ('all', 'north', '1') group by period_start order by period_start"
    index = table(
        warehouse, "index_value", "price_indices", "ve", "and segment = 'north / 1' order by period_start"
    )
    assert 100 * np.exp(table(warehouse, "sum(log_trend)", "index_trends", "ve", parts)) == pytest.approx(
        index
    )


def test_convergence_is_reported(warehouse):
    assert warehouse.statistics("fe")["r_hat"] < 1.05
    assert warehouse.statistics("fe")["dic"] < warehouse.statistics("fen")["dic"]
    status, message, _ = warehouse.fit("hasty")
    assert (status, message[:13]) == ("warning", "Not converged")
    assert warehouse.column("select distinct flag from price_indices where fit_name = 'hasty'") == [
        "not_converged"
    ]


@pytest.mark.parametrize("name", ["strs", "strs_sampled"])
def test_a_segment_alone_with_one_pair_or_none(warehouse, name):
    query = "select index_value, flag from price_indices where fit_name = ? and segment = 'west / 0'"
    query += " and index_value > 0"
    values, flags = zip(*warehouse.rows(query, name), strict=True)
    (lone,) = np.flatnonzero(PAIRS.segment == 4)
    assert (values[0], len(values)) == (100, PAIRS.second[lone] - PAIRS.first[lone] + 1)
    assert set(flags) <= {"thin", "not_converged"}


def test_too_many_segments_are_refused(warehouse):
    assert "over 100,000 segments" in warehouse.fit("too_many")[1]


def test_pair_weights_belong_to_their_pairs(warehouse):
    home, residual, weight = table(
        warehouse, "property_id::integer, residual, weight", "pair_weights", "fe", "order by 1"
    ).T
    truth = MARKET.log_index[PAIRS.segment, PAIRS.second] - MARKET.log_index[PAIRS.segment, PAIRS.first]
    assert np.corrcoef(residual, PAIRS.log_return - truth)[0, 1] > 0.98
    assert (len(home), weight.argmin()) == (len(PAIRS), np.abs(residual).argmax())


def levels(pairs, n_periods=N_PERIODS):
    return fit_classic("bmn", pairs, n_periods).path.level


def errors(level, pairs):
    return pairs.log_return - level[np.minimum(pairs.second, len(level) - 1)] + level[pairs.first]


def test_evaluation_equals_a_plain_loop(warehouse):
    digests = [hashlib.md5(f"{home} 1".encode()).digest() for home in range(len(PAIRS))]
    draw = np.array([int.from_bytes(digest[8:], "little") / 2**64 for digest in digests])
    fold, full = (draw * 3).astype(int), levels(PAIRS)
    held_out = np.concatenate([errors(levels(PAIRS[fold != k]), PAIRS[fold == k]) for k in range(3)])
    vintages = {end: levels(PAIRS[PAIRS.second < end], end) for end in (10, 11)}
    forward = np.concatenate([errors(level, PAIRS[PAIRS.second == end]) for end, level in vintages.items()])
    gap = levels(PAIRS[draw < 0.25]) - full
    expected = {
        "kfold_median_error": np.median(np.abs(held_out)),
        "kfold_rmse": np.sqrt(np.mean(held_out**2)),
        "forward_median_error": np.median(np.abs(forward)),
        "return_revision": np.mean([abs(np.diff(level - full[:end])[-1]) for end, level in vintages.items()]),
        "subsample_gap": np.mean(np.abs(gap - gap.mean())),
    }
    assert table(warehouse, ", ".join(expected), "index_evaluation", "bmn")[0] == pytest.approx(
        list(expected.values())
    )


def test_every_method_can_be_evaluated(warehouse):
    query = "select fit_name, kfold_median_error, kfold_share_predicted from index_evaluation where forward_rmse > 0"
    found = {name: rest for name, *rest in warehouse.rows(query + " and subsample_gap > 0")}
    assert sorted(found) == ["bmn", "dummies", "fe", "local_bmn", "strs"]
    assert found["fe"][1] == 1 > found["local_bmn"][1]
    # With two sales a home, time dummies beside home effects are the repeat-sales regression.
    assert found["dummies"][0] == pytest.approx(found["bmn"][0], rel=0.1)


def test_return_statistics(warehouse):
    index = table(warehouse, "index_value", "price_indices", "ve", "order by segment, period_start").reshape(
        6, -1
    )
    returns = np.diff(np.log(index))
    centred = returns - returns.mean(axis=1, keepdims=True)
    expected = {
        "mean_return": returns.mean(),
        "mean_abs_return": np.abs(returns).mean(),
        "return_std": returns.std(axis=1, ddof=1).mean(),
        **{
            f"acf_{k}": np.mean((centred[:, k:] * centred[:, :-k]).sum(1) / (centred**2).sum(1))
            for k in (1, 6)
        },
        "segment_correlation": np.corrcoef(returns)[np.triu_indices(6, 1)].mean(),
    }
    assert table(warehouse, ", ".join(expected), "index_evaluation", "ve")[0] == pytest.approx(
        list(expected.values())
    )
    annual = table(
        warehouse, "annual_return", "index_returns", "ve", "order by segment, period_start"
    ).reshape(6, -1)
    assert annual[:, 4:] == pytest.approx(index[:, 4:] / index[:, :-4] - 1)
    assert np.isnan(annual[:, :4]).all()


def test_property_values_follow_the_index_and_cover_a_resale(warehouse):
    columns, order = "value, value_low, value_high", "order by property_id::integer"
    level = levels(PAIRS)
    found = table(warehouse, columns, "property_values", "bmn", order)[:, 0]
    assert found == pytest.approx(PAIRS.second_price * np.exp(level[-1] - level[PAIRS.second]))
    growth = MARKET.log_index[PAIRS.segment, -1] - MARKET.log_index[PAIRS.segment, PAIRS.second]
    resale = PAIRS.second_price * np.exp(growth + 0.07 * np.random.default_rng(1).standard_t(3, len(PAIRS)))
    _, low, high = table(warehouse, columns, "property_values", "fe", order).T
    assert np.mean((low < resale) & (resale < high)) == pytest.approx(0.95, abs=0.025)
    assert not len(table(warehouse, columns, "property_values", "local_bmn"))


def test_mistyped_dates_get_a_message_or_a_flag(tmp_path):
    rows = "property_id,sale_date,price\na,2015-01-01,1\na,2016-01-01,2\nb,1815-01-01,1\nb,2016-01-01,2\n"
    rows += "".join(f"{home},2015-01-01,1\n{home},{2016 + 9 * (home == 0)}-01-01,2\n" for home in range(12))
    indices = {
        "hrs": {"method": "hrs"},
        "nearer": {"method": "hrs", "route": "fast", "min_annual_return": 0.05},
    }
    warehouse = build(tmp_path, {"indices": indices}, rows, keep_going=True)
    assert warehouse.column(
        "select distinct flag from property_values where last_sale_date > '2015-01-01'"
    ) == ["thin"]
    assert "between 1815-01 and 2015-01" in warehouse.fit("hrs")[1]


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """One extreme return, one thin year, and a trend model whose refits all fail."""

    def fail(*_):
        raise FitError("The variances cannot be told apart.")

    rows = "property_id,sale_date,price\nearly,2014-01-01,1\nearly,2016-01-01,1\n"
    for home in range(60):
        rows += f"{home},{2015 + home % 2}-01-01,1\n{home},2017-01-01,{1 if home else 1000}\n"
    trimmed = {"method": "bmn", "max_annual_return": 1, "base_period": "2017", "evaluate": True}
    failing = {"method": "strs", "route": "fast", "errors": "normal", "evaluate": EVALUATE}
    indices = {"trimmed": trimmed | {"period": "year"}, "failing": failing | {"period": "year"}}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(repeat_sales, "trend_paths", fail)
        return build(tmp_path_factory.mktemp("awkward"), {"indices": indices}, rows)


def test_an_index_is_tested_on_extreme_returns_and_a_return_from_a_thin_period_is_flagged(awkward):
    # Every other price is unchanged, so only the left-out resale has an error.
    assert table(awkward, "kfold_rmse", "index_evaluation", "trimmed").item() == pytest.approx(
        np.log(1000) / 60**0.5
    )
    flags = "select flag from {} where fit_name = 'trimmed' order by period_start"
    assert awkward.column(flags.format("price_indices")) == ["thin", None, None, None]
    assert awkward.column(flags.format("index_returns")) == ["thin", "thin", None, None]


def test_a_refit_that_fails_goes_unpredicted_and_leaves_the_index(awkward):
    assert table(awkward, "count(index_value)", "price_indices", "failing").item() == 4
    assert table(awkward, "kfold_share_predicted", "index_evaluation", "failing").item() == 0
