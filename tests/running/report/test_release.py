"""A small market with no places or valuation, run twice as its sales come in."""

import numpy as np
import pytest

from pyhousing.core.resources import QUERIES
from tests.helpers import build, days

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("release_page")]

ROWS = np.arange(90)
HOMES = ROWS // 3
SALES = {
    "property_id": HOMES,
    "sale_date": days("2020-05-01", "2021-05-01", "2022-05-01")[ROWS % 3],
    "price": 1e5 + 9e4 * (HOMES % 2) + 3e4 * (ROWS % 3) + ROWS**2,
    "floor_area": 50 + HOMES,
    "floor": HOMES % 2,
    "flood_history": HOMES % 3,
}
CONFIG = {
    "sales": {"columns": {"floor_area": "floor_area"}},
    "index_history": True,
    "hedonic": {
        2024: {"outcome": "price", "categorical": ["floor"]},
        "floods": {"categorical": ["flood_history"]},
    },
    "indices": {
        "metres": {"method": "hedonic", "period": "year", "outcome": "ln(unit_price)", "where": "floor = 1"}
    },
}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("releases")
    is_early = (ROWS % 3 < 2) | (HOMES < 16)
    build(folder, CONFIG, {name: values[is_early] for name, values in SALES.items()})
    return build(folder, CONFIG, SALES)


def test_the_second_release_shows_what_it_revised(browser, warehouse):
    tabs, findings, lines, revisions, releases = browser.open(warehouse.path.with_name("report.html")).run("""
        await tab("release");
        const lines = one("#vintages .chart").data.filter((trace) => trace.name).map((trace) => [trace.name, trace.y]);
        return [texts("nav a"), texts("[data-tab=release] li span"), lines, texts("#revisions td"),
            texts("#releases td:first-child")]
    """)
    assert tabs == ["Market", "Release", "Models", "Data"]
    ((before, now),) = warehouse.rows("select previous_value, index_value from index_revisions")
    assert findings[-1].startswith("Release 2, of ")
    assert "follows new data. It revised 1 earlier value. The largest revision to the whole" in findings[-1]
    assert findings[-1].endswith(f"from {before:.1f} to {now:.1f}.")
    assert {name: values[-1] for name, values in lines} == pytest.approx({"1": before, "2": now}, rel=1e-5)
    assert revisions[:4] == ["all", "2022", f"{before:.1f}", f"{now:.1f}"]
    assert releases == ["2", "1"]


def test_findings_and_queries_take_only_log_prices_and_floors_for_what_they_are(warehouse):
    page = warehouse.path.with_name("report.html").read_text(encoding="utf-8")
    assert "<span>Prices per unit of floor area, for sales where floor = 1, rose " in page
    assert "<span>Prices rose" not in page
    assert "Against floor level" not in page
    assert warehouse.value("select count(value) from property_values") == 15
    for query in ("floor_premium", "home_values"):
        assert warehouse.rows((QUERIES / f"{query}.sql").read_text(encoding="utf-8")) == []
