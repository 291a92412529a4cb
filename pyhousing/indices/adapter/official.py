"""From a segment's demeaned rows to a rolling-window or double-imputation index."""

import numpy as np
from scipy import sparse

from pyhousing.errors import FitError
from pyhousing.hedonic.design import MAX_TERMS, Batches, Design
from pyhousing.indices.adapter.calendar import Calendar
from pyhousing.indices.config import ImputationIndex, RollingIndex
from pyhousing.indices.official.chain import Chain, Chained
from pyhousing.indices.official.imputation import imputation_index
from pyhousing.indices.official.regression import Sales
from pyhousing.indices.official.rolling import rolling_index
from pyhousing.numerics.arrays import Ints

# A design matrix of up to 80 MB is kept dense, which is many times as quick.
_MOST_DENSE_CELLS = 10_000_000


def fit_official(
    fit: RollingIndex | ImputationIndex,
    design: Design,
    batches: Batches,
    calendar: Calendar,
    base: int | None,
) -> tuple[Chained, Ints]:
    """Return a segment's index, and each period's number of sales before any is left out."""
    sales, chain = _read_sales(design, batches, calendar), Chain(calendar.size, fit.errors)
    if isinstance(fit, RollingIndex):
        rolling_index(sales, chain, fit.window or calendar.per_year + 1, fit.robust)
    else:
        stretches = {"year": calendar.years, "period": np.arange(calendar.size), "none": 0 * calendar.years}
        start = base if fit.chain == "none" else None
        imputation_index(sales, chain, fit.formula, stretches[fit.chain], start, fit.robust)
    known = chain.component[chain.component >= 0]
    if len(np.unique(known)) == len(known) and len(np.unique(sales.period)) > 1:
        raise FitError(
            "No two periods can be compared. Use a longer period or fewer terms, and no regressor that moves only "
            "with time, as age does within a building."
        )
    return chain.finish(base, len(np.unique(sales.unit))), np.bincount(sales.period, minlength=calendar.size)


def _read_sales(design: Design, batches: Batches, calendar: Calendar) -> Sales:
    assert design.periods
    read = list(batches())
    rows = {name: np.concatenate([batch[name] for batch in read]) for name in read[0]}
    del read
    period = calendar.positions(design.periods.labels)[rows[design.periods.column]]
    order = np.argsort(period, kind="stable")
    rows = {name: values[order] for name, values in rows.items()}
    levels = design.sparse(rows)[:, design.offsets[len(design.leading_blocks)] :]
    numbers = rows["dense"][:, :-1]
    levels = levels[:, np.unique(levels.indices)]
    if (width := levels.shape[1] + numbers.shape[1]) > MAX_TERMS:
        raise FitError(
            f"The model has {width:,} terms and the limit is {MAX_TERMS:,}. Only `group` may have very many levels."
        )
    is_small = len(order) * width <= _MOST_DENSE_CELLS
    features = np.hstack([numbers, levels.toarray()]) if is_small else sparse.hstack([numbers, levels], "csr")
    return Sales(
        outcome=rows["outcome"],
        features=features,
        group=design.groups(rows),
        period=period[order],
        weight=design.weights(rows),
        unit=rows[design.cluster.column] if design.cluster else np.arange(len(order), dtype=np.int32),
    )
