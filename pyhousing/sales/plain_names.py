"""Naming a term in a message as the user knows it, without the SQL that only fills its gaps."""

import re
from collections.abc import Iterable

from pyhousing.errors import some

_QUOTED = r'"(?:[^"]|"")*"'
_COLUMN = rf"(?:{_QUOTED}|\w+)"
_IS_KNOWN = rf"(?:({_COLUMN}) > 0|isfinite\(({_COLUMN}) \+ 0\.0\))"
# In order: each sees what those before it left.
_PLAINER = [
    (rf"({_COLUMN})::varchar\b", r"\1"),
    (rf"\bcoalesce\(({_COLUMN}), ''\)", r"\1"),
    (rf"\bif\((?:\({_IS_KNOWN}\) is true|{_IS_KNOWN}), ({_COLUMN}|ln\({_COLUMN}\)), (?:0|null)\)", r"\5"),
    (rf"\({_IS_KNOWN}\) is true", r"whether \1\2 is known"),
    (rf'(?<![\w"])({_COLUMN}) \* \1(?![\w"])', r"\1 squared"),
]


def plain_name(term: str) -> str:
    """Return a term without the guards that `init` writes around a column: `if(age > 0, age, null)` is `age`."""
    for pattern, replacement in _PLAINER:
        term = re.sub(pattern, replacement, term)
    return re.sub(_QUOTED, lambda name: name[0][1:-1].replace('""', '"'), term)


def some_terms(terms: Iterable[str]) -> str:
    """List the first few terms by their plain names."""
    return some(map(plain_name, terms))
