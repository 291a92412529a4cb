"""`--select`: rebuilding some sections, and keeping the others' results from the last run."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml

from pyhousing.core.sqltext import Connection, column_types, literal, scalar
from pyhousing.errors import ConfigError
from pyhousing.indices.history.published import HISTORY_TABLES
from pyhousing.running.config import SECTIONS
from pyhousing.running.plain_types import plain_columns

_FIT_COLUMNS = ("fit_name", "scenario", "neighbor_set")


class Selection:
    def __init__(self, variables: dict[str, Any], sections: Collection[str], previous: Path) -> None:
        if not previous.is_file():
            raise ConfigError(
                f"--select keeps results from {previous}, which is not there. Run without it first."
            )
        if absent := [name for name in sections if not variables.get(name)]:
            raise ConfigError(f"--select {absent[0]}: the config has no such section.")
        # A study that takes its sizes from a hedonic fit needs that fit, and goes stale without it.
        is_tied = any(
            study and study.get("sizes_from") for study in (variables.get("studies") or {}).values()
        )
        tied = {"hedonic", "studies"} if is_tied and {"hedonic", "studies"} & set(sections) else set()
        self._kept = [name for name in SECTIONS if name not in {*sections, *tied}]
        self._previous = previous
        self.variables = {key: value for key, value in variables.items() if key not in self._kept}

    def check(self, connection: Connection) -> None:
        """Attach the last run, and refuse to mix results from different sales."""
        connection.execute(f"attach {literal(self._previous)} as previous (read_only)")
        old, new = (
            connection.execute(f"select version, input_fingerprint, config from {db}.runs").fetchall()[0]
            for db in ("previous", "build")
        )
        self._old_config, self._new_config = yaml.safe_load(old[2]), yaml.safe_load(new[2])
        changed = [
            name for name, a, b in zip(["pyhousing's version", "the input"], old, new, strict=False) if a != b
        ]
        changed += [
            f"`{key}`"
            for key in ("sales", "cleaning", "schools")
            if self._old_config.get(key) != self._new_config.get(key)
        ]
        # This also sees a changed price index, map or score file.
        checksums = [
            scalar(connection, f"select sum(hash(_sale)) from ({plain_columns(connection, table)}) as _sale")
            for table in ("previous.sales", "build.sales")
        ]
        if changed or checksums[0] != checksums[1]:
            raise ConfigError(
                f"The other results would be stale, as {' and '.join(changed) or 'the sales'} changed since the "
                "last run. Run without --select."
            )
        if clash := scalar(
            connection, f"select fit_name from build.fits where fit_name in ({self._kept_fits})"
        ):
            raise ConfigError(
                f"The last run has a fit named '{clash}' in another section. Run without --select."
            )

    @property
    def _kept_fits(self) -> str:
        return f"select fit_name from previous.fits where section in ({', '.join(map(literal, ['', *self._kept]))})"

    def merged(self, connection: Connection, mart: str) -> str:
        """Return a query for the mart with the kept results in it."""
        if mart == "runs":
            config = self._new_config | {
                key: value for key, value in self._old_config.items() if key in self._kept
            }
            text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
            return f"select * replace ({literal(text)} as config) from build.runs"
        if mart == "input_notes":
            return f"from build.{mart} union from previous.{mart} order by source_file, source_row, note"
        # A build reads the whole history, whichever of the indices it adds to.
        if mart in HISTORY_TABLES and not {"indices", "valuations"}.isdisjoint(self.variables):
            return f"from build.{mart}"
        key = next(
            iter(name for name in column_types(connection, f"from build.{mart}") if name in _FIT_COLUMNS),
            None,
        )
        # The last run may be from a release that had no such table.
        query = f"select true from duckdb_tables() where database_name = 'previous' and table_name = '{mart}'"
        if key is None or mart == "sales" or not scalar(connection, query):
            return f"from build.{mart}"
        # A neighbour search is named after a fit, without its k.
        kept = "true" if "spatial" in self._kept else "false"
        condition = (
            kept if key == "neighbor_set" else f"{mart in HISTORY_TABLES} or {key} in ({self._kept_fits})"
        )
        return f"from build.{mart} union all by name from previous.{mart} where {condition}"
