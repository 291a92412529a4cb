"""Loading housing.yml, and explaining what is wrong with it."""

import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from pyhousing.core.config import Section
from pyhousing.errors import ConfigError, suggest
from pyhousing.running.config.housing import Config
from pyhousing.running.config.passwords import holds_password, keys_with_passwords

_Section = TypeVar("_Section", bound=Section)


def parse_config(values: Any, origin: str) -> Config:
    for key in keys_with_passwords(values):
        raise ConfigError(
            f"{origin}: {key or 'it'} holds a password, which logs and `runs` would show. "
            "Remove it, and set PGPASSWORD or use ~/.pgpass."
        )
    if not isinstance(values, dict):
        raise ConfigError(f"{origin} must hold a `sales:` section. `pyhousing init FILE` writes one.")
    return parse_section(Config, values, origin)


def parse_section(kind: type[_Section], values: Any, origin: str) -> _Section:
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        problems = dict.fromkeys(_explain(problem, values) for problem in error.errors())
        raise ConfigError("\n".join(f"{origin}: {problem}" for problem in problems)) from None


def load_vars(path: Path) -> dict[str, Any]:
    return as_vars(read_yaml(path), str(path), path.absolute().parent)


def as_vars(values: Any, origin: str, folder: Path) -> dict[str, Any]:
    """Check a config whose paths start from `folder`, and return it as dbt vars that work from anywhere."""
    config = parse_config(values, origin)
    return {**values, "base_dir": str(folder / config.base_dir)}


def read_yaml(path: Path) -> Any:
    try:
        return yaml.load(path.read_bytes(), _UniqueKeyLoader)
    except OSError as error:
        raise ConfigError(
            f"Cannot read {path}: {error.strerror}. Give the config's path, "
            "or write one with `pyhousing init FILE`."
        ) from None
    except (yaml.YAMLError, ValueError) as error:
        problem = str(error).replace('"<byte string>"', path.name)
        if re.search("(?i)postgres|password", text := path.read_text("latin-1")) or holds_password(text):
            # The parser quotes a piece of the line, which may hold a password.
            problem = re.sub(r":\n.*\n *\^", "", problem)
        raise ConfigError(f"{path} is not valid YAML in UTF-8: {problem}") from None


class _UniqueKeyLoader(yaml.SafeLoader):
    """YAML lets a repeated key replace the first, which would lose a fit without a word."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise ValueError(f"line {key.start_mark.line + 1} repeats the key '{key.value}'.")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _explain(problem: ErrorDetails, values: Any) -> str:
    key = _key_path(problem, values)
    context = problem.get("ctx", {})
    match problem["type"]:
        case "missing":
            message = "this key is required."
        case "value_error":
            message = str(context["error"])
        case "union_tag_not_found":
            message = "give a method, such as `method: bmn`."
        case "union_tag_invalid":
            methods = context["expected_tags"].replace("'", "").split(", ")
            message = f"unknown method '{context['tag']}'. {suggest(context['tag'], methods)}"
        case "model_type" | "model_attributes_type" | "dict_type":
            message = f"expected keys and values, not {problem['input']!r}."
        case _:
            message = f"{problem['msg'].removeprefix('Input ')}, not {problem['input']!r}."
    return f"{key}: {message}" if key else message


def _key_path(problem: ErrorDetails, values: Any) -> str:
    """Return the keys the user wrote, without the union labels that pydantic puts among them."""
    keys = []
    for part in problem["loc"]:
        if isinstance(values, dict) and part in values:
            keys.append(part)
            values = values[part]
    if problem["type"] == "missing":
        keys.append(problem["loc"][-1])
    return ".".join(map(str, keys))
