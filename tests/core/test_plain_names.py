import pytest

from pyhousing.sales.plain_names import plain_name


@pytest.mark.parametrize(
    ("term", "name"),
    [
        ("if((column_7 > 0) is true, age, null)", "age"),
        ('coalesce("land ""use"""::varchar, \'\') = Flat', 'land "use" = Flat'),
        ("district::varchar", "district"),
        ('if("lot size" > 0, ln("lot size"), 0)', "ln(lot size)"),
        ("if(isfinite(age + 0.0), age, 0) * if(isfinite(age + 0.0), age, 0)", "age squared"),
        ("(floor_area > 0) is true", "whether floor_area is known"),
        ("if(rooms > 3, price, 0)", "if(rooms > 3, price, 0)"),
        ("storage * age", "storage * age"),
    ],
)
def test_guards_are_left_out_of_a_name(term, name):
    assert plain_name(term) == name
