"""The model that searches for submarkets."""

from functools import partial

import numpy as np
from scipy import sparse

from pyhousing.core.fitting import run_fits
from pyhousing.core.report.sentences import counted
from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection, literal, scalar
from pyhousing.core.tables import Relation, as_sql, read_arrays
from pyhousing.errors import FitError
from pyhousing.hedonic.adapter.coded import MAX_DUMMIES, Levels, categorical_terms
from pyhousing.inference import INTERCEPT
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import indicators, is_nested
from pyhousing.numerics.geography import to_metres
from pyhousing.submarkets.adapter.rows import SUBMARKET_PARTS, add_equations, add_selection
from pyhousing.submarkets.fit import find_submarkets
from pyhousing.submarkets.plan import SubmarketPlan
from pyhousing.submarkets.sample import Sample, Settings

# The search's time grows with the square of the terms, and with each further submarket that it tries.
MAX_TERMS, _DEFAULT_MOST = 100, 8
# By default, a submarket needs this many sales for each term of its equation.
_SALES_PER_TERM = 5


def submarket_fits(
    connection: Connection, fits: list[SubmarketPlan], levels: Relation, rows: Relation
) -> Relation:
    estimate = partial(_estimate, connection, Levels(connection, as_sql(levels)), as_sql(rows))
    return run_fits(connection, fits, SUBMARKET_PARTS, estimate)


def _estimate(connection: Connection, levels: Levels, table: str, fit: SubmarketPlan, result: Result) -> None:
    own = f"from {table} where fit_name = {literal(fit.name)}"
    # Sorted by value, so that starts and folds do not depend on the order of the input.
    found = read_arrays(
        connection, f"select {', '.join(fit.columns())}, _position {own} and is_complete order by all"
    )
    n = result.n_obs = len(found["y"])
    if n_missing := scalar(connection, f"select count(*) {own} and not is_complete"):
        result.warnings.append(f"Dropped {counted(n_missing, 'sale')} with a missing value.")
    if not n:
        raise FitError("No sales are left to fit. Check `where` and the regressors.")
    names, dummies = categorical_terms(levels.blocks(fit), found)
    numbers = {
        role: [found[f"x_{i}"] for i, v in enumerate(fit.variables) if v.role == role]
        for role in ("exogenous", "place")
    }
    names = [INTERCEPT, *(variable.name for variable in fit.variables if variable.name), *names]
    absorbed = [found[f"k_{key}"] for key in fit.effects]
    effects = sparse.hstack([sparse.csr_array((n, 0)), *(indicators(own)[:, 1:] for own in absorbed)], "csr")
    if len(names) > MAX_TERMS or effects.shape[1] > MAX_DUMMIES:
        raise FitError(
            f"An equation may have {MAX_TERMS} terms, and {MAX_DUMMIES:,} absorbed levels. Use fewer."
        )
    places = np.array(numbers["place"]).T if numbers["place"] else None
    if places is not None and fit.in_degrees:
        places = to_metres(places, np.median(places, axis=0))
    area = None if fit.area is None else found[f"k_{fit.area}"]
    described = np.column_stack([*numbers["exogenous"], dummies.toarray()])
    regressors = described if area is None else _within_own_effects(described, absorbed, area)
    sample, given = Sample(found["y"], regressors, effects, area, places, described), fit.settings
    min_sales = max(given.min_sales or _SALES_PER_TERM * len(names), len(names) + 1)
    settings = Settings(min_sales, given.criterion, given.starts, given.folds, given.seed)
    counts = _counts(fit, sample, settings)
    submarkets = find_submarkets(sample, counts, settings)
    assert submarkets.k_means is not None
    result.add(
        "assignments",
        k_means_cluster=submarkets.k_means + 1,
        _position=found["_position"],
        submarket=submarkets.assignment + 1,
        probability=submarkets.probability,
        area=None if fit.area is None else np.array(levels.labels(fit, fit.area), object)[sample.area],
    )
    add_equations(sample, submarkets, names, result)
    add_selection(submarkets, fit.area is not None, result)
    if submarkets.count == counts[-1] > counts[0]:
        result.notes.append("That is the most tried, so a higher `max_count` may find more.")


def _within_own_effects(regressors: Floats, effects: list[Ints], area: Ints) -> Floats:
    """Demean the regressors within an effect that is nested in the areas, since it belongs to one submarket."""
    nested = [codes for codes in effects if is_nested(codes, area)]
    if not nested:
        return regressors
    dummies = indicators(max(nested, key=lambda codes: len(np.unique(codes))))
    within = regressors - dummies @ (dummies.T @ regressors / dummies.sum(axis=0)[:, None])
    # What is left of a regressor that is constant in each must be exactly nothing.
    varies = np.abs(within).max(axis=0) > 1e-10 * np.abs(regressors).max(axis=0)
    return np.asarray(within * varies + regressors.mean(axis=0))


def _counts(fit: SubmarketPlan, sample: Sample, settings: Settings) -> list[int]:
    n, asked = len(sample.outcome), fit.settings.count or fit.settings.max_count
    n_areas = n if sample.area is None else len(np.unique(sample.area))
    most = min(n // settings.min_sales, n_areas)
    if most < (asked or 1) or n < 2 * settings.folds:
        in_areas = "" if sample.area is None else f" in {n_areas:,} areas"
        raise FitError(
            f"{n:,} sales{in_areas} can carry at most {counted(most, 'submarket')} of {settings.min_sales} sales each, "
            f"not {asked or 1}. Lower `count`, `max_count` or `min_sales`."
        )
    return list(range(fit.settings.count or 1, (asked or min(most, _DEFAULT_MOST)) + 1))
