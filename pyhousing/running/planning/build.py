"""The staging model that makes the plan."""

from collections.abc import Callable, Iterator
from functools import partial

import yaml

from pyhousing import __version__
from pyhousing.core.plan import Fit
from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation, one_row
from pyhousing.errors import ConfigError, InputError
from pyhousing.hedonic.plan import plan_hedonic
from pyhousing.indices.adapter.stock import read_stock
from pyhousing.indices.config import AnyIndex, RegressionIndex, SimpleIndex
from pyhousing.indices.plan import IndexPlan, plan_pair_index, plan_simple_index, plan_time_dummies
from pyhousing.market.plan import plan_simulation
from pyhousing.reading.tables import inspect_table
from pyhousing.running.planning.plan import FAMILIES, FailedFit, Plan
from pyhousing.running.planning.variables import Variables
from pyhousing.sales.cleaning.plan import plan_cleaning
from pyhousing.sales.coordinates import plan_coordinates
from pyhousing.sales.notes import Note, input_notes
from pyhousing.sales.plan import plan_sales
from pyhousing.sales.scope import Scope
from pyhousing.sales.survey import read_survey
from pyhousing.schools.plan import plan_schools
from pyhousing.spatial.plan import plan_spatial
from pyhousing.study.plan import StudyPlan
from pyhousing.submarkets.plan import plan_submarkets
from pyhousing.valuation.plan import plan_valuation


def housing_plan(connection: Connection, variables: Variables, columns: Relation) -> Relation:
    config, survey, scope = variables.config, read_survey(columns), Scope(connection)
    sales = plan_sales(config.sales, survey, config.key_expressions(), config.folder, scope)
    if survey.refusal and not variables.is_empty:
        raise InputError(survey.refusal)
    cleaning = plan_cleaning(config.cleaning, config.sales.where, scope, sales)
    uses_places = bool(config.spatial or config.submarkets or config.valuations or config.schools.levels())
    coordinates = plan_coordinates(sales, survey, uses_places)
    # `base_dir` is a path on the machine that ran it.
    as_written = {key: value for key, value in variables.given.items() if key != "base_dir"}
    plan = Plan(
        version=__version__,
        config=yaml.safe_dump(as_written, sort_keys=False, allow_unicode=True),
        input_rows=f"({survey.rows})" if not variables.is_empty else f"(from ({survey.rows}) limit 0)",
        sales=sales,
        cleaning=cleaning,
        coordinates=coordinates,
        schools=plan_schools(config.schools, scope, coordinates),
    )
    fits, failed = plan.fits(), []
    doubts = [Note(note=doubt) for doubt in [*dict.fromkeys(scope.doubts), *variables.warnings]]
    for family, name, method, planner in _planners(variables, plan, scope):
        try:
            scope.doubts.clear()
            fits[family] = [*fits[family], planner().replace(warnings=list(dict.fromkeys(scope.doubts)))]
        except (ConfigError, InputError) as error:
            # A fit that cannot be planned fails alone, so that the others can still be published.
            failed.append(FailedFit(name=name, method=method, section=FAMILIES[family], message=str(error)))
    notes, sales = input_notes(config.sales, survey, sales, scope), sales.with_numeric_copies(scope)
    notes += doubts + [_namesake_note(key, is_taken) for key, is_taken in variables.namesakes.items()]
    return one_row(
        connection, plan=plan.replace(sales=sales, notes=notes, failed_fits=failed, **fits).model_dump_json()
    )


def _planners(
    variables: Variables, plan: Plan, scope: Scope
) -> Iterator[tuple[str, str, str, Callable[[], Fit]]]:
    """Yield each fit's family, name and method, and what plans it."""
    config = variables.config
    for name, fit in config.hedonic.items():
        yield "hedonic", name, fit.estimator, partial(plan_hedonic, name, fit, scope)
    for name, index in config.indices.items():
        yield _family_of(index), name, index.method, partial(_plan_index, variables, name, index, plan, scope)
    for name, valuation in config.valuations.items():
        yield (
            "valuations",
            name,
            "valuation",
            partial(plan_valuation, name, valuation, scope, plan.sales, plan.coordinates),
        )
    for name, model in config.spatial.items():
        planner = partial(plan_spatial, name, model, scope, config.schools, plan.coordinates)
        yield "spatial", name, model.estimator, planner
    for name, search in config.submarkets.items():
        yield (
            "submarkets",
            name,
            "submarkets",
            partial(plan_submarkets, name, search, scope, plan.coordinates),
        )
    for name, simulation in config.simulations.items():
        yield "simulations", name, "simulation", partial(plan_simulation, name, simulation, scope)
    for name, study in config.studies.items():
        yield "studies", name, "study", partial(StudyPlan, name=name, settings=study)


def _family_of(index: AnyIndex) -> str:
    if isinstance(index, RegressionIndex):
        return "time_dummies"
    return "simple_indices" if isinstance(index, SimpleIndex) else "pair_indices"


def _plan_index(variables: Variables, name: str, index: AnyIndex, plan: Plan, scope: Scope) -> IndexPlan:
    fit: IndexPlan
    if isinstance(index, RegressionIndex):
        fit = plan_time_dummies(name, index, scope)
    elif isinstance(index, SimpleIndex):
        fit = plan_simple_index(name, index, scope)
    else:
        fit = plan_pair_index(name, index, scope, bool(plan.sales.id_parts))
    if not (stock := index.aggregate and index.aggregate.stock):
        return fit
    config, setting, by = variables.config, f"indices.{name}.aggregate.stock", [each.name for each in fit.by]
    relation = variables.stock_relations.get(name)
    sources = inspect_table(
        scope.connection, stock.beside(config.sales), config.folder, relation, by, setting
    )
    return fit.presented(stock=read_stock(scope.connection, stock, sources, by, setting))


def _namesake_note(key: str, is_taken: bool) -> Note:
    whose, otherwise = ("pyhousing's", f"put an empty `{key}:`") if is_taken else ("yours", "move it")
    return Note(
        note=f"The top-level var `{key}` was taken for {whose}. If it is not, {otherwise} under `vars.pyhousing`."
    )
