"""Releases in which frozen figures were thin or missing, and the config moves on."""

import numpy as np
import pytest

from tests.helpers import build
from tests.indices.history.register import files
from tests.indices.uneven import kept, uneven_market, with_rows

pytestmark = pytest.mark.slow

ALL = uneven_market(16)
# At first, B has one odd sale in the last quarter that is frozen, and C has none.
EARLY = with_rows(
    kept(ALL, (ALL["quarter"] < 10) & ~((ALL["quarter"] == 7) & np.isin(ALL["area"], ["B", "C"]))),
    ("2020-11-11", 250_000, "B"),
)
LOCAL = {"method": "hedonic", "by": ["area", "zone > 2"], "aggregate": {"levels": []}, "revision_window": 2}
SAMPLED = {"method": "strs", "route": "gibbs", "chains": 2, "warmup": 20, "draws": 40, "revision_window": 2}
POOLED = {"method": "hedonic", "absorb": ["area"], "revision_window": 2}


def config(**indices):
    return {"cleaning": False, "index_history": True, "indices": indices}


def test_thin_and_missing_figures_harm_no_later_ones(tmp_path):
    def series(name, segment, column="index_value"):
        query = f"select {column} from price_indices where fit_name = ? and segment = ? order by period_start"
        return warehouse.column(query, name, segment)

    indices = {"local": LOCAL, "sampled": SAMPLED, "changed": POOLED, "rebased": POOLED}
    for _ in range(2):
        warehouse = build(tmp_path, config(**indices), EARLY)
    assert len(files(tmp_path)) == 1
    assert series("local", "C / true", "is_final")[6:9] == [True, False, False]

    indices |= {
        "local": LOCAL | {"aggregate": {"levels": ["zone > 2"]}},
        "changed": POOLED | {"outcome": "ln(price * exp(0.02 * quarter))"},
        "rebased": POOLED | {"base_year": 2019},
    }
    for _ in range(2):
        warehouse = build(tmp_path, config(**indices), ALL)
    assert len(files(tmp_path)) == 2
    assert series("local", "B / false")[7:] == pytest.approx([153.6] + [100] * 8, rel=0.025)
    assert series("local", "C / true") == pytest.approx([100] * 16, rel=0.025)
    assert series("changed", "all", "flag")[8:] == ["drifted"] * 8
    assert "8 spliced values lie outside" in warehouse.fit("changed")[1]
    found = warehouse.array("""
        select sum(period_contribution), sum(annual_contribution), period_return, annual_return
        from index_contributions inner join (from index_returns where segment = 'all') using (fit_name, period_start)
        group by level, period_start, period_return, annual_return
    """)
    is_given = np.isfinite(found[:, :2])
    # The new level has no part in the frozen changes.
    assert list(is_given.sum(axis=0)) == [15 + 15 + 8, 12 + 12 + 5]
    assert found[:, :2][is_given] == pytest.approx(found[:, 2:][is_given], abs=1e-10)
