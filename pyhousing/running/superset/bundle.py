"""Writing the zip file that Superset imports.

An import replaces the dashboard, but skips any chart, dataset or database whose id Superset already knows. So the
dashboard's id is fixed, and each of the others has an id made from its content.
"""

import uuid
import zipfile
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from pyhousing.core.sqltext import Connection
from pyhousing.running.superset.address import Address
from pyhousing.running.superset.charts import Settings, colours, settings
from pyhousing.running.superset.definition import Chart, Filter, Page, Query, read_pages

_GRID_COLUMNS, _NOTE_HEIGHT = 12, 9
_ID_CHARACTERS_IN_A_NAME = 8
# The one in C is several times faster, but not every PyYAML has it.
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def write_bundle(connection: Connection, address: Address, path: Path) -> None:
    """Write a dashboard of the tables in `connection`, which Superset will read at `address`."""
    bundle = _Bundle(address)
    for page in read_pages(connection):
        bundle.add_page(page)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in bundle.files.items():
            text = yaml.dump(content | {"version": "1.0.0"}, Dumper=_DUMPER)
            archive.writestr(zipfile.ZipInfo(f"pyhousing/{name}.yaml"), text)


def _id(content: object) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, f"pyhousing/{content}"))


def _unique(name: str, content: object) -> str:
    """Return a name that changes with the content. Superset may refuse one that it has, even in another database."""
    return f"{name}_{_id(content)[:_ID_CHARACTERS_IN_A_NAME]}"


class _Bundle:
    def __init__(self, address: Address) -> None:
        self._layout: Settings = {"DASHBOARD_VERSION_KEY": "v2"}
        self._filters: list[Settings] = []
        self._colours: dict[str, str] = {}
        self._numbers = count(1)
        self._tabs = self._place("TABS", self._place("ROOT", [], "ROOT_ID"))
        metadata = {
            "native_filter_configuration": self._filters,
            "filter_bar_orientation": "HORIZONTAL",
            # A click on a chart would filter other pages, unseen.
            "cross_filters_enabled": False,
            "label_colors": self._colours,
        }
        dashboard = {"dashboard_title": "Housing market", "slug": "pyhousing", "uuid": _id("dashboard")}
        self.files: dict[str, Settings] = {
            "metadata": {"type": "Dashboard"},
            "dashboards/housing": dashboard | {"position": self._layout, "metadata": metadata},
        }
        database = {
            "database_name": _unique("pyhousing", address.uri),
            "sqlalchemy_uri": address.uri,
            "expose_in_sqllab": True,
            "allow_csv_upload": False,
            "extra": {},
        }
        self._home = {"database_uuid": self._add("databases/pyhousing", database), "schema": address.schema}

    def add_page(self, page: Page) -> None:
        tab = self._place("TAB", self._tabs, f"TAB-{page.title}", text=page.title)
        self._place("MARKDOWN", self._row(tab), code=page.note, width=_GRID_COLUMNS, height=_NOTE_HEIGHT)
        charts = {}
        for row in page.rows:
            parents = self._row(tab)
            for chart in row:
                charts[number := next(self._numbers)] = chart
                size: Settings = {"width": _GRID_COLUMNS // len(row), "height": chart.height}
                self._place("CHART", parents, chartId=number, uuid=self._chart(chart, number), **size)
        earlier: list[str] = []
        for each in page.filters:
            excluded = [number for number, chart in charts.items() if each.column not in chart.query.columns]
            name = f"NATIVE_FILTER-{page.title}-{each.column}"
            scope = {"rootPath": tab[-1:], "excluded": excluded}
            self._filters.append(
                self._filter(each) | {"id": name, "scope": scope, "cascadeParentIds": earlier}
            )
            earlier = [*earlier, name]

    def _add(self, name: str, content: Settings) -> str:
        """Add a file, and return its id."""
        self.files[name] = content | {"uuid": _id(content)}
        return self.files[name]["uuid"]

    def _dataset(self, query: Query) -> str:
        columns = [
            {
                "column_name": name,
                "type": kind,
                "is_dttm": kind == "DATE",
                "groupby": True,
                "filterable": True,
            }
            for name, kind in query.columns.items()
        ]
        dataset = {"sql": query.sql, "columns": columns, "metrics": []} | self._home
        return self._add(
            f"datasets/pyhousing/{query.name}", dataset | {"table_name": _unique(query.name, dataset)}
        )

    def _chart(self, chart: Chart, number: int) -> str:
        params = settings(chart)
        self._colours |= colours(chart)
        content = {"slice_name": chart.title, "viz_type": params["viz_type"], "params": params}
        return self._add(f"charts/chart_{number}", content | {"dataset_uuid": self._dataset(chart.query)})

    def _filter(self, menu: Filter) -> Settings:
        is_single = menu.default is not None
        chosen = {
            "extraFormData": {"filters": [{"col": menu.column, "op": "IN", "val": [menu.default]}]},
            "filterState": {"value": [menu.default], "label": menu.default},
        }
        return {
            "type": "NATIVE_FILTER",
            "name": menu.title,
            "filterType": "filter_select",
            "targets": [{"datasetUuid": self._dataset(menu.query), "column": {"name": menu.column}}],
            "controlValues": {
                "multiSelect": not is_single,
                # Despite its name, this makes a value required.
                "enableEmptyFilter": is_single,
                "searchAllOptions": True,
                "creatable": False,
            },
            "defaultDataMask": chosen if is_single else {"extraFormData": {}, "filterState": {}},
        }

    def _row(self, tab: list[str]) -> list[str]:
        return self._place("ROW", tab, background="BACKGROUND_TRANSPARENT")

    def _place(self, kind: str, parents: list[str], name: str = "", **meta: Any) -> list[str]:
        """Add a node to the layout, and return the path to it from the root."""
        name = name or f"{kind}-{len(self._layout)}"
        self._layout[name] = {"id": name, "type": kind, "parents": parents, "children": [], "meta": meta}
        if parents:
            self._layout[parents[-1]]["children"].append(name)
        return [*parents, name]
