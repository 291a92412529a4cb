"""A fit that is over a limit is refused before its rows are prepared."""

import numpy as np
import pytest

from pyhousing.errors import FitError
from pyhousing.running.run import run
from tests.helpers import write_config

N = 21_000


@pytest.mark.slow
def test_the_run_stops_before_any_fit_is_prepared(tmp_path):
    random = np.random.default_rng(1)
    sales = {
        "sale_date": np.datetime64("1900-01-01") + 2 * np.arange(N),
        "price": random.integers(100_000, 200_000, N),
        "code": np.arange(N),
        "x": random.random(N),
        "y": random.random(N),
    }
    config = {
        "sales": {"columns": {"x": "x", "y": "y"}},
        "hedonic": {"levels": {"categorical": ["code"]}},
        "indices": {
            "periods": {"method": "hedonic", "period": "month", "evaluate": True},
            "values": {"method": "hedonic", "by": ["code"]},
        },
        "spatial": {"dummies": {"regressors": ["x"], "absorb": ["code % 4000"]}},
    }
    steps = []
    with pytest.raises(FitError) as refused:
        run(
            write_config(tmp_path, config, sales),
            tmp_path / "output",
            on_progress=lambda step, *_: steps.append(step),
        )
    for size in ["21,000 terms", "1,380 periods", "21,000 segments by 460 periods", "4,000 dummies"]:
        assert size in str(refused.value)
    assert not {"int_hedonic_levels", "int_neighbors"} & set(steps)
