"""The named queries in sql/."""

import re

from pyhousing.core.resources import QUERIES
from pyhousing.errors import HousingError, suggest


def named_queries() -> dict[str, str]:
    """Return each named query's question, which is its first line."""
    return {
        path.stem: path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("-- ")
        for path in sorted(QUERIES.glob("*.sql"))
    }


def as_query(sql_or_name: str) -> str:
    name = sql_or_name.removesuffix(".sql")
    if name in named_queries():
        return (QUERIES / f"{name}.sql").read_text(encoding="utf-8")
    if re.fullmatch(r"[\w-]+", name):
        raise HousingError(f"There is no query named '{name}'. {suggest(name, named_queries())} Or give SQL.")
    return sql_or_name
