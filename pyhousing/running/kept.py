"""Keeping the read, cleaned and paired sales from one run to the next.

They stay in the build's database. The macro `kept_key` then decides, table by table, which are still current.
"""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb

from pyhousing.core.sqltext import Connection
from pyhousing.running.keys import Keys

# A row for each table that depends on the sales alone, with the key under which it was built.
TABLE_KEYS = "build.main.kept_keys"


@dataclass(frozen=True)
class KeptSales:
    output: Path
    keys: Keys

    def restore(self, file: Path) -> None:
        """Move the kept database to `file` if it is of the same input, and delete any other."""
        for kept in self._folder.glob("*.duckdb"):
            if kept.name == self._name(kept):
                shutil.move(kept, file)
        shutil.rmtree(self._folder, ignore_errors=True)

    def store(self, connection: Connection, file: Path) -> None:
        """Drop the rest of the attached database `build`, and move it out of the work folder."""
        query = f"""
            select if(table_type = 'VIEW', 'drop view', 'drop table') || ' build.' || table_schema || '.' || table_name
            from information_schema.tables
            where table_catalog = 'build' and table_name != 'kept_keys'
                and (table_type = 'VIEW' or table_name not in (select name from {TABLE_KEYS}))
        """
        # The run's results do not depend on this, so a full disk here is no reason to lose them.
        with suppress(duckdb.Error, OSError):
            drops = "".join(f"{drop};" for (drop,) in connection.sql(query).fetchall())
            connection.execute(f"use memory; begin; {drops} commit; checkpoint build; detach build")
            if self.keys.still_hold():
                self._folder.mkdir(exist_ok=True)
                shutil.move(file, self._folder / self._name(file))

    @property
    def _folder(self) -> Path:
        return self.output / ".pyhousing" / "sales"

    def _name(self, file: Path) -> str:
        """With its size and time in its name, a file that something else has written to is not used."""
        return f"{self.keys.sales}-{file.stat().st_size}-{file.stat().st_mtime_ns}.duckdb"
