"""The SQL search against a k-d tree and brute force. dbt compiles it once, and each example reruns it."""

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from pyhousing.numerics.geography import EARTH_RADIUS
from pyhousing.running.build import build
from pyhousing.running.config.loading import load_vars
from tests.helpers import build as build_warehouse
from tests.helpers import write_config

MODELS = [
    "int_spatial_rows",
    *(f"int_neighbor{end}" for end in ["_sets", "_points", "_pools", "_searches", "s"]),
]


@pytest.fixture(scope="module", params=[("x", "y"), ("longitude", "latitude")], ids=["metres", "degrees"])
def search(request, tmp_path_factory):
    folder, names = tmp_path_factory.mktemp("search"), request.param
    config = {"sales": {"columns": dict(zip(names, "ab", strict=True))}, "spatial": {"f": {}}}
    variables = load_vars(write_config(folder, config, "sale_date,price,a,b\n2020-01-01,1,1,1\n"))
    with build(variables, folder, lambda *_: None):
        compiled = {name: next((folder / "compiled").rglob(f"{name}.sql")).read_text() for name in MODELS}

    def run(xy, k, time, home, with_ties=False):
        n = len(xy)
        columns = {
            "_position": np.arange(n),
            "x_0": xy[:, 0],
            "x_1": xy[:, 1],
            "x_2": 0.0 * xy[:, 0] if time is None else time,
        }
        sales = {
            "_position": np.arange(n),
            "sale_id": [f"{i:06d}" for i in range(n)],
            "property_id": [None] * n if home is None else home,
        }
        with duckdb.connect() as connection:
            connection.register("given", pa.table(columns)).register("sales", pa.table(sales))
            connection.execute(
                "create table int_spatial_values as select *, 'f' as fit_name, true as is_complete from given"
            )
            connection.execute("create table int_sales as select *, 1 as sale_date, 1 as price from sales")
            for name, sql in compiled.items():
                connection.execute(f"create table {name} as " + sql.replace('"build"."main_pyhousing".', ""))
                if name == "int_neighbor_sets":
                    settings = [k, time is not None, home is not None]
                    connection.execute(f"update {name} set k = ?, past_only = ?, skips_home = ?", settings)
            return connection.execute(
                """
                select own._position, other._position, distance from int_neighbors
                inner join int_spatial_rows as own using (point)
                inner join int_spatial_rows as other on neighbor = other.point where rank <= ? order by 1, rank
            """,
                [10**6 if with_ties else k],
            ).fetchall()

    return names[0] == "longitude", run


@st.composite
def landscapes(draw):
    """Towers on one spot, tight estates, a lattice full of ties, countryside and a stray (0, 0)."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    tower, estate, lattice, countryside = (draw(st.integers(0, 120)) for _ in range(4))
    parts = [
        random.uniform(-1, 1, (2, 2))[random.integers(2, size=tower)],
        random.normal(0, 1e-4, (estate, 2)),
        random.integers(8, size=(lattice, 2)) / 1024,
        random.uniform(-9, 9, (countryside + 2, 2)),
    ]
    centre = draw(st.sampled_from([(100, 40), (179, -70)]))
    points = np.vstack([np.vstack(parts) + centre, np.zeros((draw(st.integers(0, 1)), 2))])
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    return random.permutation(points), random


def in_space(degrees):
    longitude, latitude = np.radians(degrees).T
    flat = np.cos(latitude)
    return EARTH_RADIUS * np.column_stack(
        [flat * np.cos(longitude), flat * np.sin(longitude), np.sin(latitude)]
    )


@pytest.mark.slow
@given(landscapes(), st.integers(1, 25))
def test_distances_equal_a_k_d_trees(search, landscape, k):
    (in_degrees, run), xy = search, landscape[0]
    points, k = in_space(xy) if in_degrees else xy, min(k, len(xy) - 1)
    expected = KDTree(points).query(points, k + 1)[0][:, 1:].ravel()
    own, other, distance = np.array(run(xy, k, None, None)).T
    assert np.linalg.norm(points[own.astype(int)] - points[other.astype(int)], axis=1) == pytest.approx(
        expected, abs=1e-6
    )
    arcs = 2 * EARTH_RADIUS * np.arcsin(expected / 2 / EARTH_RADIUS)
    assert distance == pytest.approx(arcs if in_degrees else expected, abs=1e-6)


@pytest.mark.parametrize("search", [("x", "y")], indirect=True, ids=["metres"])
@given(landscapes(), st.integers(1, 12), st.sampled_from([None, 3, 1000]), st.booleans())
def test_rules_and_ties_equal_brute_force(search, landscape, k, n_dates, skips_home):
    xy, random = landscape
    n = len(xy)
    time = n_dates and random.integers(n_dates, size=n).astype(float)
    home = (
        np.unique(xy, axis=0, return_inverse=True)[1].ravel() * 9 + random.integers(9, size=n)
        if skips_home
        else None
    )
    found = np.array([row[:2] for row in search[1](xy, k, time, home, with_ties=True)]).reshape(-1, 2)
    on_spot = (xy[:, None] == xy).all(axis=2).sum(axis=1)
    for own in range(n):
        allowed = np.arange(n) != own if home is None else home != home[own]
        others = np.flatnonzero(allowed & (time < time[own]) if n_dates else allowed)
        squares, chosen = ((xy - xy[own]) ** 2).sum(axis=1), found[found[:, 0] == own, 1]
        nearest = np.sort(squares[others])[:k]
        tied = others[squares[others] <= nearest.max(initial=0)]
        assert list(squares[chosen[:k]]) == list(nearest)
        assert set(tied[on_spot[tied] <= 64]) <= set(chosen) <= set(tied)


@pytest.mark.slow
def test_a_file_sorted_by_price_shows_no_dependence_that_is_not_there(tmp_path):
    """Towers of 30 share their weight whole, and that of 300 is drawn from by lot."""
    random = np.random.default_rng(1)
    tower, size = np.repeat(np.arange(41), [*[30] * 40, 300]), random.normal(size=1500)
    price = np.exp(12 + size / 10 + random.normal(0, 0.2, 1500))
    fit = {"estimator": "error", "regressors": ["size"]}
    fits = {f"k{k}": fit | {"neighbors": {"k": k}, "where": "x < 40000"} for k in (5, 29)} | {"all": fit}
    found = []
    for name, order in [("sorted", np.lexsort([price, tower])), ("shuffled", random.permutation(1500))]:
        columns = {
            "sale_date": np.zeros(1500, "M8[D]"),
            "price": price,
            "x": tower * 1000,
            "y": 0 * tower,
            "size": size,
        }
        config = {"sales": {"columns": {"x": "x", "y": "y"}}, "cleaning": False, "spatial": fits}
        warehouse = build_warehouse(
            tmp_path / name, config, {key: each[order] for key, each in columns.items()}
        )
        found.append({name: warehouse.coefficients(name)["spatial_error"] for name in fits})
    assert all(found[0][name] == pytest.approx(found[1][name], rel=1e-7) for name in fits)
    assert found[0]["k5"] == pytest.approx(found[0]["k29"])
    assert abs(found[0]["all"][0]) < 2.5 * found[0]["all"][1]
    assert warehouse.rows(
        "select distinct count(*) from sale_neighbors group by neighbor_set, sale_id order by 1"
    ) == [(20,), (29,)]
