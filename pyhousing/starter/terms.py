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
from pyhousing.starter.proposal import Choice, Keys

# Fewer clusters than this give errors that are too small.
_FEWEST_GROUPS = 50
# A class with more levels is absorbed, since nobody would read its coefficients.
_MOST_SHOWN_LEVELS = 12
# A level with fewer sales would, as the base, make every other level uncertain.
_RARE_LEVEL = 100
# A term with less than this share of its variance within another's levels is collinear with them.
_LEAST_WITHIN = 0.01


def _n_effective_levels(column: Column) -> float:
    """Return the number of equal levels that would be as concentrated. One dominant level makes it nearly 1."""
    shares = np.bincount(column.codes + 1) / len(column.codes)
    return float(1 / (shares @ shares))


def _better_base(column: Column) -> str | None:
    """Return the commonest level if another is rare, and if a run will surely spell it alike."""
    label = column.labels[int(column.counts.argmax())]
    is_plain = re.fullmatch(r"0|[1-9]\d?" if column.numbers is not None else r"[^\W\d]+( [^\W\d]+)*", label)
    return label if is_plain and column.counts[column.counts > 0].min() < _RARE_LEVEL else None


def _varies_within_others(control: Candidate, chosen: list[Candidate]) -> bool:
    """Whether a term varies within the levels of each other control. If not, a run would drop it as collinear."""
    codes = control.column.codes
    parts = [codes == code for code in np.unique(codes)] if control.form == "levels" else [codes]
    others = [each.column.codes + 1 for each in chosen if each.form == "levels" and each is not control]
    return all(share_within(1.0 * part, other) > _LEAST_WITHIN for part in parts for other in others)


@dataclass
class TermWriter:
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

    def regression(self, controls: Controls, shows_levels: bool = False) -> Keys:
        """Return the keys of a regression on the controls. Missing values get a level, so that no sale is lost."""
        chosen, group, is_clustered = controls.chosen, None, False
        regressors, absorb, categorical = list[str](), list[str](), list[str]()
        keys, bases = dict[str, Choice](), dict[str, Choice]()
        for control in sorted(chosen, key=lambda each: -each.column.n_levels):
            if control.form in ("age", "linear") and any(each.determines_age for each in chosen):
                keys["outcome"] = self._at_constant_age(control, controls.ageing)
            elif control.form != "levels":
                if _varies_within_others(control, chosen):
                    terms, is_known = self.numeric(control)
                    regressors += terms
                    absorb += [is_known] if is_known else []
            elif group is None and control.column.n_levels >= _FEWEST_GROUPS:
                group = self._levels(control.column)
                is_clustered = _n_effective_levels(control.column) >= ENOUGH
            else:
                is_shown = shows_levels and control.column.n_levels <= _MOST_SHOWN_LEVELS
                is_shown = is_shown and _varies_within_others(control, chosen)
                (categorical if is_shown else absorb).append(self._levels(control.column))
                if is_shown and (base := _better_base(control.column)):
                    bases[categorical[-1]] = Choice(base)
        listed: dict[str, object] = {"regressors": regressors, "categorical": categorical}
        listed |= {"base_levels": bases, "group": group, "absorb": absorb}
        keys |= {key: Choice(value) for key, value in listed.items() if value}
        return keys | ({} if is_clustered else {"errors": Choice("robust")})

    def _at_constant_age(self, control: Candidate, ageing: float) -> Choice:
        name = unused_name("price_when_new", self.taken)
        self.derived[name] = f"price * exp({-ageing:.5f} * {self.numeric(control)[0][0]})"
        why = f"Within a building, age cannot be told from time, so it is counted at {ageing:+.2%} a year."
        return Choice(f"ln({name})", why)

    def _levels(self, column: Column) -> str:
        name = self.name(column)
        if self.is_whole_file and self.columns[name].filled == 1:
            return name
        return f"coalesce({name if column.is_derived and name.isascii() else column.sql}::varchar, '')"

    def numeric(self, control: Candidate) -> tuple[list[str], str | None]:
        """Return its terms and, if it can be missing, the condition that it is not."""
        numbers = self.columns[control.column.name].numbers
        assert numbers is not None
        term = value = self.number(control.column)
        if control.form == "linear":
            known, is_known = f"isfinite({value} + 0.0)", np.isfinite(numbers)
        else:
            known, is_known = f"{value} > 0", numbers > 0
            term = f"ln({value})" if control.form == "log" else f"sale_year + month(sale_date) / 12 - {value}"
        is_complete = self.is_whole_file and is_known.all()
        term = term if is_complete else f"if({known}, {term}, 0)"
        if control.form == "age":
            name = unused_name("age", self.taken)
            self.derived[name], term = term, name
        terms = [term] if control.form == "log" else [term, f"{term} * {term}"]
        return terms, None if is_complete else f"({known}) is true"


def why_these_controls(controls: Controls) -> str:
    if not controls.chosen:
        return "No column lowered the error of held-out prices."
    first, *errors = controls.errors
    names = (each.column.name for each in controls.chosen)
    steps = ", ".join(map("{:.3f} with {}".format, errors, names))
    return f"The mean error of held-out log prices is {first:.3f} with time alone, and then {steps}."
