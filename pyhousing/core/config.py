"""Building blocks shared by the config's sections."""

import re
from collections.abc import Collection, Mapping
from datetime import date
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from pyhousing.errors import suggest


class Section(BaseModel):
    # A key's docstring is its text in docs/config.md. Reading those, or building each class's validator on its own,
    # would double the time that the config takes to import.
    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        for key in values:
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'. {suggest(str(key), cls.model_fields)}")
        # A key with nothing after it, as when its lines are commented out, means the default.
        return {key: value for key, value in values.items() if value is not None}


class Settings(Section):
    """One fit's settings. An analysis overrides the methods that apply to it."""

    @property
    def method_name(self) -> str:
        """What the `method` column of `fits` says."""
        raise NotImplementedError

    @property
    def needs_sales(self) -> bool:
        return True

    @property
    def needs_coordinates(self) -> bool:
        return False

    def fit_names(self, name: str) -> Collection[str]:
        """Return the names of the fits that these settings give."""
        return [name]

    def key_expressions(self) -> list[str | None]:
        """Return its expressions that name homes, people and groups. Their columns are read as labels."""
        return []

    def tables(self) -> dict[str, Any]:
        """Return the `TableOptions` of each further input that it reads, by their dotted key."""
        return {}

    def check_against(self, name: str, sections: Mapping[str, Any]) -> None:
        """Raise a ValueError if it does not agree with the rest of the config."""


def listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def first_day(value: Any) -> Any:
    """Read 2015, 2015-03 and 2015Q2 as the first day of that year, month or quarter."""
    match = re.fullmatch(r"(\d{4})(?:-(\d\d?)|[- ]?[Qq]([1-4]))?", str(value))
    if not match:
        return value
    year, month, quarter = match.groups()
    return date(int(year), int(quarter) * 3 - 2 if quarter else int(month or 1), 1)


def _whole_date(value: Any) -> Any:
    if isinstance(value, int | float) or (isinstance(value, str) and len(value) < len("2016-11-15")):
        raise ValueError("write the whole date, such as 2016-12-31.")
    return value


def is_postgres(database: str) -> bool:
    return database.startswith(("postgresql://", "postgres://"))


Names = Annotated[list[str], BeforeValidator(listed)]
Day = Annotated[date, BeforeValidator(first_day)]
WholeDate = Annotated[date, BeforeValidator(_whole_date)]
