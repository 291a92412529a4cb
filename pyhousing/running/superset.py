"""A dashboard bundle that Apache Superset imports, pointed at the published file."""

import json
import uuid
import zipfile
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from pyhousing.core.sqltext import Connection, column_types

_DEFINITION = Path(__file__).with_name("superset.yml")
_VERSION = {"version": "1.0.0"}
# The columns that filter the charts, with their titles and the tables that list their values.
_FILTERS = {
    "fit_name": ("Fit", "price_indices"),
    "segment": ("Segment", "price_indices"),
    "level": ("Level", "price_indices"),
    "release": ("Release", "index_revisions"),
    "property_id": ("Home", "property_values"),
}


def _id(*names: str) -> str:
    """Ids are fixed, so that importing again updates the dashboard and does not copy it."""
    return str(uuid.uuid5(uuid.NAMESPACE_OID, "/".join(["pyhousing", *names])))


def write_bundle(connection: Connection, warehouse: Path, bundle: Path) -> None:
    rows: list[list[dict[str, Any]]] = yaml.safe_load(_DEFINITION.read_text(encoding="utf-8"))["rows"]
    charts = [chart for row in rows for chart in row]
    database = {
        "database_name": "pyhousing",
        "sqlalchemy_uri": f"duckdb:///{warehouse.as_posix()}?access_mode=read_only",
        "expose_in_sqllab": True,
        "extra": {},
        "uuid": _id("database"),
    }
    files: dict[str, dict[str, Any]] = {
        "metadata": {"type": "Dashboard"},
        "databases/pyhousing": database,
        "dashboards/housing": _dashboard(connection, rows),
    }
    files |= {
        f"datasets/pyhousing/{chart['table']}": _dataset(connection, chart["table"]) for chart in charts
    }
    files |= {f"charts/chart_{number}": _chart(chart) for number, chart in enumerate(charts)}
    with zipfile.ZipFile(bundle, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(f"pyhousing/{name}.yaml"), yaml.safe_dump(content | _VERSION))


def _dataset(connection: Connection, table: str) -> dict[str, Any]:
    columns = [
        {"column_name": name, "type": kind, "is_dttm": kind == "DATE", "groupby": True, "filterable": True}
        for name, kind in column_types(connection, f"from {table}").items()
    ]
    return {
        "table_name": table,
        "columns": columns,
        "metrics": [],
        "uuid": _id(table),
        "database_uuid": _id("database"),
    }


def _chart(chart: dict[str, Any]) -> dict[str, Any]:
    if "lines" in chart:
        metrics = [
            {"expressionType": "SQL", "sqlExpression": sql, "label": label, "hasCustomLabel": True}
            for label, sql in chart["lines"].items()
        ]
        params = {
            "viz_type": "echarts_timeseries_line",
            "x_axis": chart["x"],
            "groupby": chart["series"],
            "metrics": metrics,
        }
        params |= {"limit": 12, "row_limit": 50_000, "truncateYAxis": True, "show_legend": True}
    else:
        params = {
            "viz_type": "table",
            "query_mode": "raw",
            "all_columns": chart["columns"],
            "order_by_cols": [json.dumps([name, True]) for name in chart.get("order", [])],
            "row_limit": 1000,
            "show_cell_bars": False,
            "column_config": {name: {"d3NumberFormat": ",.4~f"} for name in chart["columns"]},
        }
    return {
        "slice_name": chart["title"],
        "viz_type": params["viz_type"],
        "params": params,
        "uuid": _id("chart", chart["title"]),
        "dataset_uuid": _id(chart["table"]),
    }


def _dashboard(connection: Connection, rows: list[list[dict[str, Any]]]) -> dict[str, Any]:
    """Only charts whose table has rows are shown. The layout and the filters know them by number."""
    numbers = count(1)
    shown = [
        {
            next(numbers): chart
            for chart in row
            if connection.execute(f"from {chart['table']} limit 1").fetchall()
        }
        for row in rows
    ]
    charts = {number: chart for row in shown for number, chart in row.items()}
    filters = [_filter(column, charts) for column in _FILTERS]
    return {
        "dashboard_title": "Housing market",
        "slug": "pyhousing",
        "uuid": _id("dashboard"),
        "position": _layout([row for row in shown if row]),
        "metadata": {"native_filter_configuration": [each for each in filters if each]},
    }


def _layout(rows: list[dict[int, dict[str, Any]]]) -> dict[str, Any]:
    layout: dict[str, Any] = {"DASHBOARD_VERSION_KEY": "v2"}

    def add(name: str, kind: str, parents: list[str], **meta: Any) -> list[str]:
        """Return the path from the root to the new node."""
        layout[name] = {"id": name, "type": kind, "parents": parents, "children": [], "meta": meta}
        if parents:
            layout[parents[-1]]["children"].append(name)
        return [*parents, name]

    grid = add("GRID_ID", "GRID", add("ROOT_ID", "ROOT", []))
    for position, row in enumerate(rows):
        path = add(f"ROW-{position}", "ROW", grid, background="BACKGROUND_TRANSPARENT")
        for number, chart in row.items():
            size = {"width": 12 // len(row), "height": 55}
            add(f"CHART-{number}", "CHART", path, chartId=number, uuid=_id("chart", chart["title"]), **size)
    return layout


def _filter(column: str, charts: dict[int, dict[str, Any]]) -> dict[str, Any] | None:
    name, table = _FILTERS[column]
    excluded = [number for number, chart in charts.items() if column not in chart.get("filters", [])]
    if len(excluded) == len(charts):
        return None
    return {
        "id": f"NATIVE_FILTER-{column}",
        "type": "NATIVE_FILTER",
        "name": name,
        "filterType": "filter_select",
        "targets": [{"datasetUuid": _id(table), "column": {"name": column}}],
        "controlValues": {"multiSelect": True, "searchAllOptions": True},
        "defaultDataMask": {"extraFormData": {}, "filterState": {}, "ownState": {}},
        "cascadeParentIds": [],
        "scope": {"rootPath": ["ROOT_ID"], "excluded": excluded},
    }
