import duckdb
import pytest
import shapely

from pyhousing.core.report import maps
from pyhousing.core.report.source import Source

# A square town of 4 by 4 km in a west and an east, with a lake in the middle and homes of two mixed types.
TOWN = """
    create table sales as
    select i::varchar as sale_id, (hash(i, 1) % 4000)::double as x, (hash(i, 2) % 4000)::double as y,
        if(x < 2000, 'west', 'east') as side, hash(i, 3) % 3 as type
    from range(6000) as rows(i) where (x - 2000)^2 + (y - 2000)^2 > 600^2;
    create table index_segments as
    select 'fit' as fit_name, * from (select 'side', side from sales union select 'type', type::varchar from sales)
        as described(by_column, by_value);
"""


def places(change=""):
    with duckdb.connect() as connection:
        return maps.places(Source(connection.execute(TOWN + change)), "fit")


def test_regions_follow_the_sales_and_leave_the_lake_open():
    column, shapes = places("update sales set x = 9e6 where sale_id in ('1', '2', '3')")
    west, east = (shapely.Polygon(zip(*shapes[name][0], strict=True)) for name in ("west", "east"))
    assert column == "side"
    # The map is 2,000 wide, whatever the strays.
    assert west.contains(shapely.Point(300, 1000)) and east.contains(shapely.Point(1700, 1000))
    assert not (west | east).contains(shapely.Point(1000, 1000))
    assert west.area == pytest.approx(east.area, rel=0.05)
    assert (west & east).area < 0.001 * west.area


@pytest.mark.parametrize("change", ["x = round(x, -2), y = round(y, -2)", "y = 5", "y = x"])
def test_points_on_a_lattice_or_a_line_are_drawn(change):
    assert sorted(places(f"update sales set {change}")[1]) == ["east", "west"]


@pytest.mark.parametrize("change", ["x = null", "x = 1, y = 1", "side = type"])
def test_without_places_there_is_no_map(change):
    assert places(f"update sales set {change}") is None
