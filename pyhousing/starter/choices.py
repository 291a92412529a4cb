"""What `init` decides, and what it must ask."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Choice:
    """A key's value, and why. With no value, the key is left for the user."""

    value: Any
    why: str = ""


@dataclass
class Questions:
    # The config does not run until these are settled.
    blocking: list[str] = field(default_factory=list)
    # It runs on a guess.
    to_check: list[str] = field(default_factory=list)


Keys = dict[str, Choice]


@dataclass
class Proposal:
    column_names: list[str]
    # The share of the file's rows that were looked at.
    share: float
    reading: Keys
    columns: Keys = field(default_factory=dict)
    derived: dict[str, str] = field(default_factory=dict)
    cleaning: Keys = field(default_factory=dict)
    indices: Keys = field(default_factory=dict)
    valuations: Keys = field(default_factory=dict)
    hedonic: Keys = field(default_factory=dict)
    questions: Questions = field(default_factory=Questions)
