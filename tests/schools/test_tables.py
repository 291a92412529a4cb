"""Zones, scores and the designs that use them, on a strip of three zones whose first boundary moves."""

import json

import numpy as np
import pytest
import shapely
from scipy import stats

from pyhousing.errors import HousingError
from tests.hedonic.oracle import dense_fit, indicators
from tests.helpers import build

N_HOMES, N = 500, 900
RANDOM = np.random.default_rng(1)
SPOTS, HOME = RANDOM.uniform(0, [3000, 1000], (N_HOMES, 2)), RANDOM.integers(N_HOMES, size=N)
XY, DAY = SPOTS[HOME], np.datetime64("2018-01-01") + RANDOM.permutation(1400)[:N]
IS_AFTER = np.datetime64("2020-01-01") <= DAY
FIRST_EDGE = np.where(IS_AFTER, 1400, 1000)
ZONE = (XY[:, 0] > FIRST_EDGE).astype(int) + (XY[:, 0] > 2000)
# Standardised, the scores are (-1, 0, 1) from September 2018 and (1, -1, 0) from September 2020.
HAS_SCORE = np.datetime64("2018-09-01") <= DAY
QUALITY = np.where(np.datetime64("2020-09-01") <= DAY, np.array([1, -1, 0])[ZONE], ZONE - 1)
ROOMS = RANDOM.integers(1, 6, N_HOMES)[HOME]
Y = 12 + 0.05 * QUALITY + 0.1 * ROOMS + RANDOM.normal(0, 0.05, N)
# One middle zone has half of each district's sales, so that level shares only the districts' boundary.
MIDDLE = np.maximum(np.arange(N) % 40 - 20, 0) + 20 * (XY[:, 0] > 2000)
MARKS, TOP = RANDOM.normal(size=40), RANDOM.uniform(size=40)
SCORES = """School;Year;Grade;Mean
North School;2017-18;3;310
North School;2017-18;4;440
nan;2017-18;3;320
nan;2017-18;4;450
Old South;2017-18;3;330
Old South;2017-18;4;460
Old South;2017-18;5;N<10
North School;2020;3;90
nan;2020;3;70
Old South;2020;3;80
"""


def write_inputs(folder):
    for name, edge in [("before", 1000), ("after", 1400)]:
        boxes = {"North": (0, edge), "nan": (edge, 2000), "South": (2000, 3000)}
        features = [
            {
                "properties": {"name": zone},
                "geometry": json.loads(shapely.to_geojson(shapely.box(west, 0, east, 1000))),
            }
            for zone, (west, east) in boxes.items()
        ]
        (folder / f"{name}.geojson").write_text(json.dumps({"features": features}))
    (folder / "scores.csv").write_text(SCORES)
    (folder / "crosswalk.csv").write_text("zone,school\nSouth,Old South\n")
    level = {
        "zones": [
            {"path": "before.geojson", "name": "name", "valid_to": "2019-12-31"},
            {"path": "after.geojson", "name": "name", "valid_from": "2020-01-01"},
        ],
        "scores": {"path": "scores.csv", "year": "year", "grade": "grade", "score": "mean"},
        "crosswalk": "crosswalk.csv",
    }
    rows = [f"s{i},2017,{MARKS[i]},{TOP[i]},0,0,{1 - TOP[i]}" for i in range(40)]
    (folder / "middle.csv").write_text("\n".join(["school,year,mark,a,b,c,d", *rows]))
    scores = {"path": "middle.csv", "year": "year", "score": "mark", "proficiency": list("abcd")}
    sales = {
        "property_id": HOME,
        "sale_date": DAY,
        "price": np.exp(Y),
        "x": XY[:, 0],
        "y": XY[:, 1],
        "rooms": ROOMS,
        "zone": [f"s{i}" for i in MIDDLE],
    }
    return {
        "sales": {"columns": {"x": "x", "y": "y"}},
        "schools": {
            "elementary": level,
            "middle": {"zone_column": "zone", "scores": scores},
            "district": "x > 2000",
        },
    }, sales


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    config, sales = write_inputs(folder := tmp_path_factory.mktemp("schools"))
    model = {"regressors": ["rooms"], "quality": ["elementary"], "errors": "robust"}
    fits = {name: model | {"estimator": name} for name in ["boundary", "repeat_sales", "pseudo_repeat_sales"]}
    fits |= {
        f"{name}_rezoned": fits[name] | {"rezoned_only": True}
        for name in ["repeat_sales", "pseudo_repeat_sales"]
    }
    fits["unshared"] = fits["boundary"] | {"drop_shared_boundaries": True}
    fits["both"] = {"estimator": "ols", "quality": "middle", "regressors": "middle_proficiency"}
    return build(
        folder,
        config | {"spatial": fits, "hedonic": {"plain": {"regressors": ["elementary_quality"]}}},
        sales,
    )


@pytest.mark.slow
def test_a_sale_gets_its_days_zone_and_no_later_score(warehouse):
    zones, quality = zip(
        *warehouse.rows("select elementary_zone, elementary_quality from sales order by sale_id::integer"),
        strict=True,
    )
    assert list(zones) == [["North", "nan", "South"][zone] for zone in ZONE]
    assert np.array(quality, float) == pytest.approx(np.where(HAS_SCORE, QUALITY, np.nan), nan_ok=True)
    assert (
        f"{np.sum(~HAS_SCORE):,} sales have no elementary school quality: they come before"
        in warehouse.value("select note from input_notes")
    )
    matched = warehouse.column("select matched_by from school_matches where level = 'elementary'")
    assert matched == ["short_name", "crosswalk", "name"]
    assert warehouse.column("select level from school_premiums where estimator = 'ols'") == [
        "elementary",
        "middle",
    ]


def premium(warehouse, name):
    return pytest.approx(warehouse.coefficients(name)["elementary_quality"], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["boundary", "unshared"])
def test_boundary_effects(warehouse, name):
    distances = np.abs(XY[:, :1] - np.column_stack([FIRST_EDGE, np.full(N, 2000)]))
    nearest = distances.argmin(axis=1)
    near = HAS_SCORE & (distances.min(axis=1) <= 241.4) & ((nearest == 0) | (name == "boundary"))
    # A boundary that moves is another place, with an effect of its own.
    effects = indicators((nearest + 2 * IS_AFTER)[near])
    estimate, error = dense_fit(
        Y[near], np.column_stack([QUALITY[near], ROOMS[near], effects]), errors="robust"
    )
    assert (estimate[0], error[0]) == premium(warehouse, name)


@pytest.mark.slow
@pytest.mark.parametrize("rezoned", [False, True])
@pytest.mark.parametrize("name", ["repeat_sales", "pseudo_repeat_sales"])
def test_pairs(warehouse, name, rezoned):
    used = HAS_SCORE & ((not rezoned) | ((XY[:, 0] > 1000) & (XY[:, 0] < 1400)))
    period = IS_AFTER if rezoned else DAY.astype("datetime64[Y]")
    pairs, query = [], "select sale_id::integer - 1, neighbor_sale_id::integer - 1 from sale_neighbors"
    drawn = set(warehouse.rows(f"{query} where neighbor_set = ?", name + "_rezoned" * rezoned))
    for later in np.flatnonzero(used):
        if name == "repeat_sales":
            earlier = sorted(
                np.flatnonzero(used & (HOME[later] == HOME) & (DAY[later] > DAY)),
                key=lambda i: -DAY[i].astype(int),
            )
        else:
            # One home's sales tie, and a lot decides between them.
            earlier = sorted(
                np.flatnonzero(used & (period < period[later])),
                key=lambda i: (np.hypot(*(XY[i] - XY[later])), (later, i) not in drawn),
            )
        if earlier and (not rezoned or ZONE[earlier[0]] != ZONE[later]):
            pairs.append((earlier[0], later))
    first, second = np.array(pairs).T
    x = np.column_stack([QUALITY, ROOMS])[:, : 1 if name == "repeat_sales" else 2].astype(float)
    influence, ends = np.linalg.pinv(x[second] - x[first]), np.eye(N)[first] + np.eye(N)[second]
    estimate = influence @ (Y[second] - Y[first])
    scores = influence * (Y[second] - Y[first] - (x[second] - x[first]) @ estimate)
    error = np.sqrt(np.diag(scores @ (ends @ ends.T > 0) @ scores.T) * len(first) / (len(first) - x.shape[1]))
    assert (estimate[0], error[0]) == premium(warehouse, name + "_rezoned" * rezoned)
    assert abs(estimate[0] - 0.05) < 3 * error[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("longitude", "latitude", "message"), [(47.6, -122.3, "beyond 90"), (5e5, 4e6, "not degrees")]
)
def test_swapped_or_projected_degrees_are_refused(tmp_path, longitude, latitude, message):
    config = {"sales": {"columns": {"longitude": "a", "latitude": "b"}}, "spatial": {"f": {}}}
    with pytest.raises(HousingError, match=message):
        build(tmp_path, config, f"sale_date,price,a,b\n2020-01-01,1,{longitude},{latitude}\n")


def test_the_demos_designs_recover_the_premium_where_ols_does_not(demo):
    query = (
        "select fit_name, abs(total_premium - 0.04) < 0.75 * (total_high - total_low) from school_premiums"
    )
    assert [name for name, is_near in demo[2].rows(query) if not is_near] == ["school_ols"]


@pytest.mark.slow
def test_two_measures_of_quality_in_one_fit(warehouse):
    measures = stats.zscore(np.column_stack([MARKS, TOP]), ddof=1)[MIDDLE]
    expected = dense_fit(Y, np.column_stack([np.ones(N), measures]), errors="cluster", clusters=MIDDLE)
    found = [warehouse.coefficients("both")[f"middle_{name}"] for name in ("quality", "proficiency")]
    assert np.array(found).T == pytest.approx(np.array(expected)[:, 1:])
