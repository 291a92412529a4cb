"""The dbt vars as a config, without those that are the user's own."""

from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

import yaml
from pydantic import TypeAdapter, ValidationError

from pyhousing.core.analysis import Analysis
from pyhousing.core.tables import Relation
from pyhousing.indices.history.plan import ReleaseOptions, Storage
from pyhousing.running.config.housing import Config
from pyhousing.running.config.loading import parse_config, parse_section
from pyhousing.running.registry import analyses_in


@dataclass(frozen=True)
class Variables:
    """The row of `housing_vars`."""

    given: dict[str, Any]
    config: Config
    # Top-level vars that have one of our names, and whether each was taken for ours.
    shared_names: dict[str, bool] = field(default_factory=dict)
    relation: str | None = None
    # Under `dbt run --empty`.
    is_empty: bool = False
    # The tables that may hold an earlier run's fits.
    earlier_fits: list[str] = field(default_factory=list)
    # By index, `aggregate.stock.relation` as dbt resolved it.
    stock_relations: dict[str, str] = field(default_factory=dict)
    # The tables in which the last run published its releases, and where `pyhousing run` wants a new one held.
    published_releases: dict[str, str] = field(default_factory=dict)
    pending_release: str | None = None
    release_options: str = "{}"
    # What `pyhousing run` found before it called dbt.
    warnings: list[str] = field(default_factory=list)

    @property
    def analyses(self) -> list[Analysis]:
        """The analyses to plan. Asking to reopen a release plans the history, which says if there is none."""
        return analyses_in(self.given | ({"index_history": True} if self.release.reopen else {}))

    @property
    def history(self) -> Storage:
        pending = Path(self.pending_release) if self.pending_release else None
        return Storage(
            None if self.is_empty else self.config.history_folder, self.published_releases, pending
        )

    @property
    def release(self) -> ReleaseOptions:
        return parse_section(ReleaseOptions, yaml.safe_load(self.release_options), "dbt vars")


def read_variables(housing_vars: Relation) -> Variables:
    ((text, *rest),) = housing_vars.select(
        "vars, relation, is_empty, earlier_fits, stock_relations, published_releases, pending_release, "
        "release_options, warnings"
    ).fetchall()
    return Variables(*_ours(text), *rest)


@lru_cache(1)
def _ours(text: str) -> tuple[dict[str, Any], Config, dict[str, bool]]:
    found = yaml.safe_load(text)
    taken = {key: _is_a_section(key, value) for key, value in found["top_level"].items()}
    given = found["own"] | {key: value for key, value in found["top_level"].items() if taken[key]}
    return given, parse_config(given, "dbt vars"), taken


def _is_a_section(key: str, value: object) -> bool:
    if key == "index_history":
        return isinstance(value, bool | str)
    try:
        TypeAdapter(cast(Any, Config.model_fields[key].annotation)).validate_python(value)
    except ValidationError:
        return False
    return isinstance(value, dict)
