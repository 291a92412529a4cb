"""The model that runs the FE-against-PD studies."""

from functools import partial
from itertools import product

import numpy as np

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation, as_sql, columns
from pyhousing.errors import FitError
from pyhousing.hedonic.fit import unbalancedness
from pyhousing.numerics.arrays import Ints
from pyhousing.study.config import Study
from pyhousing.study.designs import Cell
from pyhousing.study.measures import Measure, run_cell
from pyhousing.study.plan import StudyPlan

_PARTS = {
    "measures": columns(
        text="design sizes estimator measure",
        int="n_clusters",
        float="unbalancedness regressor_correlation error_correlation value mc_error",
    )
}


def study_fits(connection: Connection, fits: list[StudyPlan], group_sizes: Relation) -> Relation:
    return run_fits(connection, fits, _PARTS, partial(_run, connection, as_sql(group_sizes)))


def _run(connection: Connection, group_sizes: str, fit: StudyPlan, result: Result) -> None:
    study = fit.settings
    result.n_obs = study.replications
    designs, samples = dict.fromkeys(study.design), _samples(connection, group_sizes, study)
    for design, (label, sizes), in_x in product(designs, samples, dict.fromkeys(study.regressor_correlation)):
        for in_errors in [np.nan] if design == "heteroscedastic" else dict.fromkeys(study.error_correlation):
            measures = run_cell(Cell(design, sizes, in_x, in_errors), study.replications, study.seed)
            result.add(
                "measures",
                design=design,
                sizes=label,
                n_clusters=len(sizes),
                unbalancedness=unbalancedness(sizes),
                regressor_correlation=in_x,
                error_correlation=in_errors,
                estimator=[measure.estimator for measure in measures],
                measure=[measure.name for measure in measures],
                value=[measure.value for measure in measures],
                mc_error=[measure.mc_error for measure in measures],
            )
            if study.sizes_from:
                result.notes.append(_verdict(design, measures))


def _samples(connection: Connection, group_sizes: str, study: Study) -> list[tuple[str, Ints]]:
    if not study.sizes_from:
        patterns = dict.fromkeys(map(tuple, study.sizes))
        return [
            (", ".join(map(str, pattern)), np.tile(pattern, count // len(pattern)))
            for pattern, count in product(patterns, dict.fromkeys(study.clusters))
        ]
    query = f"select size from {group_sizes} where fit_name = ? order by 1"
    sizes = np.array(connection.execute(query, [study.sizes_from]).fetchall(), np.int64).ravel()
    if len(sizes) < 2:
        raise FitError(f"The fit '{study.sizes_from}' has under two groups to take sizes from.")
    try:
        study.check_size([int(sizes.sum())])
    except ValueError as error:
        raise FitError(f"With the sizes of '{study.sizes_from}', {error}") from None
    return [(study.sizes_from, sizes)]


def _verdict(design: str, measures: list[Measure]) -> str:
    (change,) = (each for each in measures if (each.estimator, each.name) == ("pd_vs_fe", "mean_abs_error"))
    if abs(change.value) <= max(2 * change.mc_error, 1e-6):
        return f"In the {design} design, FE and PD are equally accurate with these group sizes."
    better, direction = ("FE", "larger") if change.value > 0 else ("PD", "smaller")
    return (
        f"In the {design} design, {better} suits these group sizes: "
        f"PD's errors are {abs(change.value):.0f}% {direction}."
    )
