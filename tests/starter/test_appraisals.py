"""The ratio study and the SPAR index that `init` proposes for synthetic files with appraisals, or with decoys."""

import numpy as np
import pytest

from pyhousing.running.run import run
from pyhousing.starter import steps
from tests.helpers import Warehouse
from tests.starter.test_write import init

N = 1500
RANDOM = np.random.default_rng(3)
DAY = np.datetime64("2018-01-01") + RANDOM.integers(1461, size=N)
YEARS = (DAY - np.datetime64("2018-01-01")).astype(int) / 365.25
PLACE = RANDOM.integers(4, size=N)
SIZE = np.exp(RANDOM.normal(4.6, 0.3, N)).round(1)
# What each home is worth at the end. An appraiser sees much that the file does not.
WORTH = np.exp(8.5 + 0.8 * np.log(SIZE) + 0.2 * PLACE + RANDOM.normal(0, 0.3, N))
MARKET = np.exp(0.1 * (YEARS - 3.5))
TOWN = np.array(["Kiwa", "Moru", "Tane", "Hina"])[PLACE]


def noisy(values, spread):
    return (values * np.exp(RANDOM.normal(0, spread, len(values)))).round(-2)


PRICE, ROLL, OLD_ROLL = noisy(WORTH * MARKET, 0.07), noisy(WORTH, 0.08), noisy(0.8 * WORTH, 0.08)
LAND = (ROLL * RANDOM.uniform(0.1, 0.6, N)).round(-2)
SALES = {"sale_date": DAY, "price": PRICE, "town": TOWN, "floor_area": SIZE}
DECOYS = {
    "asking_price": noisy(1.05 * PRICE, 0.06),
    "mortgage": noisy(0.75 * PRICE, 0.15),
    "estimated_rent": noisy(0.05 * WORTH, 0.1),
    "estimated_tax": 0.012 * ROLL,
    "previous_price": noisy(0.7 * WORTH, 0.1),
    "land_value": noisy(0.3 * WORTH, 0.15),
    "market_value": PRICE,
    # With no telling names: a loan, an asking price, a stepped duty, a yearly tax and a deflated price.
    "kaa": noisy(0.7 * PRICE, 0.12),
    "kee": noisy(1.04 * PRICE, 0.05),
    "kii": 0.1 * PRICE + 0.05 * np.maximum(PRICE - 250_000, 0),
    "koo": 0.02 * OLD_ROLL,
    "kuu": (PRICE / MARKET).round(),
}


@pytest.fixture
def untried(monkeypatch):
    """Skip the trial of the config, which takes most of the time on a small file."""
    monkeypatch.setattr(steps, "make_runnable", lambda *_: None)


def study(config):
    return config["ratio_studies"]["roll"]


def test_an_unnamed_appraisal_among_decoys_gives_a_study_and_an_index_that_run(tmp_path):
    config, told = init(tmp_path, SALES | DECOYS | {"Wariu Katoa": [f"${each:,.0f}" for each in ROLL]})
    assert study(config) == {
        "value": '"wariu katoa"',
        "by": ["town"],
        "trim": 3,
        "where": "sale_date >= '2021-01-01'",
    }
    assert "Is 'wariu katoa' an appraisal" in told
    assert "for one date?" in told
    assert "Others" not in told
    assert "add `index: spar`" in (tmp_path / "housing.yml").read_text().replace("\n    #", "")
    warehouse = Warehouse(run(tmp_path / "housing.yml", tmp_path / "output").warehouse)
    assert warehouse.column("select fit_name from fits where status != 'failed' order by 1") == [
        "roll",
        "spar",
    ]
    levels = warehouse.column(
        "select avg(ln(index_value)) from price_indices group by year(period_start) order by 1"
    )
    assert np.diff(levels) == pytest.approx(0.1, abs=0.02)
    ratios = warehouse.column("select median_ratio from ratio_statistics where subset = 'all'")
    assert ratios == [pytest.approx(1, abs=0.02)]


@pytest.mark.usefixtures("untried")
def test_decoys_alone_give_neither(tmp_path):
    config, _ = init(tmp_path, SALES | DECOYS | {"assessed_per_m2": (ROLL / SIZE).round()})
    assert "ratio_studies" not in config
    assert list(config["indices"]) == ["time_dummy"]


@pytest.mark.parametrize(
    ("columns", "value"),
    [
        ({"land_value": LAND, "building_value": ROLL - LAND, "all": ROLL}, '"all"'),
        ({"kaa": LAND, "kee": ROLL - LAND}, "kaa + kee"),
        (
            {"land_value": np.ma.masked_where(PLACE == 0, LAND), "bldg_value": ROLL - LAND * (PLACE > 0)},
            "coalesce(land_value, 0) + bldg_value",
        ),
        ({"assessed": ROLL / 1000}, "assessed * 1000"),
        ({"assessed": 0.4 * ROLL, "appraised": ROLL, "prior_appraised": OLD_ROLL}, "appraised"),
    ],
)
def test_the_whole_value_is_studied_in_the_unit_of_the_price(tmp_path, columns, value):
    config, told = init(tmp_path, SALES | columns)
    assert study(config)["value"] == value
    assert "is typically" not in told


@pytest.mark.usefixtures("untried")
def test_a_legal_fraction_is_asked_about_and_not_guessed(tmp_path):
    config, told = init(tmp_path, SALES | {"assessed": 0.1 * ROLL})
    assert study(config)["value"] == "assessed"
    assert "If the law sets values at a share" in told


def test_the_newest_roll_is_studied_in_its_year_and_the_index_links_the_rolls(tmp_path):
    old, new = np.ma.masked_where(YEARS > 3, OLD_ROLL), np.ma.masked_where(YEARS < 2, ROLL)
    config, _ = init(tmp_path, SALES | {"assessed_2018": old, "assessed_2020": new})
    assert (study(config)["value"], study(config)["where"]) == ("assessed_2020", "sale_date < '2021-01-01'")
    assert config["indices"]["spar"]["appraisal"] == ["assessed_2018", "assessed_2020"]


@pytest.mark.usefixtures("untried")
def test_an_old_roll_is_compared_with_the_sales_that_it_fits(tmp_path):
    drifted = noisy(WORTH * np.exp(-0.2), 0.03 + 0.12 * np.abs(YEARS - 1.5))
    config, _ = init(tmp_path, SALES | {"assessed": drifted})
    assert study(config)["where"] == "sale_date >= '2019-01-01' and sale_date < '2020-01-01'"


@pytest.mark.parametrize(
    "columns",
    [
        pytest.param({"assessed": ROLL * np.exp(0.1 * (YEARS // 1 - 3))}, id="renewed each year"),
        pytest.param({"assessed": ROLL * np.where(YEARS < 2, 1.4, 1)}, id="lowered once"),
        pytest.param(
            {"assessed": ROLL, "sale_date": DAY.astype("datetime64[Y]").astype(DAY.dtype)}, id="years"
        ),
        pytest.param({"assessed": np.where(PLACE < 2, ROLL, 0)}, id="half are missing"),
        pytest.param({"assessed": noisy(WORTH, 0.3)}, id="no closer than the features"),
        pytest.param({"assessed": np.where(np.arange(N) % 5 < 3, PRICE, ROLL)}, id="chases sales"),
        pytest.param(
            {
                "sale_date": DAY[0] + 3 * (DAY - DAY[0]) - 3000,
                "assessed": ROLL * np.exp(0.25 * np.cos(np.pi * (YEARS - 2) / 2)),
            },
            id="moves by degrees over twelve years",
        ),
    ],
)
@pytest.mark.usefixtures("untried")
def test_an_appraisal_that_suits_no_index_is_still_studied(tmp_path, columns):
    config, _ = init(tmp_path, SALES | columns)
    assert study(config)["value"] == "assessed"
    assert list(config["indices"]) == ["time_dummy"]


@pytest.mark.usefixtures("untried")
def test_resales_are_preferred_and_show_that_a_column_is_an_appraisal(tmp_path):
    home = np.arange(N) // 2
    homes = {"parcel_id": home, "town": TOWN[home], "floor_area": SIZE[home], "wariu": ROLL[home]}
    config, told = init(tmp_path, SALES | homes | {"price": noisy(WORTH[home] * MARKET, 0.05)})
    assert study(config)["value"] == "wariu"
    assert "stays the same when a home resells" in told
    assert "repeat_sales" in config["indices"]
    assert "spar" not in config["indices"]
