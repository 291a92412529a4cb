"""The staging model that makes the plan."""

from typing import Any

import yaml

from pyhousing import __version__
from pyhousing.core.analysis import Analysis, load
from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation
from pyhousing.errors import ConfigError, InputError
from pyhousing.running.planning.plan import FailedFit, Plan
from pyhousing.running.planning.variables import Variables
from pyhousing.running.registry import analyses_in, blank_parts
from pyhousing.sales.cleaning.plan import plan_cleaning
from pyhousing.sales.context import PlanContext
from pyhousing.sales.coordinates import plan_coordinates
from pyhousing.sales.notes import Note, input_notes
from pyhousing.sales.plan import plan_sales
from pyhousing.sales.scope import Scope
from pyhousing.sales.survey import read_survey


def housing_plan(connection: Connection, variables: Variables, columns: Relation) -> Relation:
    config, survey, scope = variables.config, read_survey(columns), Scope(connection)
    sales = plan_sales(config.sales, survey, config.key_expressions(), config.folder, scope)
    if survey.refusal and not variables.is_empty:
        raise InputError(survey.refusal)
    cleaning = plan_cleaning(config.cleaning, config.sales.where, scope, sales)
    coordinates = plan_coordinates(sales, survey, config.needs_coordinates)
    context = PlanContext(scope, sales, coordinates, dict(config), config.folder, variables.stock_relations)
    parts, analyses = blank_parts(), analyses_in(variables.given)
    for analysis in analyses:
        if analysis.adds_columns:
            parts[analysis.section] = load(analysis.adds_columns)(context.sections[analysis.section], context)
    doubts = [Note(note=doubt) for doubt in [*dict.fromkeys(scope.warnings), *variables.warnings]]
    failed = [fit for analysis in analyses for fit in _plan_fits(analysis, context, parts)]
    notes = input_notes(config.sales, survey, sales, scope)
    notes += doubts + [_shared_name_note(key, is_taken) for key, is_taken in variables.shared_names.items()]
    # `base_dir` is a path on the machine that ran it.
    as_written = {key: value for key, value in variables.given.items() if key != "base_dir"}
    return Plan(
        version=__version__,
        config=yaml.safe_dump(as_written, sort_keys=False, allow_unicode=True),
        input_rows=f"({survey.rows})" if not variables.is_empty else f"(from ({survey.rows}) limit 0)",
        sales=sales.with_numeric_copies(scope),
        cleaning=cleaning,
        coordinates=coordinates,
        notes=notes,
        failed_fits=failed,
        **parts,
    ).as_row(connection)


def _plan_fits(analysis: Analysis, context: PlanContext, parts: dict[str, Any]) -> list[FailedFit]:
    """Add a section's fits to `parts`. One that cannot be planned fails alone, and is returned."""
    if not analysis.planner:
        return []
    failed, doubts, section = [], context.scope.warnings, analysis.section
    for name, settings in context.sections[section].items():
        doubts.clear()
        method = settings.method_name
        try:
            fit = load(analysis.planner)(name, settings, context)
            parts[analysis.model_for(method).plan_list].append(
                fit.replace(warnings=list(dict.fromkeys(doubts)))
            )
        except (ConfigError, InputError) as error:
            failed.append(FailedFit(name=name, method=method, section=section, message=str(error)))
    return failed


def _shared_name_note(key: str, is_taken: bool) -> Note:
    whose, otherwise = ("pyhousing's", f"put an empty `{key}:`") if is_taken else ("yours", "move it")
    return Note(
        note=f"The top-level var `{key}` was taken for {whose}. If it is not, {otherwise} under `vars.pyhousing`."
    )
