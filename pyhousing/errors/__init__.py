"""Errors a user can fix. Each message names the cause and the fix."""

import difflib
import re
from collections.abc import Iterable


class HousingError(Exception):
    """Shown to the user as a message, with no traceback."""


class ConfigError(HousingError):
    """A setting is unknown, invalid or does not match the data."""


class InputError(HousingError):
    """An input file or table cannot be read without guessing."""


class FitError(HousingError):
    """A model cannot be estimated from the data it was given."""


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or lists them."""
    names = list(known)
    by_lowercase = {candidate.lower(): candidate for candidate in names}
    if close := difflib.get_close_matches(name.lower(), by_lowercase, n=1, cutoff=0.7):
        return f"Did you mean '{by_lowercase[close[0]]}'?"
    return f"Choose from: {', '.join(names[:40])}{', ...' if len(names) > 40 else ''}."


def some(names: Iterable[str], most: int = 5) -> str:
    """List a few names in a message."""
    listed = list(names)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if len(listed) > most else "")


def pluralised(number: int, sentence: str) -> str:
    """Put a number before a sentence, and make it agree: `pluralised(2, "[home has|homes have] no age")`."""
    return f"{number:,} " + re.sub(r"\[([\w ]*)\|([\w ]*)\]", r"\1" if number == 1 else r"\2", sentence)
