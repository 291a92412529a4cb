"""Any regression's terms, and the columns that SQL prepares for them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import Any, Literal

from pyhousing.core.plan import Expression, Planned, SalesFit
from pyhousing.core.subject import Subject
from pyhousing.errors import ConfigError, suggest
from pyhousing.hedonic.config import Regression
from pyhousing.inference import INTERCEPT
from pyhousing.sales.scope import Bound, Scope

Role = Literal["exogenous", "endogenous", "instruments", "place"]


class Number(Expression):
    role: Role = "exogenous"


class Coded(Planned):
    sql: str
    type: str


class FactorPart(Planned):
    name: str
    key: int
    # For bins, the label of each number.
    labels: list[str] | None = None


class MultiplierPart(Planned):
    name: str
    multiplier: int


class RegressionPlan(SalesFit):
    """SQL gives a sale's `variables` as x_i, its `multipliers` as v_i and the codes of `coded` as k_i."""

    outcome: str
    variables: list[Number]
    multipliers: list[str]
    coded: list[Coded]
    blocks: list[list[FactorPart | MultiplierPart]]
    bases: dict[str, str]
    # Here and below, a whole number is a position in `coded`.
    effects: list[int]
    cluster: int | None = None

    def reads(self) -> list[str]:
        return [
            *super().reads(),
            self.outcome,
            *(each.sql for each in self.variables),
            *self.multipliers,
            *(key.sql for key in self.coded),
        ]

    def factor_keys(self) -> list[list[int]]:
        """Return the coded columns of each block of terms."""
        return [[part.key for part in block if isinstance(part, FactorPart)] for block in self.blocks]

    def subject(self) -> Subject | None:
        numbers = [*(each.sql for each in self.variables), *self.multipliers]
        keys = dict.fromkeys([*self.effects, *(key for block in self.factor_keys() for key in block)])
        return Subject(self.names(), self.where, self.outcome, numbers, [self.coded[key].sql for key in keys])

    def columns(self) -> list[str]:
        counts = {"x": len(self.variables), "v": len(self.multipliers), "k": len(self.coded)}
        return ["y", *(f"{prefix}_{i}" for prefix, count in counts.items() for i in range(count))]


@dataclass
class Terms:
    """Numeric terms, and blocks of categorical ones, with the SQL columns that they need."""

    scope: Scope
    setting: str
    variables: dict[str, str] = field(default_factory=dict)
    factors: dict[str, FactorPart] = field(default_factory=dict)
    blocks: list[list[FactorPart | MultiplierPart]] = field(default_factory=list)
    keys: list[Coded] = field(default_factory=list)
    bases: dict[str, str] = field(default_factory=dict)
    multipliers: list[str] = field(default_factory=list)

    def key(self, expression: str, option: str) -> int:
        """Return the position among the coded columns, which each expression takes once."""
        return self._code(self.scope.key(expression, f"{self.setting}.{option}"))

    def crossed(self, *keys: int) -> int:
        return self._code(Bound(f"hash({', '.join(self.keys[key].sql for key in keys)})", "UBIGINT"))

    def add_variable(self, name: str, option: str) -> None:
        if name == INTERCEPT:
            raise ConfigError(f"{self.setting}.{option}: the intercept is added for you. Remove it.")
        otherwise = "List it under `categorical`."
        self.variables[name] = self.scope.number(name, f"{self.setting}.{option}", otherwise)

    def add_factor(self, name: str, option: str) -> None:
        self._add_factor(FactorPart(name=name, key=self.key(name, option)))

    def add_bins(self, name: str, cuts: list[float]) -> None:
        value = self.scope.number(name, f"{self.setting}.bins")
        number = " + ".join(f"({value} >= '{cut}'::double)::integer" for cut in cuts)
        edges = [f"{cut:.15g}" for cut in cuts]
        labels = [f"<{edges[0]}", *(f"{low} to <{high}" for low, high in pairwise(edges)), f">={edges[-1]}"]
        key = self._code(Bound(f"(case when isfinite({value}) then {number} end)", "INTEGER"))
        self._add_factor(FactorPart(name=name, key=key, labels=labels))

    def add_interactions(self, interactions: list[list[str]]) -> None:
        """Add each product with all its lower orders, which are tested for collinearity first."""
        for name in dict.fromkeys(name for members in interactions for name in members):
            if name not in self.factors and name not in self.variables:
                is_numeric = self.scope.value(name, f"{self.setting}.interactions").is_numeric
                (self.add_variable if is_numeric else self.add_factor)(name, "interactions")
        products: dict[frozenset[str], tuple[str, ...]] = {}
        for order in (2, 3):
            for members in interactions:
                for product in combinations(members, order):
                    products.setdefault(frozenset(product), product)
        for product in products.values():
            if any(name in self.factors for name in product):
                self.blocks.append([self.factors.get(name) or self._multiplier(name) for name in product])
            else:
                self.variables[":".join(product)] = " * ".join(self.variables[name] for name in product)

    def set_bases(self, bases: dict[str, str | bool]) -> None:
        for name, base in bases.items():
            if name not in self.factors:
                raise ConfigError(
                    f"{self.setting}.base_levels: '{name}' is not categorical. {suggest(name, self.factors)}"
                )
            self.bases[name] = str(base).lower() if isinstance(base, bool) else base

    def plan_fields(
        self, fit: Regression, name: str, method: str, effects: Sequence[int], more: Sequence[Number] = ()
    ) -> dict[str, Any]:
        """Return the fields of a `RegressionPlan`. Every key must have been coded first."""
        return {
            "name": name,
            "method": method,
            "effects": list(dict.fromkeys(effects)),
            "where": self.scope.condition(fit.where, f"{self.setting}.where") if fit.where else "true",
            "outcome": self.scope.number(fit.outcome, f"{self.setting}.outcome"),
            "outcome_text": fit.outcome,
            "is_log": is_log(fit.outcome),
            "variables": [*(Number(name=term, sql=sql) for term, sql in self.variables.items()), *more],
            "multipliers": self.multipliers,
            "coded": self.keys,
            "blocks": self.blocks,
            "bases": self.bases,
        }

    def _code(self, key: Bound) -> int:
        # round(-0.3) is -0.0, which would otherwise give the level 0.0 two labels.
        sql = f"({key.sql} + 0)" if key.type in ("DOUBLE", "FLOAT") else key.sql
        # Sales are matched to labels as text, unless their own type is plain and quicker.
        kind = key.type if key.is_numeric or key.type == "DATE" else "VARCHAR"
        return _position(self.keys, Coded(sql=sql, type=kind))

    def _add_factor(self, factor: FactorPart) -> None:
        self.factors[factor.name] = factor
        self.blocks.append([factor])

    def _multiplier(self, name: str) -> MultiplierPart:
        return MultiplierPart(name=name, multiplier=_position(self.multipliers, self.variables[name]))


def plan_terms(fit: Regression, scope: Scope, setting: str) -> Terms:
    terms = Terms(scope, setting)
    for name in fit.regressors:
        terms.add_variable(name, "regressors")
    for name in dict.fromkeys(fit.categorical):
        if name not in fit.bins:
            terms.add_factor(name, "categorical")
    for name, cuts in fit.bins.items():
        terms.add_bins(name, cuts)
    terms.add_interactions(fit.interactions)
    terms.set_bases(fit.base_levels)
    return terms


def is_log(outcome: str) -> bool:
    """Return whether an outcome is a sum of natural logs, or is named as a log. Only then are effects percentages."""
    shape = outcome.lower().replace(" ", "")
    while (simpler := re.sub(r"\([^()]*\)", "@", shape)) != shape:
        shape = simpler
    return bool(re.fullmatch(r"ln@([-+]ln@)*|(\w+_)?(ln|log)\w*", shape))


def _position(items: list[Any], item: object) -> int:
    if item not in items:
        items.append(item)
    return items.index(item)
