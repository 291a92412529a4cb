"""The model that checks each index's coming release against its last one."""

from collections.abc import Sequence

import pyarrow as pa

from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation, columns
from pyhousing.indices.history.adapter.comparing import compare_deliveries, compare_releases
from pyhousing.indices.history.adapter.inputs import Inputs
from pyhousing.indices.history.checks import new_periods as new
from pyhousing.indices.history.checks import old_periods as old
from pyhousing.indices.history.lineage import Lineage
from pyhousing.indices.history.plan import SeriesPlan, Storage
from pyhousing.indices.history.settings import reading_of

_ROWS = columns(text="fit_name check_name detail digest", bool="passed")
# These two need no figures.
_SALES_CHECKS = (old.last_period, old.old_sales)
_ALL_CHECKS = (*_SALES_CHECKS, old.segments, old.weights, old.old_figures, new.new_sales, new.new_figures)


def int_release_checks(
    connection: Connection,
    storage: Storage,
    config: str,
    series: Sequence[SeriesPlan],
    failed: Sequence[str],
    inputs: Inputs,
) -> Relation:
    """Return one row per index and check. The macro `stop_on_errors` stops the run if one failed.

    `failed` names the fits that could not be planned. A wrong file may be why a fit fails, so its input is checked too.
    """
    releases, delivered = storage.releases(), inputs.delivered_rows(connection)
    fitted = {
        name for (name,) in connection.execute(f"select distinct fit_name from {inputs.estimates}").fetchall()
    }
    query = f"select distinct fit_name, release from {inputs.last_releases} where is_last"
    read, verdicts = dict(connection.execute(query).fetchall()), []
    for each in (each for each in series if each.name in fitted & read.keys()):
        # Another run may have added a release since, which storing this one will notice.
        lineage = Lineage(releases[: read[each.name]], each.name)
        both = compare_releases(connection, inputs, each, config, lineage, delivered)
        verdicts += [(each.name, check.__name__, check(both)) for check in _ALL_CHECKS]
    for name in sorted({*failed, *(each.name for each in series)} - fitted):
        last = Lineage(releases, name).last
        is_read_alike = last and reading_of(last.about.config) == reading_of(config)
        if last and last.about.delivered and delivered and is_read_alike:
            both = compare_deliveries(last, delivered)
            verdicts += [(name, check.__name__, check(both)) for check in _SALES_CHECKS]
    digest = inputs.digest(connection)
    rows = [
        {"fit_name": name, "check_name": check, "passed": passed, "detail": detail, "digest": digest}
        for name, check, (passed, detail) in verdicts
    ]
    return connection.from_arrow(pa.Table.from_pylist(rows, _ROWS))
