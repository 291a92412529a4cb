"""Finding the columns that hold an appraisal of the whole home, such as its tax assessment.

An appraisal keeps in proportion to the price among sales of one date, yet is not computed from it. One of a fixed date
shows itself by standing still while prices move. One that is renewed follows the market, as a loan or an asking price
does, so only its name can tell it from those.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import rows_by_code
from pyhousing.sales.profiling.candidates import Candidate
from pyhousing.sales.profiling.explained import FEWEST_SALES, share_of_trend
from pyhousing.sales.profiling.identities import ROUNDING, is_rescaled_price
from pyhousing.sales.profiling.sample import Column, Resales, Sample, joint_codes, robust_spread
from pyhousing.sales.profiling.spans import SpanRegression, time_spans
from pyhousing.sales.profiling.traits import TOO_CLOSE, Traits
from pyhousing.sales.profiling.vocabulary import is_money, is_named, suggests

# The spread of the ratios, as a share of that of the prices. Real rolls leave 0.3 to 0.5, and sizes 0.65 or more.
# A poor roll is the one most worth a study, so a column that is named for one may leave nearly all.
_MOST_LEFT_UNNAMED, _MOST_LEFT_NAMED = 0.6, 0.9
# Below this share of the price an amount may be a tax, a fee or a year's rent, and above it no value of the home.
_LIKELY_SHARES = (0.08, 3)
# A roll that chases sales copies many prices. A column that copies over this share of them is the price again.
_MOST_COPIED = 0.8
# A fixed appraisal moves at most this much for each unit that prices do, through changes in the homes sold.
# It may move further where that could be chance.
_MOST_FOLLOWED, _MOST_BY_CHANCE = 0.3, 0.5
# Most rolls are renewed within this many months. Over longer, values that move are not put down to the homes sold.
_LONGEST_CYCLE = 72
# Sales count as of one date within the shortest period that has this many on average.
_SALES_PER_PERIOD = 30
# The log ratio of land to building spreads by more than this. That of two rolls of the same homes spreads less.
_LEAST_UNLIKE = 0.25
# Two unnamed amounts are parts if their sum leaves at most this share of the spread that the better one does.
_MOST_LEFT_BY_SUM = 0.8
# Sums are tried among this many columns, as the work grows with their cube.
_MOST_COMPARED = 12
# Appraisals whose spreads are within this factor are equally close, as a value and its legal fraction are.
_AS_CLOSE = 1.05
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


@dataclass(frozen=True)
class Appraisal:
    # A column of the file, or the sum of two.
    column: Column
    is_named: bool
    # The robust standard deviation of its log ratio to the price, among sales of one date.
    spread: float
    # Its median ratio to the price.
    ratio: float
    # Whether homes keep it when they resell at another price. None if too few do.
    stays_with_home: bool | None
    # Whether it stands still while prices move. None if the sales cannot show it.
    is_fixed: bool | None

    @property
    def year(self) -> int | None:
        """The year in its name, as in `value_2020`."""
        return int(found[0]) if (found := _YEAR.search(self.column.name)) else None

    def is_round_of(self, other: "Appraisal") -> bool:
        """Whether the two names differ at most in their years."""
        return _YEAR.sub("", self.column.name) == _YEAR.sub("", other.column.name)


def find_appraisals(
    sample: Sample, resales: Resales, controls: Sequence[Candidate], left_out: Collection[str]
) -> list[Appraisal]:
    """Return the appraisals of whole homes among a sample's columns, with the best to study first.

    `controls` hold the mix of homes constant over time. `left_out` columns have another role, such as the size.
    """
    amounts = [
        each for each in sample.file_columns if each.name not in left_out and _may_be_value(each, sample)
    ]
    judged = (_judge(*each, sample, resales, controls) for each in _whole_values(amounts, sample))
    if not (found := [each for each in judged if each]):
        return []
    closest = min(each.spread for each in found)

    def rank(each: Appraisal) -> tuple[float, ...]:
        is_earlier = suggests(each.column.name, "earlier")
        spread = max(each.spread, _AS_CLOSE * closest)
        return not each.is_named, is_earlier, -(each.year or np.inf), spread, abs(np.log(each.ratio))

    return sorted(found, key=rank)


def less_period_medians(values: Floats, month: Ints) -> Floats:
    """Return each value less the median of its month or, with few sales, its quarter or year. NaN stays NaN."""
    known, centred = np.flatnonzero(np.isfinite(values)), values.copy()
    for months in (1, 3, 12):
        period = joint_codes(month[known] // months)
        if len(known) >= _SALES_PER_PERIOD * (period.max() + 1):
            break
    for rows in rows_by_code(period):
        centred[known[rows]] -= np.median(values[known[rows]])
    return centred


def _ratio(column: Column, sample: Sample) -> float:
    return float(np.exp(np.nanmedian(column.logs - sample.log_price)))


def _spread(column: Column, sample: Sample) -> float:
    return robust_spread(less_period_medians(column.logs - sample.log_price, sample.month))


def _may_be_value(column: Column, sample: Sample) -> bool:
    """Whether its name and its magnitude allow it to be the value of a home, or of a part of one."""
    name = column.name
    if not column.is_continuous or np.isfinite(column.logs).sum() < FEWEST_SALES:
        return False
    if suggests(name, "not_a_value"):
        return False
    is_likely = _LIKELY_SHARES[0] < _ratio(column, sample) < _LIKELY_SHARES[1]
    if suggests(name, "roll_value"):
        # `estimated tax` is a tax, and `tax value` may be in thousands.
        return is_likely or not is_named(name, ["tax", "taxes"]) or is_named(name, ["value", "val"])
    if suggests(name, "land_part", "building_part"):
        return is_money(name) or (is_likely and not suggests(name, "size"))
    return is_likely and not suggests(name, "price", "other_price", "size", "place", "property_id", "deed")


def _is_part(column: Column) -> bool:
    return suggests(column.name, "land_part") != suggests(column.name, "building_part")


def _whole_values(amounts: Sequence[Column], sample: Sample) -> Iterator[tuple[Column, bool]]:
    """Yield each amount that is no part of another, and each sum of parts that has no column of its own.

    With each comes whether a name says that it is an appraisal. The name of a part speaks for its total.
    """
    compared = sorted(amounts, key=lambda each: not suggests(each.name, "roll_value"))[:_MOST_COMPARED]
    named = {each.name for each in amounts if suggests(each.name, "roll_value")}
    parts, sums = {each.name for each in amounts if _is_part(each)}, list[Column]()
    totalled = set[str]()
    for one, other in combinations(compared, 2):
        if not robust_spread(one.logs - other.logs) > ROUNDING:
            continue
        both = _sum(one, other)
        totals = {each.name for each in amounts if each.name not in both.sources and _are_equal(each, both)}
        if totals:
            totalled |= {*both.sources}
            named |= totals if named & {*both.sources} else set()
        elif _are_parts(one, other, both, sample):
            sums.append(both)
    sums = [each for each in sums if not totalled & {*each.sources}]
    parts |= totalled | {name for each in sums for name in each.sources}
    yield from ((each, each.name in named) for each in amounts if each.name not in parts)
    yield from ((each, bool(named & {*each.sources})) for each in sums)


def _sum(one: Column, other: Column) -> Column:
    """Add two columns. The smaller may be missing, as a flat's land is."""
    small, large = sorted([one, other], key=lambda each: each.median)
    assert small.numbers is not None and large.numbers is not None
    is_missing = np.isnan(small.numbers) & (large.numbers > 0)
    sql = f"{f'coalesce({small.sql}, 0)' if is_missing.any() else small.sql} + {large.sql}"
    numbers, codes = np.nan_to_num(small.numbers) + large.numbers, joint_codes(small.codes, large.codes)
    name, sources = f"{small.name} + {large.name}", (small.name, large.name)
    return Column(name, sql, np.where(numbers > 0, codes, -1), [], numbers, "DOUBLE", sources)


def _are_equal(one: Column, other: Column) -> bool:
    gaps = np.abs(one.logs - other.logs)
    return np.isfinite(gaps).sum() >= FEWEST_SALES and bool(np.nanmedian(gaps) < ROUNDING)


def _are_parts(one: Column, other: Column, both: Column, sample: Sample) -> bool:
    """Whether they are the land and the building of one roll, by their names or by how much closer their sum is."""
    if _YEAR.findall(one.name) != _YEAR.findall(other.name) or _is_part(one) != _is_part(other):
        return False
    if _is_part(one):
        return suggests(one.name, "land_part") != suggests(other.name, "land_part")
    best = min(_spread(one, sample), _spread(other, sample))
    return (
        robust_spread(one.logs - other.logs) > _LEAST_UNLIKE
        and _spread(both, sample) < _MOST_LEFT_BY_SUM * best
    )


def _judge(
    column: Column, is_named: bool, sample: Sample, resales: Resales, controls: Sequence[Candidate]
) -> Appraisal | None:
    """Return the amount as an appraisal, or None if it is too far from the price, too close, or may be set by it."""
    known = np.isfinite(column.logs)
    gaps = less_period_medians(column.logs - sample.log_price, sample.month)[known]
    spread = robust_spread(gaps)
    of_prices = robust_spread(less_period_medians(sample.log_price[known], sample.month[known]))
    if spread >= of_prices * (_MOST_LEFT_NAMED if is_named else _MOST_LEFT_UNNAMED):
        return None
    if np.mean(np.abs(gaps) < TOO_CLOSE) > _MOST_COPIED:
        return None
    alone = replace(sample, columns={column.name: column})
    stays = Traits(alone, resales).stays_with_home(column.name)
    is_fixed = _stands_still(column, sample, controls) if stays is None else stays
    if not is_named and (not is_fixed or is_rescaled_price(sample, column)):
        return None
    return Appraisal(column, is_named, spread, _ratio(column, sample), stays, is_fixed)


def _stands_still(column: Column, sample: Sample, controls: Sequence[Candidate]) -> bool | None:
    """Whether prices move over time and it does not, for like homes. None if neither clearly moves."""
    known = np.isfinite(column.logs)
    held = [each for each in controls if each.column.name not in (column.name, *column.sources)]
    by_time = SpanRegression(time_spans(sample.month[known]), [each.term(sample)[known] for each in held])
    prices, values = by_time.fit(sample.log_price[known]), by_time.fit(column.logs[known])
    is_moving = share_of_trend(by_time, values.levels, values) is not None
    # Where towns reappraise in turn, values move late and by degrees, and so not in step with prices.
    if is_moving and np.ptp(sample.month[known]) > _LONGEST_CYCLE:
        return bool(np.ptp(values.levels) < _MOST_FOLLOWED * np.ptp(prices.levels))
    if (follows := share_of_trend(by_time, values.levels, prices)) is not None:
        return follows < (_MOST_FOLLOWED if is_moving else _MOST_BY_CHANCE)
    # Ratios are steadier than prices, so they can show a trend that noise or a drift to cheaper homes hides.
    ratios = by_time.fit((sample.log_price - column.logs)[known])
    return None if share_of_trend(by_time, ratios.levels, ratios) is None else True
