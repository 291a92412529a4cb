"""What in a release's config decides one index."""

import re
from typing import Any

import yaml

from pyhousing.config.base import listed
from pyhousing.reading.config import PLACE_KEYS


def settings_of(config: str, name: str) -> dict[str, Any]:
    """Where the sales are is left out: each month's file may have a name of its own."""
    given = yaml.safe_load(config)
    sales = {key: value for key, value in given["sales"].items() if key not in PLACE_KEYS}
    fits = {
        str(key): fit
        for section in ("indices", "valuations")
        for key, fit in (given.get(section) or {}).items()
    }
    return {
        "sales": sales,
        "cleaning": given.get("cleaning"),
        "schools": given.get("schools"),
        "own": fits[name],
    }


def layout_of(config: str, name: str) -> dict[str, object]:
    """Return the keys that decide what an index's rows stand for."""
    own = settings_of(config, name)["own"]
    is_real = re.search(r"\breal_(unit_)?price\b", str(own.get("price") or own.get("outcome")))
    return {
        "price": "real" if is_real else "nominal",
        "period": own.get("period") or "quarter",
        "by": list(dict.fromkeys(listed(own.get("by") or []))),
    }
