"""A study's rows of `ratio_tests`: sales chasing, like homes, the groups' levels, and drift over time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.core.results import Result
from pyhousing.core.tables import columns, read_arrays
from pyhousing.ratios.adapter.groups import Group
from pyhousing.ratios.adapter.sample import Sample, Tables
from pyhousing.ratios.chasing import crowded_band, sold_against_unsold
from pyhousing.ratios.equity import LEVEL_TOLERANCE, SCATTER_TOLERANCE, furthest_group, like_homes, like_pairs
from pyhousing.ratios.plan import RatioPlan
from pyhousing.ratios.significance import Outcome

TESTS = columns(text="test_name detail", int="n_sales", float="statistic p_value", bool="passed")
# The early or late sales' level may be this far from the whole's. It is a quarter of the standard's leeway.
_DRIFT_TOLERANCE = 0.025
_CHASED = " That suggests sales chasing, so the study flatters the values of the homes that did not sell."
_OR_FITTED = " Values from a model that was fitted on these sales can look the same."
_OR_BUILT = " Many new or rebuilt homes among the sales can look the same."


@dataclass(frozen=True)
class _Test:
    name: str
    # None if it could not be made.
    outcome: Outcome | None
    detail: str
    # The flag for the study if it fails. A test without one finds a fault of the values, and not of the study.
    flag: str | None = None


def add_tests(
    tables: Tables, fit: RatioPlan, sample: Sample, groups: Sequence[Group], result: Result
) -> str | None:
    """Add the tests and their messages. Return the flag of the first that puts the whole study in doubt."""
    tests = [
        _narrow_band(fit, sample),
        _sold_against_unsold(tables, fit),
        _drift(fit, sample, groups[0]),
        _like_homes(fit, sample, groups[0]),
        _levels(fit, groups),
    ]
    flags = []
    for test in tests:
        found = test.outcome
        figures = (
            {name: getattr(found, name) for name in ("n_sales", "statistic", "p_value", "passed")}
            if found
            else {}
        )
        result.add("tests", test_name=test.name, detail=test.detail, **figures)
        if found and not found.passed:
            (result.warnings if test.flag else result.notes).append(test.detail)
            flags.append(test.flag)
    return next(filter(None, flags), None)


def _narrow_band(fit: RatioPlan, sample: Sample) -> _Test:
    sales, name = sample.sales, "sales_chasing"
    if not (band := crowded_band(sales.value, sales.paid, *[sales.price] * bool(fit.index))):
        return _Test(name, None, "Too few sales to look for sales chasing.")
    if band.passed:
        return _Test(
            name,
            band,
            "Ratios do not bunch at one level, which they would if values were copied from prices.",
        )
    crowd = (
        f"{band.statistic:.0%} of the sold homes are valued at {band.low:.1%} to {band.high:.1%} of their price, "
        f"where the ratios on either side would suggest {band.usual:.0%}."
    )
    return _Test(name, band, crowd + _CHASED + _OR_FITTED, "sales_chasing")


def _sold_against_unsold(tables: Tables, fit: RatioPlan) -> _Test:
    name = "sold_against_unsold"
    if not fit.settings.previous_value:
        return _Test(
            name, None, "Sold and unsold homes were not compared. That needs `values` and `previous_value`."
        )
    homes = read_arrays(
        tables.connection,
        f"""
        select ln(value / previous_value) as log_change, dense_rank() over (order by labels) - 1 as groups,
            property_id in (select property_id from {tables.sales_of(fit)} where is_listed) as is_sold
        from {tables.roll_of(fit)} where value * previous_value is not null
        """,
    )
    if not (found := sold_against_unsold(**homes) if len(homes["groups"]) else None):
        return _Test(name, None, "Too few sold or unsold homes have a value on both rolls.")
    detail = (
        f"Since the roll before, a sold home's value changed more unusually than an unsold one's {found.statistic:.0%} "
        "of the time, where chance gives 50%."
    )
    return _Test(name, found, detail + (_CHASED + _OR_BUILT) * (not found.passed), "sales_chasing")


def _drift(fit: RatioPlan, sample: Sample, whole: Group) -> _Test:
    sales, name = sample.sales[whole.kept], "drift_over_time"
    early, late = np.quantile(sales.day, [1 / 3, 2 / 3], method="lower")
    ends = [
        sales[sales.day <= early],
        sales[sales.day > late if late < sales.day.max() else sales.day > early],
    ]
    medians = [sample.study(each, only_median=True).median_ratio for each in ends]
    if not (found := furthest_group(whole.study.median_ratio, medians, [*map(len, ends)], _DRIFT_TOLERANCE)):
        return _Test(name, None, "Too few sales have different dates to look for drift.")
    first, last = (each.value for each in medians)
    detail = f"The median ratio is {first:.3g} among the earliest sales, and {last:.3g} among the latest."
    if not found.passed:
        detail += (
            f" So the index {fit.index.name} leaves some of the market's move in, or the values are for several days."
            if fit.index
            else " So the market's move counts as error. Set `as_of` and `index`, or keep to one year with `where`."
        )
    return _Test(name, found, detail, "drift")


def _like_homes(fit: RatioPlan, sample: Sample, whole: Group) -> _Test:
    name = "like_homes"
    if not fit.numbers + fit.classes:
        return _Test(
            name,
            None,
            "Like homes were not compared. That needs `features`, such as [floor_area, bedrooms].",
        )
    rows = whole.kept[np.isfinite(sample.numbers[whole.kept]).all(axis=1)]
    # A home's two sales share a value, so each home counts once.
    rows = rows[np.sort(np.unique(sample.sales.home[rows], return_index=True)[1])]
    sales, pairs = sample.sales[rows], like_pairs(sample.numbers[rows], sample.classes[rows])
    if not (found := like_homes(np.log(sales.value), np.log(sales.price), *pairs)):
        return _Test(name, None, "Too few sold homes are like another. More `features` may find some.")
    scatter = f"values scatter by {found.statistic:.0%} for no reason that shows in their prices"
    if found.passed:
        return _Test(
            name,
            found,
            f"Like homes' {scatter}. That is not clearly over the {SCATTER_TOLERANCE:.0%} allowed.",
        )
    return _Test(
        name,
        found,
        f"Like homes are not valued alike: their {scatter}, where {SCATTER_TOLERANCE:.0%} is allowed.",
    )


def _levels(fit: RatioPlan, groups: Sequence[Group]) -> _Test:
    name, names = "group_levels", [each.name for each in fit.by]
    own = [group for group in groups if group.breakdown in names]
    medians, sizes = [group.study.median_ratio for group in own], [len(group.kept) for group in own]
    if not (found := furthest_group(groups[0].study.median_ratio, medians, sizes, LEVEL_TOLERANCE)):
        return _Test(
            name, None, "Groups were not compared. That needs `by`, and two groups with enough sales."
        )
    group = own[found.group]
    gap = (
        f"homes whose {group.breakdown} is '{group.subset}' are valued {abs(found.statistic):.1%} "
        f"{'higher' if found.statistic > 0 else 'lower'} against their prices than homes overall"
    )
    lead = "No group is clearly" if found.passed else "Some group is"
    outcome = Outcome(len(groups[0].kept), found.statistic, found.p_value)
    return _Test(name, outcome, f"{lead} more than {LEVEL_TOLERANCE:.0%} from the overall level: {gap}.")
