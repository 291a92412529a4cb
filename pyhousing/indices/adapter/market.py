"""Reading an index's pairs and segments."""

from dataclasses import dataclass

import numpy as np

from pyhousing.core.report.sentences import counted
from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.tables import read_arrays
from pyhousing.errors import FitError
from pyhousing.indices.adapter.calendar import Calendar, read_segments
from pyhousing.indices.config import ClassicIndex
from pyhousing.indices.pairs import Pairs
from pyhousing.indices.plan import PairIndexPlan
from pyhousing.numerics.arrays import Floats, Ints

# With this many pairs, `route: auto` is always the fast one.
_NEVER_SAMPLED = 1_000_000


@dataclass(frozen=True)
class Market:
    """An index's pairs, with its periods and segments."""

    pairs: Pairs
    calendar: Calendar
    segments: list[str]
    # Each `by` column's values, and each segment's position among them: (segments, columns).
    labels: list[list[str]]
    elements: Ints
    # For each pair, its second sale's place in the input, and in an evaluation its home's random number from 0 to 1.
    positions: Ints
    draws: Floats


def read_market(
    connection: Connection, segments_table: str, pairs_table: str, fit: PairIndexPlan, result: Result
) -> Market:
    segments = read_segments(connection, segments_table, fit)
    own = f"{pairs_table} where fit_name = {literal(fit.name)}"
    verdicts = dict(
        connection.execute(f"select left_out, count(*) from {own} group by all order by 1").fetchall()
    )
    result.n_obs = verdicts.pop(None, 0)
    if verdicts:
        reasons = ", ".join(f"{count:,} {reason.replace('_', ' ')}" for reason, count in verdicts.items())
        result.notes.append(f"Pairs left out: {reasons}.")
        result.add_statistics({f"n_{reason}": count for reason, count in verdicts.items()})
    if n_unweighted := verdicts.get("missing_weight"):
        result.warnings.append(
            f"Dropped {counted(n_unweighted, 'pair')} whose weight is missing or not positive."
        )
    if not result.n_obs:
        raise FitError(
            "No pairs of sales are left to fit. Check `sales.columns.property_id`, shorten `period` or "
            "`min_holding_days`, or use `method: hedonic`."
        )
    # A sampler gives each pair random numbers by its place, which must not be its place in the input.
    route = "fast" if isinstance(fit.settings, ClassicIndex) else fit.settings.route
    order = "order by all" if route == "gibbs" or (route == "auto" and result.n_obs < _NEVER_SAMPLED) else ""
    numbers = ", ".join(
        f"{name}::integer as {name}" for name in ("segment_number", "first_period", "second_period")
    )
    query = f"select {numbers}, first_price, second_price, second_position"
    query += ", draw" * bool(fit.evaluate) + ", weight" * bool(fit.pair_weights)
    found = read_arrays(connection, f"{query} from {own} and left_out is null {order}", result.n_obs)
    occurs = np.zeros(found["second_period"].max() + 1, bool)
    occurs[found["first_period"]] = occurs[found["second_period"]] = True
    calendar = Calendar.spanning(np.flatnonzero(occurs), fit.period)
    calendar.check_size(len(segments))
    first, second = (found.pop(name) - calendar.first for name in ("first_period", "second_period"))
    coded = [np.unique(values, return_inverse=True) for values in zip(*segments.values(), strict=True)]
    prices = found["first_price"], found["second_price"]
    return Market(
        pairs=Pairs(first, second, *prices, found["segment_number"], found.get("weight")),
        calendar=calendar,
        segments=list(segments),
        labels=[labels.tolist() for labels, _ in coded],
        elements=np.array([codes for _, codes in coded], np.int64).reshape(len(coded), len(segments)).T,
        positions=found["second_position"],
        draws=found.get("draw", np.empty(0)),
    )
