"""Trying a config on the sample before it is written: whether a run would accept it, and what its checks would say."""

from pathlib import Path
from typing import Any

import duckdb
import numpy as np

from pyhousing.errors import ConfigError, InputError
from pyhousing.indices.config import PairIndex
from pyhousing.numerics.arrays import Ints
from pyhousing.running.checks.evidence import Evidence
from pyhousing.running.checks.opinions import Control, IndexedSales
from pyhousing.running.checks.verdicts import warning
from pyhousing.running.config.loading import parse_config
from pyhousing.running.planning.build import housing_plan
from pyhousing.running.planning.plan import read_plan
from pyhousing.running.planning.variables import Variables
from pyhousing.sales.inputs import input_files, input_rows
from pyhousing.sales.profiling.adjustment import Adjusted, Adjustment, fit_resales, time_spans
from pyhousing.sales.profiling.controls import Controls
from pyhousing.sales.survey import input_columns


def refusals(settings: dict[str, Any]) -> dict[str | None, str]:
    """Read and plan a config as a run does. Return why it refuses each fit or, under None, the whole config."""
    with duckdb.connect() as connection:
        try:
            config = parse_config(settings, "config")
            files = input_files(connection, config.sales, Path(), None)
            input_rows(connection, config.sales, Path(), files).to_table("input_rows")
            columns = input_columns(connection, config.sales, files, connection.sql("from input_rows"))
            plan = housing_plan(connection, Variables(settings, config), columns)
        except (ConfigError, InputError) as error:
            return {None: str(error)}
        return {fit.name: fit.message for fit in read_plan(plan).failed_fits}


def doubt_of_resales(evidence: Evidence) -> str | None:
    """Return the warning that a repeat-sales index of the sample would get, if any."""
    sample, resales = evidence.sample, evidence.resales
    span = time_spans(sample.month)
    pairs = resales[resales.changes(sample.day) >= PairIndex().min_holding_days]
    if not span.any() or not len(pairs):
        return None
    adjustment, fitted = fit_resales(pairs, span, sample.log_price)
    return _doubt(evidence, span, adjustment, fitted, [], is_from_resales=True)


def doubt_of_regression(evidence: Evidence, controls: Controls | None) -> str | None:
    """Return the warning that a time-dummy index of the sample with these controls would get, if any."""
    sample, span = evidence.sample, time_spans(evidence.sample.month)
    if not span.any() or not controls:
        return None
    held = [Control(each.on(sample).term(sample), (each.column.name,)) for each in controls.chosen]
    adjustment = Adjustment(span, [each.term for each in held])
    return _doubt(evidence, span, adjustment, adjustment.fit(sample.log_price), held, is_from_resales=False)


def _doubt(
    evidence: Evidence,
    span: Ints,
    adjustment: Adjustment,
    fitted: Adjusted,
    held: list[Control],
    is_from_resales: bool,
) -> str | None:
    """Put a rough index, which has one segment and a level for each span, to the run's checks."""
    sample, variances = evidence.sample, fitted.spread**2 * adjustment.variances()
    index = IndexedSales(
        sample.day, span, 0 * span, sample.log_price, fitted.levels[span], variances, held, is_from_resales
    )
    columns = [each.columns[0] for each in held]
    return warning(evidence.second_opinions(index, np.ones(len(sample), bool), columns))
