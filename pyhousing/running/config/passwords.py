"""Finding a password in a config, which dbt would log and `runs` would publish.

The macro `holds_password` applies the same rules under plain dbt, before any Python runs.
"""

import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

_PASSWORD_KEY = r"(password|passwd|pwd)\s*="
# What tells a connection string from a SQL expression, in which `pwd = 1` is harmless.
_CONNECTION = r"://|jdbc:|\b(host|hostaddr|server|dbname|database|user|username|user id|uid)\s*="
# `user:password@`. A colon before a port or after a drive's letter is not that.
_LOGIN = r"[^/@:]*:(?!\d+/|//|\\).*@"


def keys_with_passwords(value: Any, *keys: object) -> Iterator[str]:
    """Yield the dotted key of each setting that holds a password."""
    if isinstance(value, dict) and not _names_a_password(value):
        for key, each in value.items():
            yield from keys_with_passwords(each, *keys, key)
    elif isinstance(value, list):
        for each in value:
            yield from keys_with_passwords(each, *keys)
    elif isinstance(value, dict) or holds_password(str(value), is_address=keys[-1:] == ("database",)):
        yield ".".join(map(str, keys))


def holds_password(text: str, is_address: bool = False) -> bool:
    """Whether the text is a connection string with a password, in any case and percent-encoding."""
    text = unquote(text).lower()
    if re.search(f"(?s)://{_LOGIN}", text) or (is_address and re.match(f"(?s)(?!.:/){_LOGIN}", text)):
        return True
    return bool(re.search(_PASSWORD_KEY, text) and (is_address or re.search(_CONNECTION, text)))


def _names_a_password(section: dict[Any, Any]) -> bool:
    return any(holds_password(f"{key}=", is_address="database" in section) for key in section)
