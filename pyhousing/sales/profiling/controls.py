"""Finding a home's size, and choosing by held-out error the other columns that explain its price."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pyhousing.sales.profiling.backfit import AdditiveModel, Term
from pyhousing.sales.profiling.candidates import Candidate, candidates
from pyhousing.sales.profiling.leaks import Leak, LeakTest
from pyhousing.sales.profiling.sample import (
    NO_RESALES,
    Column,
    Resales,
    Sample,
    joint_codes,
    robust_spread,
    winsorised,
)
from pyhousing.sales.profiling.traits import SQUARE_METRES, TYPICAL_SIZES
from pyhousing.sales.profiling.vocabulary import is_money, suggests

# Fewer sales cannot be split into folds that tell controls apart.
FEWEST_TO_MODEL = 30
# A control must lower the error by this share, by this many standard errors, and by more than rounding does.
_LEAST_GAIN, _GAIN_ERRORS, _ROUNDING = 0.004, 1.5, 1e-4
# Buildings must lower it by this share, since with them the rate of ageing has to be taken as known.
_LEAST_GAIN_OF_BUILDINGS = 0.25
# A size is known for this share of the sales, and its logs range at least this widely.
_LEAST_SIZED, _LEAST_SIZE_RANGE = 0.25, 0.3
# A number passes for a size on its values alone at this correlation with price, after winsorising this share.
_CLEAR_CORRELATION, _WINSORISED = 0.25, 0.02
# Added to the correlation of a living area, so that it wins a near tie with another area.
_LIVING_BONUS = 0.2
# A size has this many values, or one for every few sales. With fewer, `area` is a district's number.
_FEWEST_SIZES, _SALES_PER_SIZE = 30, 4
# The robust standard deviation of log size, from a uniform estate to a whole country.
_SIZE_SPREADS = (0.12, 1)


def find_size(sample: Sample, resales: Resales = NO_RESALES) -> tuple[Column, str] | None:
    """Return the column most like a floor area, and why. It is never one that gives the price away."""
    ranked = []
    for column in sample.file_columns:
        known = np.isfinite(column.logs)
        if known.mean() <= _LEAST_SIZED or is_money(column.name) or suggests(column.name, "plot"):
            continue
        logs, price = column.logs[known], sample.detrended[known]
        is_varied = np.ptp(logs) > _LEAST_SIZE_RANGE and np.ptp(price) > 0
        if not (is_varied and TYPICAL_SIZES[0] < column.median < TYPICAL_SIZES[1]):
            continue
        link = np.nan_to_num(np.corrcoef(winsorised(logs, _WINSORISED), winsorised(price, _WINSORISED))[0, 1])
        is_named, is_living = suggests(column.name, "size"), suggests(column.name, "living")
        is_measure = column.n_levels >= min(_FEWEST_SIZES, len(sample) / _SALES_PER_SIZE)
        if is_named and (link > _CLEAR_CORRELATION or is_living or (is_measure and link > 0)):
            score = link * known.mean() + _LIVING_BONUS * is_living
            ranked.append(((True, score), column, "named for a size"))
        elif not is_named and is_measure and link > _CLEAR_CORRELATION and _could_be_size(column):
            ranked.append(((False, link * known.mean()), column, "its values are those of floor areas"))
    test = LeakTest(sample, resales)
    for _, column, why in sorted(ranked, key=lambda each: each[0], reverse=True):
        # With no place to judge it by, a suspect is tested again as a control, and `init` then asks about it.
        if not any(leak.is_certain or test.place for leak in test.leaks([column.name]).values()):
            return column, f"{why}, and prices rise with it"
    return None


def _could_be_size(column: Column) -> bool:
    is_other = suggests(column.name, "place", "year", "built", "other_price")
    is_spread = _SIZE_SPREADS[0] < robust_spread(column.logs) < _SIZE_SPREADS[1]
    return is_spread and column.median > SQUARE_METRES[0] and not is_other


@dataclass(frozen=True)
class Controls:
    chosen: list[Candidate]
    # The mean held-out error of log price with time alone, and then as each is added. Empty with too few sales.
    errors: list[float]
    # The robust standard deviation of what is left.
    spread: float
    # The change in log price for a year of age, among otherwise like homes.
    ageing: float = 0
    # The columns that would have lowered the error by giving the price away.
    refused: Mapping[str, Leak] = field(default_factory=dict)


def choose_controls(
    sample: Sample, size: Column | None, left_out: Collection[str], most: int, test: LeakTest
) -> Controls:
    """Choose about `most` controls, none of which gives the price away or is `left_out`."""
    if len(sample) < FEWEST_TO_MODEL:
        return Controls([], [], robust_spread(sample.detrended) if len(sample) else np.nan)
    offered, refused = candidates(sample, size, left_out), dict[str, Leak]()
    amounts = {each.column.name for each in offered if test.may_be_amount(each.column.name)}
    while True:
        found = _by_held_out_error(sample, offered, most, amounts)
        if not (leaks := test.leaks([each.column.name for each in found.chosen], found.chosen)):
            return replace(found, refused=refused)
        # A leak crowds out sound controls, and without those another can look suspect.
        refused |= {name: leak for name, leak in leaks.items() if leak.is_certain} or leaks
        offered = [each for each in offered if each.column.name not in refused]


def _by_held_out_error(
    sample: Sample, offered: Sequence[Candidate], most: int, amounts: Collection[str]
) -> Controls:
    """Add the most promising candidate that is left, keep it if it truly helps, and repeat.

    What may be `amounts` come late, since a leak among them can be seen only beside the sound controls.
    """
    model = AdditiveModel.of(sample.log_price, sample.date_and_price)
    for months in (12, 1):
        model = model.plus(Term(codes=joint_codes(sample.month // months)))
    chosen, errors = list[Candidate](), [float(model.errors.mean())]

    def add_while_it_helps(group: Sequence[Candidate], least_gain: float, most: int) -> None:
        nonlocal model
        terms = [(each, each.term(sample)) for each in group]
        while terms and len(chosen) < most:
            before = model.errors
            quick_errors = [model.quick_error_with(term) for _, term in terms]
            terms = [terms[i] for i in np.argsort(np.round(quick_errors, 9), kind="stable")]
            for quick_error in sorted(quick_errors):
                candidate, term = terms.pop(0)
                # The quick error understates a number's gain where other effects hold part of it, so it is refitted.
                if candidate.form == "levels" and quick_error > before.mean() * (1 - least_gain / 2):
                    continue
                larger = model.plus(term)
                gains = before - larger.errors
                by_chance = _GAIN_ERRORS * gains.std() / np.sqrt(len(gains))
                if gains.mean() > max(least_gain * before.mean(), by_chance, _ROUNDING):
                    model = larger
                    chosen.append(candidate)
                    errors.append(float(model.errors.mean()))
                    break

    buildings = [each for each in offered if each.determines_age]
    others = [each for each in offered if not each.determines_age]
    add_while_it_helps([each for each in others if each.column.name not in amounts], _LEAST_GAIN, most)
    add_while_it_helps([each for each in others if each.column.name in amounts], _LEAST_GAIN, most + 1)
    ageing = _ageing(sample, model, chosen)
    add_while_it_helps(buildings, _LEAST_GAIN_OF_BUILDINGS, len(chosen) + 1)
    return Controls(chosen, errors, robust_spread(model.held_out()), ageing)


def _ageing(sample: Sample, model: AdditiveModel, chosen: Sequence[Candidate]) -> float:
    """Return the slope of the fitted curve of age, at the mean age."""
    for candidate, part in zip(chosen, model.parts[-len(chosen) :], strict=False):
        if candidate.form in ("age", "linear"):
            known = np.isfinite(age := candidate.values(sample))
            curve = np.polynomial.Polynomial.fit(age[known], part.mean(axis=0)[known], 2)
            return float(curve.deriv()(age[known].mean()))
    return 0.0
