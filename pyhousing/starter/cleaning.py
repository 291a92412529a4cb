"""Proposing a register's `cleaning` keys."""

import numpy as np

from pyhousing.indices.adapter.calendar import MAX_GAP_YEARS, MAX_PERIODS
from pyhousing.numerics.arrays import Bools
from pyhousing.numerics.periods import period_start
from pyhousing.sales.profiling.backfit import Term
from pyhousing.sales.profiling.candidates import find_year_built
from pyhousing.sales.profiling.codes import Marked, mark_values
from pyhousing.sales.profiling.profile import Profile
from pyhousing.sales.profiling.rows import expected_pairs, has_nominal_price
from pyhousing.sales.profiling.sample import MEDIAN_ERROR, Column, Resales, Sample, joint_codes, robust_spread
from pyhousing.sales.profiling.spans import SpanRegression, time_spans
from pyhousing.sales.profiling.traits import Traits
from pyhousing.sales.profiling.vocabulary import suggests
from pyhousing.starter.proposal import Choice, Keys, Proposal
from pyhousing.starter.terms import TermWriter

# Identical rows are real sales if they are at most this many times as common as by chance, or come this many at once.
_TIMES_CHANCE, _FEWEST_IN_A_BLOCK = 4, 4
# Fewer sales have no steady quartile or median.
_FEWEST_SALES = 10
# In logs. A plot costs less than the home on it by more than this, and a home sold off the plan does not.
_PLOT_DISCOUNT = 0.4
# Sales of homes that are this many years old are surely of the home, and of one like the new ones.
_FINISHED_AGES = (2, 15)
# A code marks a sale as off the market if it lowers a home's log price by this much, and by this many standard errors.
_LEAST_DISCOUNT, _DISCOUNT_ERRORS = 0.15, 4
# Such a code is on at most this share of the sales, and on only one of a home's two sales in this share of cases.
_MOST_DISCOUNTED, _LEAST_SWITCHED = 0.35, 0.6
# A column with more values is free text or, if they are numbers, a date or a measure.
_MOST_CODES, _MOST_NUMERIC_CODES = 200, 30
_NO_CODES = ("price", "amount", "feature", "size", "age", "year", "month", "quarter", "date", "person")


def audit_keys(learned: Profile, writer: TermWriter) -> Keys:
    def conditions(marks: list[Marked]) -> Choice:
        rows = np.logical_or.reduce([each.rows for each in marks]) if marks else np.zeros(1)
        return Choice([each.condition for each in marks], f"{rows.mean():.1%} of the rows" * bool(marks))

    why_same_sale = "a sale has a row for each of its parts" if learned.same_sale else ""
    audit = {
        "peers": Choice([writer.name(column) for column in learned.peers]),
        "same_sale": Choice([column.name for column in learned.same_sale], why_same_sale),
        "non_market": conditions(learned.non_market),
        "not_a_home": conditions(learned.not_a_home),
    }
    return {"audit": Choice(audit)}


def duplicates_keys(sample: Sample) -> Keys:
    """Return `duplicates: false` if the file shows that separate sales can match in every column."""
    content = joint_codes(sample.price, *(column.codes for column in sample.file_columns))
    copies, by_chance = expected_pairs(sample, content)
    sizes = np.bincount(joint_codes(content, sample.day))
    if 0 < copies <= _TIMES_CHANCE * by_chance:
        why = "Rows that match in all but a neighbouring date are about as common as copies, so these are real sales."
    elif sizes[sizes >= _FEWEST_IN_A_BLOCK].sum() > sizes[sizes > 1].sum() / 2 and np.median(sizes) == 1:
        why = "Identical rows mostly come four or more at a time, as the flats of a new block do."
    else:
        return {}
    return {"duplicates": Choice(False, why)}


def without_stray_years(sample: Sample, found: Proposal) -> Sample:
    """Bound the dates where an index could not span them, as when 1900 stands for an unknown date."""
    months = np.unique(sample.month)
    stretch = np.searchsorted(months[1:][np.diff(months) > 12 * MAX_GAP_YEARS], sample.month, "right")
    is_kept = stretch == np.bincount(stretch).argmax()
    is_kept &= sample.month > sample.month[is_kept].max() - MAX_PERIODS
    if is_kept.all():
        return sample
    first, last = sample.month[is_kept].min(), sample.month[is_kept].max()
    # With room to spare, since the sample may lack the first and last sales.
    limits = {"min": Choice(period_start(int(first) // 12 - 1, "year"))} if first > months[0] else {}
    limits |= {"max": Choice(period_start(int(last) // 12 + 10, "year"))} if last < months[-1] else {}
    why = f"{1 - is_kept.mean():.1%} of the dates lie decades from the rest, and are dropped as errors or placeholders."
    found.cleaning["bounds"] = Choice({"sale_date": Choice(limits)}, why)
    return sample[is_kept]


def sold_as_plots(sample: Sample, size: Column | None) -> list[Marked]:
    """Mark the sales before the year of building, and those in it, if many are far cheaper than like homes.

    A roll of parcels describes today's house beside the last price, which may have been paid for the bare plot.
    """
    if (built := find_year_built(sample)) is None or built.numbers is None:
        return []
    age = sample.month // 12 - built.numbers
    is_priced = ~has_nominal_price(sample)
    is_finished = is_priced & (age >= _FINISHED_AGES[0]) & (age <= _FINISHED_AGES[1])
    place = Traits(sample).place
    held = [Term.of_levels(sample.columns[place.name])] if place else []
    held += [Term.of_numbers(size.logs)] if size else []

    def are_cheap(rows: Bools) -> bool:
        if min(rows.sum(), is_finished.sum()) < _FEWEST_SALES:
            return False
        both = rows | is_finished
        terms = [Term(numbers=1.0 * rows[both, None]), *(term[both] for term in held)]
        fitted = SpanRegression(time_spans(sample.month[both]), terms).fit(sample.log_price[both])
        # The lower quartile also shows a year in which some sales are of plots and some of homes.
        adjusted = fitted.parts[0] + fitted.residuals
        own, others = (np.quantile(adjusted[each[both]], 0.25) for each in (rows, is_finished))
        return bool(own < others - _PLOT_DISCOUNT)

    if are_cheap(is_priced & (age == 0)):
        return [Marked(built, f"{built.sql} >= year(sale_date)", age <= 0)]
    if are_cheap(is_priced & (age < 0)):
        return [Marked(built, f"{built.sql} > year(sale_date)", age < 0)]
    return []


def discounted_terms(sample: Sample, resales: Resales, whole: Sample) -> list[Marked]:
    """Find codes, in any language, that come and go between one home's sales, and mark a much lower price."""
    excess, found = resales.changes(sample.detrended), []

    def is_discounted(has: Bools) -> bool:
        switch = resales.changes(has.astype(int))
        discounts = (excess * switch)[switch != 0]
        n_with = np.sum(has[resales.first] | has[resales.second])
        if has.mean() > _MOST_DISCOUNTED or len(discounts) < max(_FEWEST_SALES, _LEAST_SWITCHED * n_with):
            return False
        error = MEDIAN_ERROR * robust_spread(discounts) / np.sqrt(len(discounts))
        return bool(np.median(discounts) < -max(_LEAST_DISCOUNT, _DISCOUNT_ERRORS * error))

    for column in sample.file_columns:
        is_other = suggests(column.name, *_NO_CODES) or column.type == "DATE"
        is_text = column.numbers is None or suggests(column.name, "terms")
        most = _MOST_CODES if is_text else _MOST_NUMERIC_CODES
        if is_other or not 1 < column.n_levels + (column.filled < 1) <= most:
            continue
        # Reasons too rare to judge one by one are judged together.
        is_rare = (column.counts > 0) & (column.counts < _FEWEST_SALES)
        is_marked = is_rare & is_discounted(column.rows_with(is_rare))
        for code in np.flatnonzero(column.counts >= _FEWEST_SALES):
            is_marked[code] = is_discounted(column.codes == code)
        if is_marked.any():
            found.append(mark_values(whole.columns[column.name], is_marked))
    return found
