"""The model that fits hedonic regressions from the demeaned rows."""

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import OVERALL, Result
from pyhousing.core.sqltext import Connection, n_threads
from pyhousing.core.tables import Relation, as_sql
from pyhousing.hedonic.adapter.batches import batches_by_segment
from pyhousing.hedonic.adapter.prepared import HedonicTables
from pyhousing.hedonic.adapter.rows import report_counts, report_terms
from pyhousing.hedonic.fit import fit_hedonic
from pyhousing.hedonic.plan import HedonicPlan


def hedonic_fits(connection: Connection, fits: list[HedonicPlan], *relations: Relation) -> Relation:
    """Fit each regression, and return its rows of results. `relations` are those of `HedonicTables`, in order."""
    tables = HedonicTables(connection, *map(as_sql, relations))

    def estimate(fit: HedonicPlan, result: Result) -> None:
        report_counts(fit, counts := tables.counts(fit), result)
        design = tables.design(fit, 0)
        for batches in batches_by_segment(connection, tables.demeaned, fit, counts.used):
            report_terms(fit, counts, 0, OVERALL, fit_hedonic(design, batches, n_threads(connection)), result)

    return run_fits(connection, fits, {}, estimate)
