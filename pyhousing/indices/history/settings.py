"""What in a release's config decides one index."""

import re
from functools import lru_cache
from typing import Any

import yaml

from pyhousing.core.config import listed
from pyhousing.reading.config import PLACE_KEYS

# These change how an estimate is shown or frozen, or what comes with it, and not the estimate.
_PRESENTATION = (
    *("base_period", "base_year", "revision_window", "seasonally_adjusted"),
    *("evaluate", "value_properties", "homes", "own_history", "correct_prb", "registration_days"),
)


@lru_cache(256)
def _parsed(config: str) -> dict[str, Any]:
    return dict(yaml.safe_load(config))


def _without(section: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in section.items() if key not in keys}


def settings_of(config: str, name: str) -> dict[str, Any]:
    """Return the keys that bear on an index, without the sales' path: each month's file may have its own name."""
    given = _parsed(config)
    fits = {
        str(key): fit
        for section in ("indices", "valuations")
        for key, fit in (given.get(section) or {}).items()
    }
    return {
        "sales": _without(given["sales"], *PLACE_KEYS),
        "cleaning": given.get("cleaning"),
        "schools": given.get("schools"),
        "own": fits[name],
    }


def method_of(config: str, name: str) -> dict[str, Any]:
    """Return the keys that decide the estimate, given the input."""
    settings = settings_of(config, name)
    return settings | {section: _without(settings[section], *_PRESENTATION) for section in ("sales", "own")}


def sample_of(config: str, name: str) -> dict[str, Any]:
    """Return the keys that decide which sales the index has in each segment and period."""
    method = method_of(config, name)
    own = [layout_of(config, name), *map(method["own"].get, ("where", "price", "as_of"))]
    return method | {"sales": _without(method["sales"], "cpi"), "own": own}


def reading_of(config: str) -> list[object]:
    """Return the keys that decide a row's date and price."""
    sales = _parsed(config)["sales"]
    columns = sales.get("columns") or {}
    return [columns.get("sale_date"), columns.get("price"), sales.get("date_format"), sales.get("decimal")]


def layout_of(config: str, name: str) -> dict[str, object]:
    """Return the keys that decide what an index's rows stand for."""
    own = settings_of(config, name)["own"]
    is_real = re.search(r"\breal_(unit_)?price\b", str(own.get("price") or own.get("outcome")))
    return {
        "price": "real" if is_real else "nominal",
        "period": own.get("period") or "quarter",
        "by": list(dict.fromkeys(listed(own.get("by") or []))),
    }


def window_of(config: str, name: str) -> int | None:
    window = settings_of(config, name)["own"].get("revision_window")
    return None if window is None else int(window)
