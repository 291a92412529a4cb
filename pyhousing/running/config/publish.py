"""The `publish` section: what a run leaves out, and a PostgreSQL schema that also gets the tables."""

import warnings
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from pyhousing.core.config import Section, is_postgres, listed

# PostgreSQL cuts a longer name.
MOST_NAME_BYTES = 63

SaleTable = Literal[
    "sales",
    "excluded_sales",
    "sale_flags",
    "repeat_sale_pairs",
    "pair_weights",
    "sale_neighbors",
    "comparable_adjustments",
]

with warnings.catch_warnings():
    # pydantic has a deprecated method of that name.
    warnings.filterwarnings("ignore", 'Field name "schema"')

    class Publish(Section):
        omit: Annotated[list[SaleTable], BeforeValidator(listed)] = Field(default_factory=list)
        """Large tables to publish without their rows, which saves time and disk. The report is unchanged."""
        parquet: bool = True
        """Whether each table is also written as a Parquet file."""
        database: str | None = None
        """A PostgreSQL database that also gets the tables, such as `postgresql://user@host/name`.
        The password comes from PGPASSWORD or ~/.pgpass."""
        schema: str = Field(default="housing", min_length=1)  # type: ignore[assignment]
        """The schema of the tables. It is created if need be."""

        @model_validator(mode="after")
        def _schema_has_a_database(self) -> Self:
            if "schema" in self.model_fields_set and not self.database:
                raise ValueError("schema needs `database: postgresql://user@host/name`.")
            return self

        @field_validator("database")
        @classmethod
        def _is_an_address(cls, database: str) -> str:
            if not is_postgres(database):
                raise ValueError("write it as postgresql://user@host:5432/name.")
            return database

        @field_validator("schema")
        @classmethod
        def _is_short_enough(cls, name: str) -> str:
            if (size := len(name.encode())) > MOST_NAME_BYTES:
                raise ValueError(
                    f"it has {size} bytes in UTF-8, and PostgreSQL allows {MOST_NAME_BYTES}. Shorten it."
                )
            return name
