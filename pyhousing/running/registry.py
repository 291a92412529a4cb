"""The analyses. After changing this list or a declaration, run scripts/write_registry.py."""

from collections.abc import Mapping
from typing import Any

from pyhousing.core.analysis import Analysis, Model, load

# In the order of the report. A fit that reads another comes after it.
_PACKAGES = "hedonic schools spatial submarkets indices indices.history valuation ratios market study"

ANALYSES: list[Analysis] = [load(f"{package}.analysis:ANALYSIS") for package in _PACKAGES.split()]
MODELS = [model for analysis in ANALYSES for model in analysis.models]
# The section of the config behind each of the plan's lists of fits.
SECTION_OF = {model.plan_list: analysis.section for analysis in ANALYSES for model in analysis.models}
PLAN_LISTS: dict[str, str | None] = {model.plan_list: model.plan_class for model in MODELS}
PLAN_LISTS |= {name: kind for analysis in ANALYSES for name, kind in analysis.plan_lists.items()}


def analyses_in(config: Mapping[str, Any]) -> list[Analysis]:
    """Return the analyses that a config, as it was written, has a section for."""
    return [analysis for analysis in ANALYSES if config.get(analysis.section)]


def models_in(config: Mapping[str, Any]) -> list[Model]:
    """Return the estimating models that a valid config needs."""
    return [
        model
        for analysis in analyses_in(config)
        for model in analysis.models
        if not model.methods
        or any(fit["method"] in model.methods for fit in config[analysis.section].values())
    ]


def unused_marts(config: Mapping[str, Any]) -> list[str]:
    """Return the folders of marts that a config leaves empty."""
    used = {folder for analysis in analyses_in(config) for folder in analysis.marts}
    return sorted({folder for analysis in ANALYSES for folder in analysis.marts} - used)


def blank_parts() -> dict[str, Any]:
    """Return the analyses' parts of a plan whose config has none of their sections."""
    columns: dict[str, Any] = {analysis.section: {} for analysis in ANALYSES if analysis.adds_columns}
    return columns | {name: [] for name in PLAN_LISTS}
