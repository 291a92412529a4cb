"""A regular file's whole numbers are loaded as numbers, and must give what their text would."""

import pytest

from tests.helpers import build

# The last rows come after those that are sampled.
ODD = {
    "zeros": "007",
    "plus": "+5",
    "power": "1e3",
    "point": "2.5",
    "long": "1" * 17,
    "word": "two",
    "blank": "",
}


@pytest.mark.slow
def test_they_equal_those_of_a_file_that_is_read_as_text(tmp_path):
    rows = [
        f"{i},20200{1 + i % 9}01,{1000 + i},{','.join([str(i % 7 - 1)] * len(ODD))},\n" for i in range(2500)
    ]
    rows[-1] = f"2499,20200101,900,{','.join(ODD.values())},\n"
    header = f"property_id,sale_date,price,{','.join(ODD)},empty\n"
    quick, slow = (
        build(tmp_path / name, {}, "".join([header, *rows[:-1], gap, rows[-1]]))
        for name, gap in [("regular", ""), ("gapped", "\n")]
    )
    for query in ["describe sales", "from sales order by price", "select input_fingerprint from runs"]:
        assert quick.rows(query) == slow.rows(query)
    assert quick.rows("select zeros, point, blank from sales where price = 900") == [("007", 2.5, None)]
