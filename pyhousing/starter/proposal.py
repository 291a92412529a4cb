"""The config that `init` proposes: each key with its reason, and the questions for the user."""

from dataclasses import dataclass, field
from typing import Any

from pyhousing.sales.profiling.leaks import Leak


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
    ratio_studies: Keys = field(default_factory=dict)
    hedonic: Keys = field(default_factory=dict)
    questions: Questions = field(default_factory=Questions)
    # The columns that were passed over as controls, since they give the price away.
    leaks: dict[str, Leak] = field(default_factory=dict)

    def sections(self, path: str | list[str]) -> dict[str, Keys]:
        """Return the config's sections that have keys, for sales at this path."""
        sales = {"path": Choice(path), **self.reading}
        sales["columns"] = Choice(self.columns, f"The file's columns: {', '.join(self.column_names)}")
        if self.derived:
            sales["derive"] = Choice({name: Choice(sql) for name, sql in self.derived.items()})
        sections = {
            "sales": sales,
            "cleaning": self.cleaning,
            "indices": self.indices,
            "valuations": self.valuations,
            "ratio_studies": self.ratio_studies,
            "hedonic": self.hedonic,
        }
        return {name: keys for name, keys in sections.items() if keys}


def settings_of(keys: Keys) -> dict[str, Any]:
    """Return the keys' values without their reasons, as a config file would give them."""
    return {
        key: settings_of(choice.value) if isinstance(choice.value, dict) else choice.value
        for key, choice in keys.items()
        if choice.value is not None
    }
