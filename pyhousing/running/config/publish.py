"""The `publish` section: a PostgreSQL schema that also gets the tables."""

import warnings

from pydantic import Field, field_validator

from pyhousing.core.config import Section, is_postgres

# PostgreSQL cuts a longer name.
MOST_NAME_BYTES = 63

with warnings.catch_warnings():
    # pydantic has a deprecated method of that name.
    warnings.filterwarnings("ignore", 'Field name "schema"')

    class Publish(Section):
        database: str
        """Such as `postgresql://user@host/name`. The password comes from PGPASSWORD or ~/.pgpass."""
        schema: str = Field(default="housing", min_length=1)  # type: ignore[assignment]
        """The schema of the tables. It is created if need be."""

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
