"""Keeping dbt's parsed project between runs. Parsing is the largest part of a small run.

dbt's own partial parsing starts over whenever a var changes. Our graph depends only on which analyses are
configured, so one parse serves every config that has the same ones. How a manifest is stored is private to dbt,
so whatever goes wrong with that, the project is parsed.
"""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pyhousing.core.resources import code_digest
from pyhousing.running.registry import analyses_in, models_in

_MOST_FILES = 32


def cached_manifest(variables: dict[str, Any], parse: Callable[[], Any]) -> Any:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    path = Path(home) / "pyhousing" / f"{_key(variables)}.msgpack"
    with suppress(Exception):
        return _read(path)
    manifest = parse()
    with suppress(Exception):
        _write(manifest, path)
    return manifest


def _read(path: Path) -> Any:
    from dbt.contracts.graph.manifest import Manifest
    from dbt.parser.manifest import extended_mashumuro_decoder

    manifest = Manifest.from_msgpack(path.read_bytes(), decoder=extended_mashumuro_decoder)
    manifest.build_flat_graph()
    return manifest


def _write(manifest: Any, path: Path) -> None:
    from dbt.parser.manifest import extended_mashumaro_encoder

    # These hold the vars that were seen while parsing.
    manifest.files = {}
    path.parent.mkdir(parents=True, exist_ok=True)
    for old in sorted(path.parent.iterdir(), key=lambda file: -file.stat().st_mtime)[_MOST_FILES:]:
        old.unlink()
    partial = path.with_suffix(f".{os.getpid()}")
    partial.write_bytes(manifest.to_msgpack(extended_mashumaro_encoder))
    partial.replace(path)


def _key(variables: dict[str, Any]) -> str:
    sections = [analysis.section for analysis in analyses_in(variables)]
    models = [model.name for model in models_in(variables)]
    versions = [version(name) for name in ("dbt-core", "dbt-adapters", "dbt-duckdb")]
    return hashlib.sha256(repr([sections, models, versions, code_digest()]).encode()).hexdigest()[:32]
