"""What names and codes suggest, in many languages. names.yml explains how a list of words is written."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

import yaml

# Thai, kana, Chinese characters and Hangul, whose words are not set apart in a name.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]+")
# Shorter words turn up inside others by chance.
_SHORTEST_PART = 3
# Beside unknown letters it takes more: `ratio` is inside `corporation`, and `lease` inside `release`.
_FEWEST_BESIDE_UNKNOWN = 7
# No name glues more letters than this together, and splitting takes time by the square of the length.
_LONGEST_GLUED = 48


def _without_accents(text: str) -> str:
    parted = unicodedata.normalize("NFKD", text.replace("ł", "l").replace("ı", "i"))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", parted))


def normalised(text: str) -> str:
    """Return a name or value in lower case, without accents, and with a space for each run of signs but `/`."""
    return re.sub(r"(?:[^\w/\u0e31-\u0e4e]|_)+", " ", _without_accents(text.casefold())).strip()


def plain_words(text: str) -> list[str]:
    """Split a text at spaces, signs, capitals and changes of script. `/`, `%` and, for any currency, `$` are words."""
    if text.isascii() and text.isalpha() and text.islower():
        return [text]
    found: list[str] = []
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", _without_accents(text))
    text = "".join("$" if unicodedata.category(char) == "Sc" else char for char in text)
    for part in re.split("([$%/])", _UNSPACED.sub(r" \g<0> ", text)):
        found += [part] if part in ("$", "%", "/") else normalised(part).split()
    return found


def words(name: str) -> list[str]:
    """Split a column's name into words, also where they are glued together: `yrsold` gives `yr` and `sold`."""
    found: list[str] = []
    for word in plain_words(name):
        if _are_words(parts := _known_parts(word)):
            found += parts
        else:
            found += [part for run in re.findall(r"\d+|\D+", word) for part in _mostly_known_parts(run)]
    return found


def _are_words(parts: tuple[str, ...]) -> bool:
    return len(parts) == 1 or any(len(part) >= _SHORTEST_PART for part in parts)


@lru_cache(1 << 14)
def _known_parts(word: str) -> tuple[str, ...]:
    """Return the fewest known words and numbers that spell this one, or nothing if none do."""
    if word in _known_words() or word.isdigit():
        return (word,)
    splits = [
        (word[:cut], *rest)
        for cut in range(len(word) - 1 if len(word) <= _LONGEST_GLUED else 0, 0, -1)
        if (word[:cut] in _known_words() or word[:cut].isdigit()) and (rest := _known_parts(word[cut:]))
    ]
    # `datesold` is not `dates old`.
    return min(splits, key=lambda parts: (len(parts), sum(part[-1] == "s" for part in parts)), default=())


def _mostly_known_parts(word: str) -> tuple[str, ...]:
    """Split a word that may have unknown letters at one end."""
    if _are_words(parts := _known_parts(word)):
        return parts
    for cut in range(1, len(word) if len(word) <= _LONGEST_GLUED else 0):
        for before, known, after in ((word[:cut], word[cut:], ""), ("", word[:-cut], word[-cut:])):
            parts = _known_parts(known)
            if sum(len(part) for part in parts if len(part) >= _SHORTEST_PART) >= _FEWEST_BESIDE_UNKNOWN:
                return tuple(filter(None, (before, *parts, after)))
    return (word,)


@cache
def _known_words() -> frozenset[str]:
    lists = word_list("names")
    entries = (entry for entry in chain.from_iterable(lists.values()) if not entry.isupper())
    listed = {word for entry in entries for word in plain_words(entry) if len(word) >= _SHORTEST_PART}
    return frozenset({*listed, *(f"{word}s" for word in listed), *lists["other_words"]})


@cache
def word_list(name: str) -> dict[str, Any]:
    """Read a YAML file of this package. Every value is text, so `no` and `on` stay words."""
    text = (Path(__file__).parent / f"{name}.yml").read_text(encoding="utf-8")
    return dict(yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))


def has_word(text: str, entries: Iterable[str]) -> bool:
    """Whether a value, such as `Vacant land`, holds any of these entries."""
    return bool(_pattern(tuple(entries)).search(" ".join(plain_words(text))))


def is_named(name: str, entries: Iterable[str]) -> bool:
    """Whether a column's name holds any of these entries, with its glued words taken apart or as they stand."""
    # Compiling every role's whole list would take longer than all else that a run does with names.
    letters = "".join(plain_words(name))
    possible = tuple(entry for entry in entries if any(start in letters for start in _first_words(entry)))
    return any(map(_pattern(possible).search, _spellings(name)))


@cache
def _first_words(entry: str) -> list[str]:
    return ["".join(plain_words(word)) for word in entry.split()[0].split("|")]


@lru_cache(1 << 12)
def _spellings(name: str) -> set[str]:
    return {" ".join(words(name)), " ".join(plain_words(name))}


@cache
def _pattern(entries: tuple[str, ...]) -> re.Pattern[str]:
    anywhere = [_entry_pattern(entry) for entry in entries if not entry.startswith("=")]
    whole = [_entry_pattern(entry[1:], is_whole=True) for entry in entries if entry.startswith("=")]
    never = "(?!)"
    return re.compile(rf"(?<!\S)(?:{'|'.join(anywhere) or never})(?!\S)|^(?:{'|'.join(whole) or never})$")


def _entry_pattern(entry: str, is_whole: bool = False) -> str:
    choices = ([_word_pattern(each, is_whole) for each in word.split("|")] for word in entry.split())
    return " ?".join(f"(?:{'|'.join(each)})" for each in choices)


def _word_pattern(word: str, is_whole: bool) -> str:
    letters = " ?".join(map(re.escape, plain_words(word)))
    if _UNSPACED.search(word) and not is_whole:
        return rf"\S*{letters}\S*"
    has_plural = len(letters) >= _SHORTEST_PART and not is_whole
    return r"\S*" * word.startswith("-") + letters + (r"\S*" if word.endswith("-") else "s?" * has_plural)


@lru_cache(1 << 14)
def suggests(name: str, *roles: str) -> bool:
    """Whether a column's name suggests any of these roles of names.yml."""
    return any(is_named(name, _entries(role)) for role in roles)


@cache
def _entries(role: str) -> tuple[str, ...]:
    nested = (_entries(entry.lower()) if entry.isupper() else [entry] for entry in word_list("names")[role])
    return tuple(chain.from_iterable(nested))


def is_money(name: str) -> bool:
    return suggests(name, "price", "amount")


def could_be_place(name: str) -> bool:
    return suggests(name, "place") or not suggests(name, "kind", "feature", "terms")
