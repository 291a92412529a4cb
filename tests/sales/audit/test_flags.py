"""The audit on synthetic registers: what it finds, what it leaves, and what it says of the fits."""

import re

import numpy as np
import pytest

from pyhousing.demo.synthetic.register import clean_register, with_faults
from pyhousing.sales.audit.config import FLAGS
from tests.helpers import build

CLEAN = clean_register(4500, seed=3)
CLEAN["x"], CLEAN["y"] = np.random.default_rng(1).uniform(0, 9000, (2, 4500))[:, CLEAN["property_id"]]
SALES, FAULTS = with_faults(CLEAN, seed=3)
CONTROLS = {"regressors": ["ln(floor_area)"], "absorb": ["district", "property_type"]}
FITS = {
    "sales": {"columns": {"x": "x", "y": "y"}},
    "indices": {
        "pairs": {"method": "bmn", "period": "year", "base_period": 2018},
        "dummies": {"method": "hedonic", "period": "year", "base_period": 2018, **CONTROLS},
        "robust": {"method": "hedonic", "period": "year", "base_period": 2018, "robust": True, **CONTROLS},
        "robust_pairs": {"method": "bmn", "period": "year", "base_period": 2018, "robust": True},
    },
    "hedonic": {
        "years": {**CONTROLS, "categorical": ["sale_year"], "where": "sale_year > 2010"},
        "later": {**CONTROLS, "where": "sale_year > 2018 and property_type != 'cellar'"},
    },
    "spatial": {"lag": {"estimator": "lag", "outcome": "sqrt(price)", "neighbors": {"k": 3}, **CONTROLS}},
}


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    """No flag is excluded, and the floor area is left for the audit to find."""
    config = FITS | {"cleaning": {"duplicates": False}}
    return build(tmp_path_factory.mktemp("kept"), config, SALES)


@pytest.fixture(scope="module")
def excluded(tmp_path_factory):
    order = np.random.default_rng(1).permutation(len(FAULTS))
    shuffled = {name: values[order] for name, values in (SALES | {"fault": FAULTS}).items()}
    folder, fault = tmp_path_factory.mktemp("excluded"), shuffled.pop("fault")
    return build(folder, FITS | {"cleaning": {"exclude": list(FLAGS)}}, shuffled), fault


@pytest.mark.parametrize("flag", FLAGS)
def test_each_fault_is_dropped_under_its_own_reason(excluded, flag):
    warehouse, fault = excluded
    reasons = dict(warehouse.rows("select source_row - 2, reason from excluded_sales"))
    assert np.mean([reasons.get(row) == flag for row in np.flatnonzero(fault == flag)]) > 0.85


def test_booms_luxury_and_identical_flats_stay(excluded):
    warehouse, fault = excluded
    lost = warehouse.column("select source_row - 2 from excluded_sales")
    assert np.sum(fault[lost] == "") < 0.002 * len(CLEAN["price"])
    assert warehouse.value("select count(*) from sales") + len(lost) == len(fault)
    assert warehouse.value("select min(rows_left) from cleaning_funnel") == len(fault) - len(lost)
    assert warehouse.value("select count(*) from sales where floor_area is null") == 0


@pytest.mark.slow
def test_without_the_rules_every_row_stays_and_the_flags_are_the_same(kept, excluded):
    assert kept.value("select count(*) from sales") == len(FAULTS)
    flags = "select sale_id, flag, detail, n_rows from sale_flags order by all"
    assert kept.rows(flags) == excluded[0].rows(flags)
    assert (
        kept.column("select distinct is_excluded from sale_flags"),
        excluded[0].rows("from audit_effects"),
    ) == (
        [False],
        [],
    )
    assert "are flagged, and kept" in " ".join(
        kept.column("select note from input_notes where severity = 'warning'")
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pairs", "dummies", "years", "lag"])
def test_a_moved_fit_warns_with_its_own_figure_and_the_one_that_the_key_gives(kept, excluded, name):
    status, message, _ = kept.fit(name)
    ((term, period, *figures),) = kept.rows(
        "select term, period_start, with_flagged, without_flagged from audit_effects where fit_name = ?", name
    )
    query = "select estimate from coefficients where fit_name = ? and term = ?"
    if period:
        query = "select index_value from price_indices where fit_name = ? and period_start = ?"
    assert figures == pytest.approx(
        [each.value(query, name, period or term) for each in (kept, excluded[0])], rel=1e-8
    )
    said = re.search(r"Flagged sales move it: .* is (\S+) with them and (\S+) without", message)
    assert [float(figure) for figure in said.groups()] == pytest.approx(figures, rel=1e-3)
    assert (status, f"`cleaning.exclude: [{', '.join(FLAGS)}]`" in message) == ("warning", True)


@pytest.mark.slow
def test_a_fit_that_they_do_not_move_is_left_alone_and_no_sensitivity_fit_is_published(kept):
    assert "Flagged" not in kept.fit("later")[1]
    assert "\\x1f" not in str(kept.tables())


@pytest.mark.slow
@pytest.mark.parametrize(("plain", "robust"), [("dummies", "robust"), ("pairs", "robust_pairs")])
def test_a_robust_index_is_near_the_clean_one_without_any_rule(kept, excluded, plain, robust):
    query = "select index_value from price_indices where fit_name = ? and year(period_start) = 2019"
    clean = excluded[0].value(query, plain)
    assert abs(kept.value(query, robust) / clean - 1) < abs(kept.value(query, plain) / clean - 1) / 3
    assert kept.statistics(robust)["n_wild"] > 60


@pytest.mark.slow
def test_the_summary_equals_a_plain_computation(kept):
    is_nominal = FAULTS == "nominal_price"
    in_2018 = SALES["sale_date"].astype("datetime64[Y]") == np.datetime64("2018")
    logs, is_sound = np.log(SALES["price"]), FAULTS == ""
    shift = np.exp(logs[in_2018 & (is_sound | is_nominal)].mean() - logs[in_2018 & is_sound].mean()) - 1
    assert kept.rows("from audit_summary where flag = 'nominal_price'")[0][2:] == pytest.approx(
        (30, is_nominal.mean(), 300 / SALES["price"].sum(), 2018, shift), rel=0.02
    )


@pytest.mark.slow
def test_the_report_opens_with_the_audit(kept, excluded):
    pages = [(each.path.parent / "report.html").read_text(encoding="utf-8") for each in (kept, excluded[0])]
    sections = [re.search("<section.*?</section>", page)[0] for page in pages]
    figure = kept.value("select without_flagged from audit_effects where fit_name = 'pairs'")
    assert f"with the flagged sales and {figure:.4g} without" in sections[0]
    assert "(<code>bulk_deal</code>): 30 left out" in sections[1]


@pytest.mark.slow
def test_with_no_ids_or_places_parts_of_a_sale_are_found_and_an_expensive_district_stays(tmp_path):
    sales = {name: CLEAN[name] for name in ("sale_date", "price", "floor_area")}
    sales |= {
        "osoite": np.char.add("katu ", CLEAN["property_id"].astype(str)),
        "laji": np.full(4500, "asunto"),
    }
    annexes = {name: values[:4000:3] for name, values in sales.items()}
    annexes |= {"floor_area": np.full(1334, 9.0), "laji": np.full(1334, "talli")}
    both = {name: np.append(annexes[name], values) for name, values in sales.items()}
    warehouse = build(tmp_path, {"cleaning": {"exclude": list(FLAGS)}}, both)
    assert warehouse.value("select count(*) from sales where laji = 'talli'") == 0
    assert warehouse.value("select count(*) from sales") > 0.995 * 4500


@pytest.mark.slow
def test_cleaning_false_skips_the_audit(tmp_path):
    warehouse = build(tmp_path, {"cleaning": False}, SALES)
    assert (warehouse.rows("from sale_flags"), warehouse.value("select count(*) from sales")) == (
        [],
        len(FAULTS),
    )
    assert "were not audited" in (tmp_path / "output" / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """Placeholders fill the first quarter and most of the first year. The last year is in another currency."""
    sales = {name: values[:4200].copy() for name, values in CLEAN.items() if name not in "xy"}
    day = (sales["sale_date"] - np.datetime64("2018-01-01")).astype(int)
    is_placeholder = (day < 90) | ((day < 365) & (day % 3 > 0))
    sales["price"] = np.where(is_placeholder, 150_000.5, sales["price"] / np.where(day >= 1096, 7.5, 1))
    rows = np.flatnonzero(day > 500)[:20]
    # Ten sales are filed twice with another size, and ten four times.
    again = {name: values[np.r_[rows[:10], np.repeat(rows[10:], 3)]] for name, values in sales.items()}
    again["sale_id"], again["floor_area"][:10] = 9000 + np.arange(40), again["floor_area"][:10] + 1
    config = {
        "cleaning": {"exclude": ["several_rows", "bulk_deal"]},
        "indices": {
            "based": {"method": "hedonic", "base_period": 2018, **CONTROLS},
            "only": {"method": "hedonic", "where": "price = 150000.5"},
        },
    }
    both = {name: np.append(values, again[name]) for name, values in sales.items()}
    return build(tmp_path_factory.mktemp("awkward"), config, both), is_placeholder


@pytest.mark.slow
def test_a_placeholder_that_fills_most_of_a_year_is_not_its_level(awkward):
    warehouse, is_placeholder = awkward
    flagged = warehouse.column("select sale_id::integer - 1 from sale_flags where flag = 'placeholder_price'")
    assert np.mean(np.isin(np.flatnonzero(is_placeholder), flagged)) > 0.95
    assert (
        warehouse.value("select count(*) from sale_flags where flag in ('nominal_price', 'far_from_local')")
        < 20
    )


@pytest.mark.slow
def test_a_sale_filed_again_keeps_one_row(awkward):
    assert awkward[0].rows(
        "select reason, count(*) from excluded_sales where sale_date >= '2019-01-01' group by all"
    ) == [("several_rows", 40)]


@pytest.mark.slow
def test_a_fit_that_rests_on_flagged_sales_or_leaps_says_so(awkward):
    assert "and unknown without" in awkward[0].fit("only")[1]
    assert re.search(
        r"leaps by 0\.1\d? times into 2021-01-01.*Flagged sales move it.* and \d+\.\d without",
        awkward[0].fit("based")[1],
    )
