"""How an analysis declares itself. `running/registry.py` lists the declarations.

A declaration names its code as text, such as "spatial.plan:plan_spatial", so that only a run that has its section
imports that code. The rest of the interface is the methods of `core.config.Settings` and `core.plan.Fit`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any


@dataclass(frozen=True)
class Model:
    """A dbt model that estimates fits."""

    name: str
    # The plan's list of its fits, and their subclass of `Fit`.
    plan_list: str
    plan_class: str
    # The values of `method` that it fits, where a section has several models.
    methods: Sequence[str] = ()
    # The model whose plan it reads.
    plan_model: str = "int_fit_plan"
    # The macro that selects the results which `audit_effects` compares with and without the flagged sales.
    compared: str = ""
    # Whether its results include a price index.
    has_index: bool = False


@dataclass(frozen=True)
class Analysis:
    # Its key in the config.
    section: str
    # Takes a fit's name, its `Settings` and a `PlanContext`, and returns its `Fit`.
    planner: str | None = None
    models: Sequence[Model] = ()
    # Takes the section and a `PlanContext`, adds columns to the sales, and returns its plan for them.
    adds_columns: str | None = None
    # Each takes the `Draft` of all fits, once the sales are clean, and adds to it.
    plan_steps: Sequence[str] = ()
    # The plan's further lists that it fills, with the class of their items, or None if only SQL reads them.
    plan_lists: Mapping[str, str | None] = field(default_factory=dict)
    # Whether its fits explain prices, so that `Fit.subject` gives something to check.
    is_checked: bool = False
    # The folders under models/marts that it fills.
    marts: Sequence[str] = ()
    # Its sections of the report. Two analyses may share one, as they may a folder or a step.
    reports: Sequence[str] = ()
    # Takes the report's `Source`, and returns texts that the Superset dashboard asks for by name.
    dashboard_choices: str | None = None

    def model_for(self, method: str) -> Model:
        return next(model for model in self.models if not model.methods or method in model.methods)


def load(name: str) -> Any:
    """Import what a declaration names."""
    return resolve_name(f"pyhousing.{name}")
