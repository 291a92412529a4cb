"""Finding sales of a plot among those of homes.

A roll of parcels describes today's house beside the last price, which may have been paid before the house was built.
"""

import numpy as np

from pyhousing.numerics.arrays import Bools
from pyhousing.sales.profiling.adjustment import Adjustment, time_spans
from pyhousing.sales.profiling.backfit import Term
from pyhousing.sales.profiling.codes import Marked
from pyhousing.sales.profiling.measures import find_year_built
from pyhousing.sales.profiling.resales import Resales
from pyhousing.sales.profiling.rows import has_token_price
from pyhousing.sales.profiling.sample import Column, Sample
from pyhousing.sales.profiling.traits import Traits

# In logs. A plot costs less than the home on it by more than this, and a home sold off the plan does not.
_PLOT_DISCOUNT = 0.4
# Fewer sales have no steady quartile.
_FEWEST_SALES = 10
# Sales of homes that are this many years old are surely of the home, and of one like the new ones.
_FINISHED_AGES = (2, 15)


def sold_as_plots(sample: Sample, size: Column | None) -> list[Marked]:
    """Mark the sales before the year of building, and those in it, if many are far cheaper than like homes."""
    if (built := find_year_built(sample)) is None or built.numbers is None:
        return []
    age = sample.month // 12 - built.numbers
    is_priced = ~has_token_price(sample)
    is_finished = is_priced & (age >= _FINISHED_AGES[0]) & (age <= _FINISHED_AGES[1])
    place = Traits(sample, Resales.of(sample, [])).place
    held = [Term(codes=sample.columns[place.name].codes + 1)] if place else []
    held += [Term.of_numbers(size.logs)] if size else []

    def are_cheap(rows: Bools) -> bool:
        if min(rows.sum(), is_finished.sum()) < _FEWEST_SALES:
            return False
        both = rows | is_finished
        terms = [Term(numbers=1.0 * rows[both, None]), *(term[both] for term in held)]
        fitted = Adjustment(time_spans(sample.month[both]), terms).fit(sample.log_price[both])
        # The lower quartile also shows a year in which some sales are of plots and some of homes.
        own, others = (
            np.quantile((fitted.parts[0] + fitted.residuals)[each[both]], 0.25)
            for each in (rows, is_finished)
        )
        return bool(own < others - _PLOT_DISCOUNT)

    if are_cheap(is_priced & (age == 0)):
        return [Marked(built, f"{built.sql} >= year(sale_date)", age <= 0)]
    if are_cheap(is_priced & (age < 0)):
        return [Marked(built, f"{built.sql} > year(sale_date)", age < 0)]
    return []
