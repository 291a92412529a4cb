import re

import numpy as np
import pyarrow as pa
import pytest

from pyhousing.demo.city import City


def sales(seed):
    return pa.concat_tables(City(1234, seed).sales())


def test_the_seed_decides_the_city():
    assert len(sales(1)) == 1234
    assert sales(1) == sales(1) != sales(2)


def test_fixed_effects_recover_the_truth_where_ols_does_not(demo):
    folder, printed, warehouse = demo
    worst = dict(
        warehouse.rows(f"""
            select fit_name, max(abs(estimate - value) / std_error)
            from coefficients inner join '{folder}/truth_coefficients.csv' using (term) group by fit_name
        """)
    )
    assert max(worst["fe"], worst["pd"]) < 3.5 < worst["ols"]
    assert "synthetic" in (folder / "housing.yml").read_text()
    assert "truth 0.800" in printed


def test_local_indices_follow_the_truth(demo):
    folder, _, warehouse = demo
    error = warehouse.value(f"""
        select median(abs(ln(found.index_value / truth.index_value)))
        from price_indices as found inner join '{folder}/truth_indices.csv' as truth
            using (segment, period_start)
        where fit_name = 'local_bmn'
    """)
    assert error < 0.04


def test_the_planted_submarkets_are_found(demo):
    folder, _, warehouse = demo
    found = warehouse.rows(f"""
        select distinct submarket, balcony_premium from submarket_assignments
        inner join '{folder}/truth_submarkets.csv' using (area)
    """)
    assert len(found) == len(dict(found)) == len({premium for _, premium in found}) == 3
    assert warehouse.fit("by_area")[0] == "ok"
    assert warehouse.value("select count(distinct k_means_cluster) from submarket_assignments") == 3


def test_the_planted_bias_of_the_roll_is_found(demo):
    _, printed, warehouse = demo
    query = (
        "select prb, prb_verdict, median_ratio_verdict, flag from ratio_statistics where breakdown = 'all'"
    )
    ((prb, *verdicts),) = warehouse.rows(query)
    # Values rise with worth to the power 0.8, so doubling worth takes 13% off the ratio.
    assert (prb, verdicts) == (pytest.approx(2**-0.2 - 1, abs=0.03), ["fails", "meets", None])
    assert warehouse.column("select passed from ratio_tests") == [True] * 5
    found = re.findall(r"tenth +(\d+)%.*truth (\d+)%", printed)
    (cheapest, true_cheapest), (dearest, true_dearest) = np.array(found, int)
    assert cheapest > 105 > 95 > dearest
    assert (cheapest, dearest) == pytest.approx((true_cheapest, true_dearest), abs=3)
