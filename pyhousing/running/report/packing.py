"""Panels as compact JSON, column by column, for `panels.js` to unpack."""

import json
import math
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from pyhousing.core.report.panels import Panel
from pyhousing.core.report.sentences import FLAGS


def packed(tabs: Mapping[str, Sequence[Panel]]) -> str:
    panels = [vars(panel) | {"tab": tab, "table": _columns(panel)} for tab in tabs for panel in tabs[tab]]
    text = json.dumps({"panels": panels, "flags": FLAGS}, default=vars, separators=(",", ":"))
    # Inside a script element, only < can end it.
    return text.replace("<", "\\u003c")


def _columns(panel: Panel) -> list[dict[str, Any]]:
    kinds = dict.fromkeys(panel.shares.split(), "share") | dict.fromkeys(panel.changes.split(), "change")
    columns = zip(panel.table.names, zip(*panel.table.rows, strict=True), strict=True)
    return [{"name": name, **_column(values, kinds.get(name))} for name, values in columns]


def _column(values: Sequence[Any], kind: str | None) -> dict[str, Any]:
    first = next((value for value in values if value is not None), None)
    if first is None:
        return {"kind": "empty", "values": []}
    if isinstance(first, str | date | bool):
        codes: dict[Any, int] = {}
        coded = [codes.setdefault(value, len(codes)) for value in values]
        levels = [_plain(value) for value in codes]
        return {"kind": "date" if type(first) is date else "text", "values": coded, "levels": levels}
    if isinstance(first, int):
        return {"kind": "whole", "values": values}
    rounded = [_rounded(value, bool(kind)) for value in values]
    is_money = max(filter(None, rounded), default=0) >= 10_000
    return {"kind": kind or ("whole" if is_money else "number"), "values": rounded}


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    return value.isoformat() if isinstance(value, date) else value


def _rounded(value: float | None, is_fraction: bool) -> float | None:
    """Round to six digits, and money to the cent."""
    if value is None or not math.isfinite(value):
        return None
    if is_fraction:
        return round(value, 6)
    return round(value, 2) if abs(value) >= 1e3 else float(f"{value:.6g}")
