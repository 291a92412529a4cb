"""Valuing homes from a published warehouse, or from a dbt project's own `valuation_models`."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from threading import Lock
from typing import TYPE_CHECKING, Any

import duckdb

from pyhousing.core.sqltext import Connection, literal
from pyhousing.errors import HousingError, some, suggest
from pyhousing.reading.frames import as_arrow
from pyhousing.valuation.adapter.pieces import UnreadableModel, read_stream

if TYPE_CHECKING:
    import polars

    from pyhousing.valuation.adapter.valuer import Valuer, Values


class Valuers:
    """The valuations of the database `housing`. Each is loaded when it is first used."""

    def __init__(self) -> None:
        self._loaded: dict[str | None, tuple[Valuer, list[str]]] = {}
        self._lock = Lock()

    def value(
        self, connection: Connection, homes: Any, fit: str | None, as_of: date | str | None, explain: bool
    ) -> "Values":
        with self._lock:
            if fit not in self._loaded:
                query = "select fit_name from housing.fits where method = 'valuation' and status != 'failed' order by 1"
                name = _chosen_fit([name for (name,) in connection.sql(query).fetchall()], fit)
                self._loaded[fit] = self._loaded[name] = self._loaded.get(name) or _load(connection, name)
        valuer, told = self._loaded[fit]
        found = valuer.value(connection, homes, as_of, explain)
        return replace(found, warnings=told + found.warnings)


def _chosen_fit(names: list[str], fit: str | None) -> str:
    """Return the valuation that is asked for, or else the only one."""
    if not names:
        raise HousingError("There is no valuation to value homes with. Add one under `valuations`, and run.")
    if fit is None and len(names) > 1:
        raise HousingError(f"There are several valuations: {some(names, 20)}. Choose one with `fit`.")
    if fit is not None and fit not in names:
        raise HousingError(f"There is no valuation '{fit}'. {suggest(fit, names)}")
    return fit or names[0]


def _read(connection: Connection, table: str, name: str, known: str | None) -> "Valuer":
    # A large model takes about as long to read as SciPy does to import, so both happen at once.
    with ThreadPoolExecutor(1) as pool:
        stream = pool.submit(read_stream, connection, table, name)
        from pyhousing.valuation.adapter.stored import from_bytes
        from pyhousing.valuation.adapter.valuer import Valuer

        return Valuer(name, from_bytes(stream.result(), name), known)


def _load(connection: Connection, name: str) -> tuple["Valuer", list[str]]:
    known = f"select property_id, features from housing.known_homes where fit_name = {literal(name)}"
    try:
        return _read(connection, "housing.valuation_models", name, known), []
    except UnreadableModel as error:
        # Fitting takes SciPy's slower imports, which valuing does without.
        from pyhousing.valuation.adapter.refit import refit

        try:
            valuer = refit(connection, name)
        except HousingError as reason:
            raise HousingError(f"{error} {reason}") from None
        return valuer, [
            f"{error} It was refitted from the published sales, so its values may differ from `property_values`. "
            "`pyhousing run` stores a model that needs no refit."
        ]


def value_with(models: Any, homes: Any, fit: str | None, as_of: date | str | None, explain: bool) -> "Values":
    """Value homes with the rows of `valuation_models`, given as a frame or a DuckDB relation."""
    table = as_arrow(models, "models")
    if not {"fit_name", "format_version", "piece", "content"} <= set(table.column_names):
        raise HousingError("`models` must be the table valuation_models, with all its columns.")
    with duckdb.connect() as connection:
        connection.register("models", table)
        name = _chosen_fit(sorted(table["fit_name"].unique().to_pylist()), fit)
        try:
            valuer = _read(connection, "models", name, None)
        except UnreadableModel as error:
            raise HousingError(f"{error} Build pyhousing's models again.") from None
        return valuer.value(connection, homes, as_of, explain)


def as_frame(values: "Values") -> "polars.DataFrame":
    """Return the values as a frame, and raise their warnings as Python's, at the line that asked for them."""
    import polars

    for message in values.warnings:
        warnings.warn(message, stacklevel=3)
    return polars.DataFrame(values.table)
