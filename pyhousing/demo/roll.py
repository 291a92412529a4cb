"""The synthetic city's tax roll, which is made to favour expensive homes."""

import numpy as np
import pyarrow as pa

from pyhousing.demo.city import City

# The day that this roll is for, as in the demo's config, and that of the roll before.
_DAYS = {"assessed_value": np.datetime64("2024-08-15"), "previous_value": np.datetime64("2020-08-15")}
# A home that is worth 1% more is assessed at only this much more.
_ELASTICITY = 0.8
_ASSESSORS_ERROR = 0.05


def tax_roll(city: City) -> tuple[pa.Table, pa.Table]:
    """Return every home's assessments, sold or not, and apart from them what it was worth on the roll's day."""
    homes, random = np.arange(len(city.homes.building)), np.random.default_rng([city.seed, 2])
    roll = {"property_id": homes + 1}
    log_worth = {column: city.log_worth(homes, np.full(len(homes), day)) for column, day in _DAYS.items()}
    for column, worth in log_worth.items():
        biased = np.median(worth) + _ELASTICITY * (worth - np.median(worth))
        roll[column] = np.exp(random.normal(biased, _ASSESSORS_ERROR)).round(-2).astype(np.int64)
    worth = np.exp(log_worth["assessed_value"]).round()
    return pa.table(roll), pa.table({"property_id": homes + 1, "worth": worth})
