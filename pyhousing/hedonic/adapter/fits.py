"""The model that fits hedonic regressions from the demeaned rows."""

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import OVERALL, Result
from pyhousing.core.sqltext import Connection, n_threads
from pyhousing.core.tables import Relation, as_sql
from pyhousing.hedonic.adapter.batches import batches_by_segment
from pyhousing.hedonic.adapter.prepared import Prepared
from pyhousing.hedonic.adapter.rows import report_counts, report_terms
from pyhousing.hedonic.fit import fit_hedonic
from pyhousing.hedonic.plan import HedonicPlan


def hedonic_fits(connection: Connection, fits: list[HedonicPlan], *tables: Relation) -> Relation:
    """Fit each regression, and return its rows of results. `tables` are those of `Prepared`, in order."""
    prepared = Prepared(connection, *map(as_sql, tables))

    def estimate(fit: HedonicPlan, result: Result) -> None:
        report_counts(fit, counts := prepared.counts(fit), result)
        design = prepared.design(fit, 0)
        for batches in batches_by_segment(connection, prepared.demeaned, fit, counts.used):
            report_terms(fit, counts, 0, OVERALL, fit_hedonic(design, batches, n_threads(connection)), result)

    return run_fits(connection, fits, {}, estimate)
