"""The record of what the last run published, which tells the next one what it need not do again."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from pyhousing.running.keys import stamp

_RECORD = Path(".pyhousing", "last_run.json")


@dataclass(frozen=True)
class LastRun:
    key: str | None = None
    # The keys of the published tables that depend on the sales alone.
    table_keys: dict[str, str] = field(default_factory=dict)
    fits: list[str] = field(default_factory=list)
    failed_fits: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, output: Path) -> Self:
        """Return the output's record, or a blank one if it is unreadable or a published file has changed since."""
        try:
            record = json.loads((output / _RECORD).read_bytes())
            stamps = record.pop("stamps")
            return cls(**record) if stamps == _stamps(output, list(stamps)) else cls()
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return cls()

    def write(self, output: Path, files: list[str]) -> None:
        (output / _RECORD).write_text(json.dumps(asdict(self) | {"stamps": _stamps(output, files)}))


def _stamps(output: Path, files: list[str]) -> dict[str, list[int]]:
    return {name: list(stamp(output / name) or []) for name in files}
