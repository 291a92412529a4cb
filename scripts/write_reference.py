"""Write docs/config.md from the config's schema, and docs/tables.md from the marts' dbt descriptions."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from pyhousing.core.config import Section, Settings
from pyhousing.core.resources import DBT_PROJECT

DOCS = Path(__file__).resolve().parent.parent / "docs"
GENERATED = "<!-- Written by `make docs`. Edit the source, not this page. -->"


def config_page() -> str:
    # A run does without the keys' docstrings, so they are asked for before the sections are imported.
    Section.model_config["use_attribute_docstrings"] = Settings.model_config["use_attribute_docstrings"] = (
        True
    )
    from pyhousing.running.config.housing import Config

    lines = [
        "# Config reference",
        "",
        GENERATED,
        "",
        "`housing.yml` holds the package's dbt vars. An unknown key is an error. Where a key takes a list of",
        "names, one name may stand alone. A column may be named in any case and spacing, or be a DuckDB SQL",
        "expression. Expressions are trusted code, as dbt models are: run only configs that you trust. They",
        "may not call `random()`; to sample, use a hash, as in `hash(sale_id) % 10 = 0`.",
    ]
    return "\n".join([*lines, *_section(Config, "", {})]) + "\n"


def _section(model: type[BaseModel], path: str, shown: dict[str, str]) -> Iterator[str]:
    methods = get_args(model.model_fields["method"].annotation) if "method" in model.model_fields else ()
    title = (f"`{path}`" if path else "Top level") + (f" with method {', '.join(methods)}" if methods else "")
    yield from ["", f"## {title}", ""]
    repeated: dict[str, list[str]] = {}
    own = {}
    for name, field in model.model_fields.items():
        signature = f"{name} {field.description} {_default(field)}"
        if shown.setdefault(signature, title) == title:
            own[name] = field
        else:
            repeated.setdefault(shown[signature], []).append(f"`{name}`")
    for other, names in repeated.items():
        yield from [f"As under {other}: {', '.join(names)}.", ""]
    yield from ["| Key | Default | Meaning |", "|---|---|---|"] if own else ["It has no other keys."]
    for name, field in own.items():
        yield f"| `{name}` | {_default(field)} | {_cell(field.description)} |"
    for name, field in own.items():
        is_named = str(field.annotation).startswith("dict")
        for child in _models_in(field.annotation):
            yield from _section(child, f"{path}.{name}".lstrip(".") + ".<name>" * is_named, shown)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value in (None, [], {}) or isinstance(value, BaseModel) or "Default:" in str(field.description):
        return ""
    return f"`{yaml.safe_dump([value], default_flow_style=True, width=200).strip()[1:-1]}`"


def _cell(text: str | None) -> str:
    if not text:
        raise ValueError("Every key and column needs a description.")
    return " ".join(text.split()).replace("|", "\\|")


def tables_page() -> str:
    lines = [
        "# Table reference",
        "",
        GENERATED,
        "",
        "Every table is in schema `main` of `housing.duckdb`, and in `parquet/<table>.parquet`. A table",
        "whose analysis is not configured is there, typed and empty.",
    ]
    for path in sorted((DBT_PROJECT / "models" / "marts").glob("*/*.yml"), key=lambda path: path.name):
        (model,) = yaml.safe_load(path.read_text(encoding="utf-8"))["models"]
        lines += ["", f"## {model['name']}", "", _cell(model["description"]), ""]
        lines += ["| Column | Type | Meaning |", "|---|---|---|"]
        for column in model["columns"]:
            lines.append(f"| `{column['name']}` | {column['data_type']} | {_cell(column['description'])} |")
    return "\n".join(lines) + "\n"


def main(check: bool) -> int:
    pages = {DOCS / "config.md": config_page(), DOCS / "tables.md": tables_page()}
    if not check:
        for path, text in pages.items():
            path.write_text(text, encoding="utf-8")
    stale = [path.name for path, text in pages.items() if path.read_text(encoding="utf-8") != text]
    if stale:
        print(f"Out of date: {', '.join(stale)}. Run `make docs`.")
    return len(stale)


if __name__ == "__main__":
    sys.exit(main(check="--check" in sys.argv))
