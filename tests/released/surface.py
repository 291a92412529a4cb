"""Print the public surface, an item a line. Run in a release's folder, it writes that release's `<commit>.txt`."""

import dataclasses
import inspect
import re
import typing
from pathlib import Path
from pkgutil import resolve_name
from tempfile import TemporaryDirectory

import duckdb
import yaml

import pyhousing
from pyhousing.cli import commands
from pyhousing.running.config.housing import Config

ROOT = Path(pyhousing.__file__).parents[1]
FUNCTIONS = """
    hedonic.fit.fit_hedonic indices.classic.fit_classic indices.trends.gibbs.fit_gibbs
    indices.trends.marginal.fit_marginal spatial.estimators.fit_spatial submarkets.fit.find_submarkets
    market.simulation.simulate study.measures.run_cell running.run.run run load
"""


def classes_in(annotation):
    if typing.get_origin(annotation) is None and getattr(annotation, "__module__", "").startswith(
        "pyhousing"
    ):
        yield annotation
    for argument in annotation if isinstance(annotation, list) else typing.get_args(annotation):
        yield from classes_in(argument)


def choices_in(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        yield from typing.get_args(annotation)
    elif not isinstance(annotation, str):
        for argument in typing.get_args(annotation):
            yield from choices_in(argument)


def keys(section, path):
    for name, field in section.model_fields.items():
        default = field.get_default(call_default_factory=True)
        yield f"key {path}{name}" + f" = {default}" * isinstance(default, str | int | float | list)
        yield from (f"choice {path}{name}: {choice}" for choice in choices_in(field.annotation))
        for child in classes_in(field.annotation):
            yield from keys(child, f"{path}{name}.")


def call(path):
    parameters = inspect.signature(resolve_name(path)).parameters.values()
    return f"python {path}({', '.join(each.name + '=' * (each.default is not each.empty) for each in parameters)})"


def calls():
    waiting, seen = [f"pyhousing.{name}" for name in FUNCTIONS.split()], set()
    for path in waiting:
        if path not in seen:
            seen.add(path)
            yield call(path)
            found = resolve_name(path)
            hints = typing.get_type_hints(
                found if dataclasses.is_dataclass(found) or inspect.isfunction(found) else found.__init__
            )
            waiting += [
                f"{each.__module__}.{each.__name__}" for hint in hints.values() for each in classes_in(hint)
            ]


def public_names():
    """What `import pyhousing` offers: its errors with their bases, and all that a `Results` has."""
    for name in pyhousing.__all__:
        if inspect.isclass(found := getattr(pyhousing, name)) and issubclass(found, Exception):
            yield from (f"error {name} is a {base.__name__}" for base in found.__mro__[1:-2])
    with TemporaryDirectory() as folder:
        duckdb.connect(file := Path(folder, "housing.duckdb")).close()
        with pyhousing.load(file) as results:
            for name in (name for name in dir(results) if not name.startswith("_")):
                is_method = callable(getattr(results, name))
                yield call(f"pyhousing.Results.{name}") if is_method else f"attribute Results.{name}"


def dbt_vars():
    """The config's sections and the vars in docs/dbt.md, where a macro names them."""
    macros = "".join(file.read_text() for file in ROOT.glob("dbt_project/macros/**/*.sql"))
    documented = re.findall(r"`(pyhousing_\w+)", (ROOT / "docs/dbt.md").read_text())
    for name in ["pyhousing", *Config.model_fields, *documented]:
        if re.search(f"['\"](pyhousing_)?{name.removeprefix('pyhousing_')}['\"]", macros):
            yield f"var {name}"


def items():
    yield from keys(Config, "")
    for name, command in commands.commands.items():
        yield from (f"flag {name} {flag}" for parameter in command.params for flag in parameter.opts)
    for file in ROOT.glob("dbt_project/models/marts/**/[!_]*.yml"):
        (model,) = yaml.safe_load(file.read_text())["models"]
        for place, column in enumerate(model["columns"]):
            yield f"column {model['name']} {place} {column['name']} {column['data_type']}"
    yield from (f"query {file.stem}" for file in ROOT.glob("sql/*.sql"))
    for macro in re.findall(
        r"(?s)create (?:or replace )?macro (.*?) as\s", (ROOT / "sql/macros/lookups.sql").read_text()
    ):
        yield f"macro {' '.join(macro.split())}"
    yield from calls()
    yield from public_names()
    yield from dbt_vars()


if __name__ == "__main__":
    print(*sorted(set(items())), sep="\n")
