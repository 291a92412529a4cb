"""Expressions that mean one thing in R, Stata or fixest and another in SQL. They still run, with a warning."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from pyhousing.core.sqltext import parse_tree

_POWERS = {"^", "**"}
_CROSSING = {*_POWERS, "+", "*"}


def formula_warnings(expression: str, is_key: bool) -> Iterator[str]:
    """Yield a warning for each way in which an expression may not mean what its author expects.

    A key names groups, as under `absorb` or `cluster`. Parentheses around it say that it is meant as it stands.
    """
    # Parsing is slow, and most expressions have nothing that could matter.
    if not re.search(r"(?i)log|[\^*+,]", expression) or not (tree := parse_tree(expression)):
        return
    if any(_is_call(node, "log") and len(_arguments(node)) == 1 for node in _nodes(tree)):
        yield f"log() in '{expression}' has base 10. Write ln() for the natural log, or log10() if you mean it."
    if _is_enclosed(expression):
        return
    if is_key and _joins_columns(tree, _CROSSING):
        yield (
            f"'{expression}' is arithmetic on the columns' values, so different combinations can merge. Write (a, b) "
            "for the combinations of a and b, and the list [a, b] for each on its own."
        )
    elif _joins_columns(tree, _POWERS) and all(each["class"] == "COLUMN_REF" for each in _arguments(tree)):
        names = ", ".join(each["column_names"][-1] for each in _arguments(tree))
        yield f"'{expression}' is a power. For an interaction, write `interactions: [[{names}]]`."
    elif is_key and _is_call(tree, "row") and not expression.lstrip().lower().startswith("row"):
        yield (
            f"'{expression}' is taken for the columns' combinations. Write ({expression}) if you mean that, or the "
            f"list [{expression}] for each on its own."
        )


def _is_enclosed(expression: str) -> bool:
    shape = expression.strip()
    while (simpler := re.sub(r"\([^()]*\)", "@", shape)) != shape:
        shape = simpler
    return shape == "@"


def _is_call(node: dict[str, Any], *names: str) -> bool:
    return node.get("class") == "FUNCTION" and node["function_name"].lower() in names


def _arguments(node: dict[str, Any]) -> list[dict[str, Any]]:
    return [each["expression"] for each in node["arguments"]] if "arguments" in node else node["children"]


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict):
        yield tree
    if isinstance(tree, dict | list):
        for child in tree.values() if isinstance(tree, dict) else tree:
            yield from _nodes(child)


def _joins_columns(node: dict[str, Any], operators: Collection[str]) -> bool:
    """Whether these operators join only columns, or named functions of columns."""

    def is_operand(each: dict[str, Any]) -> bool:
        if each["class"] == "FUNCTION" and not each["is_operator"]:
            return any(inner.get("class") == "COLUMN_REF" for inner in _nodes(each))
        return each["class"] == "COLUMN_REF" or _joins_columns(each, operators)

    return _is_call(node, *operators) and len(_arguments(node)) > 1 and all(map(is_operand, _arguments(node)))
