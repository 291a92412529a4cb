"""Where Superset finds the published tables."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self
from urllib.parse import unquote, urlencode

from pyhousing.running.config.publish import Publish

_POSTGRES = re.compile(r"(?s)\w+://(?:([^:@/]*)(?::[^/]*)?@)?([^/?]*)/?([^?]*)\??(.*)")
# The connection options that are passed on. Any other could hold a secret, or name a file of this machine.
_OPTIONS = {"host", "hostaddr", "port", "dbname", "user", "service", "target_session_attrs"}
_OPTIONS |= {"sslmode", "gssencmode", "channel_binding"}


@dataclass(frozen=True)
class Address:
    # As SQLAlchemy writes it. It never holds a password.
    uri: str
    schema: str | None = None

    @classmethod
    def of(cls, warehouse: Path, settings: Publish) -> Self:
        """Return the address in PostgreSQL if the run publishes there, and otherwise that of the DuckDB file."""
        if not settings.database:
            return cls(f"duckdb:///{warehouse.as_posix()}?access_mode=read_only")
        # Superset puts the schema between double quotes, and does not escape those in it.
        return cls(_postgres_uri(settings.database), settings.schema.replace('"', '""'))


def _postgres_uri(url: str) -> str:
    """Rewrite a libpq address for SQLAlchemy, without its secrets."""
    ((user, hosts, database, query),) = _POSTGRES.findall(url)
    pairs = (each.partition("=") for each in query.split("&"))
    options = {key: unquote(value) for key, _, value in pairs if key in _OPTIONS}
    # SQLAlchemy takes a list of hosts, or a socket's folder, only as options.
    if re.search("[,%]", hosts):
        names, ports = zip(
            *(re.findall(r"^\[?(.*?)]?(?::(\d+))?$", each)[0] for each in hosts.split(",")), strict=True
        )
        hosts, options = "", {"host": unquote(",".join(names)), "port": ",".join(ports)} | options
    login = f"{user}@" if user else ""
    return f"postgresql://{login}{hosts}/{unquote(database)}?{urlencode(options)}".removesuffix("?")
