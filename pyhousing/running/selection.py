"""`--select`: taking some sections from the config, and the others as the last run had them.

The others' fits are then unchanged, so they are reused like any other.
"""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml

from pyhousing.core.resources import WAREHOUSE
from pyhousing.core.sqltext import Connection, scalar
from pyhousing.errors import ConfigError
from pyhousing.results import Results
from pyhousing.running.config import SECTIONS


class Selection:
    def __init__(self, variables: dict[str, Any], sections: Collection[str], output: Path) -> None:
        if not (output / WAREHOUSE).is_file():
            raise ConfigError(
                f"--select keeps results from {output / WAREHOUSE}, which is not there. Run without it first."
            )
        if absent := [name for name in sections if not variables.get(name)]:
            raise ConfigError(f"--select {absent[0]}: the config has no such section.")
        with Results(output) as last_run:
            _, (text, self._fingerprint) = last_run.rows("select config, input_fingerprint from runs")
        last = yaml.safe_load(text)
        for key in ("sales", "cleaning", "schools"):
            if last.get(key) != variables.get(key):
                raise _refusal(f"`{key}`")
        # A study that takes its sizes from a hedonic fit goes with that fit.
        is_tied = any(
            study and study.get("sizes_from") for study in (variables.get("studies") or {}).values()
        )
        tied = {"hedonic", "studies"} if is_tied and {"hedonic", "studies"} & set(sections) else set()
        self.variables = variables | {
            name: last.get(name) for name in SECTIONS if name not in {*sections, *tied}
        }

    def check(self, connection: Connection) -> None:
        """Refuse other sales than the last run's, which would change the sections that were not selected."""
        if scalar(connection, "select input_fingerprint from runs") != self._fingerprint:
            raise _refusal("the input")


def _refusal(what: str) -> ConfigError:
    return ConfigError(
        f"The other results cannot be kept, as {what} changed since the last run. Run without --select."
    )
