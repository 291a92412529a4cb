import pytest

from pyhousing.errors import ConfigError
from pyhousing.running.config.loading import parse_config


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"as_of": "2021-07-01", "index": "citty"}, "no index 'citty' under `indices`. Did you mean 'city'"),
        ({"as_of": "2021-07-01"}, "give both as_of"),
        ({"as_of": 2021, "index": "city"}, "write the whole date"),
        ({"previous_value": "old"}, "previous_value needs `values`"),
        ({"trim": 0}, "greater than 0"),
    ],
)
def test_a_wrong_config_is_refused(study, words):
    config = {
        "sales": {"path": "a.csv"},
        "indices": {"city": {"method": "bmn"}},
        "ratio_studies": {"roll": {"value": "v", **study}},
    }
    with pytest.raises(ConfigError, match=words):
        parse_config(config, "housing.yml")
