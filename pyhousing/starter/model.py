"""The chosen controls as the keys of a regression."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from pyhousing.core.names import unused_name
from pyhousing.inference.concentration import ENOUGH
from pyhousing.sales.profiling.candidates import Candidate
from pyhousing.sales.profiling.controls import Controls
from pyhousing.sales.profiling.sample import Column, share_within
from pyhousing.starter.choices import Choice

# Fewer clusters than this give errors that are too small.
_FEWEST_GROUPS = 50
_MOST_SHOWN_LEVELS = 12
_RARE_LEVEL = 100


def _n_effective_levels(column: Column) -> float:
    """Return the number of equal levels that would be as concentrated. One dominant level makes it nearly 1."""
    shares = np.bincount(column.codes + 1) / len(column.codes)
    return float(1 / (shares @ shares))


def _better_base(column: Column) -> str | None:
    """A rare base would make every other level uncertain. The commonest serves, if a run will surely spell it alike."""
    label = column.labels[int(column.counts.argmax())]
    is_plain = re.fullmatch(r"0|[1-9]\d?" if column.numbers is not None else r"[^\W\d]+( [^\W\d]+)*", label)
    return label if is_plain and column.counts[column.counts > 0].min() < _RARE_LEVEL else None


@dataclass
class Writer:
    """Names columns for the config, and collects those that it must derive."""

    # Every row that the sample has of each column, so that no missing value is overlooked.
    columns: Mapping[str, Column]
    size_name: str | None
    is_whole_file: bool
    taken: Collection[str]
    derived: dict[str, str] = field(default_factory=dict)

    def name(self, column: Column) -> str:
        if column.is_derived:
            self.derived[column.name] = column.sql
        return column.name

    def number(self, column: Column) -> str:
        return "floor_area" if column.name == self.size_name else column.sql

    def regression(self, controls: Controls | None, shows_levels: bool = False) -> dict[str, Choice]:
        """A missing value is a level of its own, since dropping those sales would change the mix."""
        chosen = controls.chosen if controls else []
        regressors, absorb, categorical, group = list[str](), list[str](), list[str](), None
        is_clustered = False
        keys: dict[str, Choice] = {}
        bases: dict[str, Choice] = {}
        for control in sorted(chosen, key=lambda each: -each.column.n_levels):
            if controls and control.form in ("age", "linear") and any(each.fixes_age for each in chosen):
                keys["outcome"] = self._at_constant_age(control, controls.ageing)
            elif control.form != "levels" and not self._varies_within_others(control, chosen):
                continue
            elif control.form != "levels":
                terms, is_known = self.numeric(control)
                regressors += terms
                absorb += [is_known] if is_known else []
            elif group is None and control.column.n_levels >= _FEWEST_GROUPS:
                group = self._levels(control.column)
                is_clustered = _n_effective_levels(control.column) >= ENOUGH
            else:
                is_shown = shows_levels and control.column.n_levels <= _MOST_SHOWN_LEVELS
                is_shown = is_shown and self._varies_within_others(control, chosen)
                (categorical if is_shown else absorb).append(self._levels(control.column))
                if is_shown and (base := _better_base(control.column)):
                    bases[categorical[-1]] = Choice(base)
        terms_by_key = {
            "regressors": regressors,
            "categorical": categorical,
            "base_levels": bases,
            "group": group,
            "absorb": absorb,
        }
        keys |= {key: Choice(value) for key, value in terms_by_key.items() if value}
        return keys | ({} if is_clustered else {"errors": Choice("robust")})

    def _at_constant_age(self, control: Candidate, ageing: float) -> Choice:
        name = unused_name("price_when_new", self.taken)
        self.derived[name] = f"price * exp({-ageing:.5f} * {self.numeric(control)[0][0]})"
        why = f"Within a building age and time are one, so age is taken out at {ageing:+.2%} a year."
        return Choice(f"ln({name})", why)

    def _varies_within_others(self, control: Candidate, chosen: list[Candidate]) -> bool:
        """A term that another's levels fix would be dropped as collinear."""
        codes = control.column.codes
        parts = [codes == code for code in np.unique(codes)] if control.form == "levels" else [codes]
        others = [each.column.codes + 1 for each in chosen if each.form == "levels" and each is not control]
        return all(share_within(1.0 * part, other) > 0.01 for part in parts for other in others)

    def _levels(self, column: Column) -> str:
        name = self.name(column)
        if self.is_whole_file and self.columns[name].filled == 1:
            return name
        return f"coalesce({name if column.is_derived and name.isascii() else column.sql}::varchar, '')"

    def numeric(self, control: Candidate) -> tuple[list[str], str | None]:
        """Return its terms and, if it can be missing, the condition that it is not."""
        numbers = self.columns[control.column.name].numbers
        assert numbers is not None
        value = self.number(control.column)
        known = f"{value} > 0" if control.form != "linear" else f"isfinite({value} + 0.0)"
        is_complete = self.is_whole_file and np.all(
            np.isfinite(numbers) if control.form == "linear" else numbers > 0
        )
        term = {
            "log": f"ln({value})",
            "age": f"sale_year + month(sale_date) / 12 - {value}",
            "linear": value,
        }[control.form]
        term = term if is_complete else f"if({known}, {term}, 0)"
        if control.form == "age":
            name = unused_name("age", self.taken)
            self.derived[name], term = term, name
        terms = [term] if control.form == "log" else [term, f"{term} * {term}"]
        return terms, None if is_complete else f"({known}) is true"


def why_these(controls: Controls | None) -> str:
    if not controls or not controls.chosen:
        return "No column lowered the error of held-out prices."
    first, *errors = controls.errors
    steps = ", ".join(
        f"{error:.3f} with {each.column.name}" for each, error in zip(controls.chosen, errors, strict=True)
    )
    return f"The mean error of held-out log prices is {first:.3f} with time alone, and then {steps}."
