"""The settings by which Superset draws each kind of chart."""

import json
from typing import Any

from pyhousing.core.sqltext import quote
from pyhousing.running.superset.definition import Chart

Settings = dict[str, Any]

_MOST_TABLE_ROWS, _MOST_POINTS, _MOST_LINES = 1_000, 50_000, 8
_DATE, _MONTH = "%-d %b %Y", "%b %Y"
_BLUE, _ORANGE, _BLACK, _PALE_ORANGE = "#1FA8C9", "#E8710A", "#333333", "#FCD9B6"
# Superset draws a band only for a forecast, and knows a line's lower and upper ends by these endings.
_BAND = ("", "__yhat_lower", "__yhat_upper")
# The cells to colour, by their column and first word.
_WARNINGS = [("Caution", "Provisional"), ("Caution", "Doubtful"), ("Status", "failed"), ("Result", "failed")]
_WARNINGS += [("Status", "warning"), ("Verdict", "fails")]
# Series that mean the same on every page.
_COLOURS = dict.fromkeys(["Flagged or provisional", "Flagged", "Provisional"], _ORANGE)
_COLOURS |= {"Unflagged": _BLUE, "Whole market": _BLACK, "Median price": _BLACK}


def settings(chart: Chart) -> Settings:
    kinds = {"number": _number, "table": _table, "lines": _lines, "series": _series, "ranking": _ranking}
    return kinds[chart.kind](chart)


def colours(chart: Chart) -> dict[str, str]:
    """Return colours by the names of series. Superset would give a line and its band different ones."""
    band = chart.y.get("band", []) if chart.kind == "lines" else []
    return _COLOURS | {name + ending: _BLUE for name in band[:1] for ending in _BAND}


def _metric(column: str, label: str = "") -> Settings:
    """Return a column's only value. Where a filter leaves several, a blank is better than a mix of fits."""
    sql = f"case when count({quote(column)}) = 1 then max({quote(column)}) end"
    return {"expressionType": "SQL", "sqlExpression": sql, "label": label or column, "hasCustomLabel": True}


def _number(chart: Chart) -> Settings:
    return {
        "viz_type": "big_number_total",
        "metric": _metric(chart.y),
        "y_axis_format": chart.format,
        "header_font_size": 0.6,
    }


def _table(chart: Chart) -> Settings:
    columns = chart.columns or [name for name in chart.query.columns if name[0].isupper()]
    by_type = {"DOUBLE": {"d3NumberFormat": chart.format}, "DATE": {"d3TimeFormat": _DATE}}
    formats = {name: by_type.get(chart.query.columns[name], {"d3NumberFormat": ",d"}) for name in columns}
    formats |= {name: {"d3NumberFormat": each} for each, names in chart.formats.items() for name in names}
    return {
        "viz_type": "table",
        "query_mode": "raw",
        "all_columns": columns,
        "order_by_cols": [json.dumps([name, True]) for name in chart.order],
        "row_limit": _MOST_TABLE_ROWS,
        "column_config": formats,
        "show_cell_bars": False,
        "allow_render_html": False,
        "conditional_formatting": [
            {"column": column, "operator": "begins with", "targetValue": word, "colorScheme": _PALE_ORANGE}
            for column, word in _WARNINGS
            if column in columns
        ],
    }


def _axes(chart: Chart) -> Settings:
    return {
        "x_axis": chart.x,
        "x_axis_time_format": _MONTH,
        "tooltipTimeFormat": _MONTH,
        "y_axis_format": chart.format,
        "row_limit": _MOST_POINTS,
        "rich_tooltip": True,
        "showTooltipTotal": False,
        "showTooltipPercentage": False,
        "show_legend": True,
    }


def _lines(chart: Chart) -> Settings:
    """Draw `y`'s `band` (a figure and its two ends) and `lines`, or its `bars`, with its `dots` over them."""
    marks = chart.y
    band = marks.get("band", [])
    first = [_metric(column, band[0] + ending) for column, ending in zip(band, _BAND, strict=False)]
    first += map(_metric, marks.get("lines", []) + marks.get("bars", []))
    return _axes(chart) | {
        "viz_type": "mixed_timeseries",
        "metrics": first,
        "groupby": [chart.by] if chart.by else [],
        "seriesType": "bar" if "bars" in marks else "line",
        "stack": "bars" in marks,
        "truncateYAxis": "bars" not in marks,
        "truncate_metric": True,
        "metrics_b": [*map(_metric, marks["dots"])],
        "groupby_b": [],
        "seriesTypeB": "scatter",
        "markerSizeB": 8,
        "row_limit_b": _MOST_POINTS,
        "y_axis_format_secondary": chart.format,
        "legendOrientation": "right" if chart.by else "top",
    }


def _series(chart: Chart) -> Settings:
    """Draw a line for each value of `by`. If the query has a `weight`, only the heaviest few are drawn."""
    found = _axes(chart) | {
        "viz_type": "echarts_timeseries_line",
        "metrics": [_metric(chart.y)],
        "groupby": [chart.by],
        "truncateYAxis": True,
        "truncate_metric": True,
    }
    if "weight" in chart.query.columns:
        weight = {"expressionType": "SQL", "sqlExpression": "max(weight)", "label": "Largest weight"}
        found |= {"limit": _MOST_LINES, "timeseries_limit_metric": weight, "order_desc": True}
    return found


def _ranking(chart: Chart) -> Settings:
    return _axes(chart) | {
        "viz_type": "echarts_timeseries_bar",
        "orientation": "horizontal",
        "metrics": [_metric(chart.y)],
        "groupby": [chart.by],
        "stack": "Stack",
        "x_axis_sort": "sum",
        "x_axis_sort_asc": True,
        "truncate_metric": True,
    }
