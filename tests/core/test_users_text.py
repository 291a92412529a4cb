"""Names and values from users stay text in SQL, Jinja and the output."""

import numpy as np
import pytest

from tests.helpers import build, days, pyhousing
from tests.running.report.browser import evaluate

COLUMN = '=it\'s "{{ 1/0 }}" </script> \\'
VALUES = ["{% endraw %}'; drop table sales; --", "=1+1 {{ x }} 🏠</script><img>$style"]
FIT = "o'fit {{ 1/0 }}"


@pytest.mark.slow
def test_awkward_names_and_values(tmp_path):
    home = np.arange(80) // 2
    sales = {
        "property_id": home,
        "sale_date": days("2020-01-15", "2021-01-15")[np.arange(80) % 2],
        "price": np.random.default_rng(1).integers(100, 200, 80),
        COLUMN: np.array(VALUES)[home % 2],
        "select": np.arange(80) % 7,
    }
    config = {
        "cleaning": {"required": [COLUMN], "filters": {FIT: "price > 0 -- a comment"}},
        "hedonic": {FIT: {"categorical": [COLUMN], "regressors": ["select"]}},
        "indices": {FIT + "2": {"method": "bmn", "by": [COLUMN]}},
    }
    warehouse = build(tmp_path / "a {{ b }} it's [c]", config, sales)
    assert COLUMN in [row[0] for row in warehouse.rows("describe sales")]
    assert sorted(warehouse.coefficients(FIT)) == [f"{COLUMN}[{VALUES[0]}]", "intercept", "select"]
    assert warehouse.rows("select by_column, by_value from index_segments") == [
        (COLUMN, v) for v in VALUES[::-1]
    ]
    assert FIT in warehouse.column("select rule from cleaning_funnel")
    written = pyhousing(
        "query", "select segment from index_segments", "--output", warehouse.path, "--format", "csv"
    )
    assert written.stdout.splitlines()[1] == f"'{VALUES[1]}"
    page = """return [document.images.length, texts("#indices .legend span"),
        texts("#indices select[name=compare] option").slice(1)]"""
    assert evaluate(warehouse.path.with_name("report.html"), page) == [0, VALUES[1:], VALUES[:1]]
