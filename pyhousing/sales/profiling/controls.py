"""Choosing, by held-out error, the columns that say why one home costs more than another."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pyhousing.sales.profiling.backfit import Model, Term
from pyhousing.sales.profiling.candidates import Candidate
from pyhousing.sales.profiling.leaks import Leak, LeakTest
from pyhousing.sales.profiling.sample import Sample, joint_codes, robust_spread

FEWEST_TO_MODEL = 30
_LEAST_GAIN = 0.004
# What buildings must gain to be worth taking the rate of ageing as known.
_LEAST_GAIN_OF_BUILDINGS = 0.25


@dataclass(frozen=True)
class Controls:
    chosen: list[Candidate]
    # The mean held-out error of log price with time alone, and then as each is added.
    errors: list[float]
    # The robust standard deviation of what is left.
    spread: float
    # The change in log price for a year of age, among otherwise like homes.
    ageing: float
    # The columns that would have lowered the error by giving the price away.
    refused: Mapping[str, Leak] = field(default_factory=dict)


def choose_controls(sample: Sample, candidates: Sequence[Candidate], most: int, test: LeakTest) -> Controls:
    """Choose about `most` controls, and again without any that gives the price away."""
    refused: dict[str, Leak] = {}
    amounts = {each.column.name for each in candidates if test.traits.may_be_amount(each.column.name)}
    while True:
        offered = [each for each in candidates if each.column.name not in refused]
        found = _by_held_out_error(sample, offered, most, amounts)
        if not (leaks := test.leaks([each.column.name for each in found.chosen], found.chosen)):
            return replace(found, refused=refused)
        # A leak crowds out honest controls, and without those another can look suspect.
        refused |= {name: leak for name, leak in leaks.items() if leak.is_certain} or leaks


def _by_held_out_error(
    sample: Sample, candidates: Sequence[Candidate], most: int, amounts: Collection[str]
) -> Controls:
    """Add the most promising candidate that is left, keep it if it truly helps, and repeat.

    What may be `amounts` come late, since a leak among them can be seen only beside the honest controls.
    """
    model = Model.of(sample.log_price, sample.deal)
    for months in (12, 1):
        model = model.plus(Term(codes=joint_codes(sample.month // months)))
    chosen, errors = list[Candidate](), [float(model.errors.mean())]

    def add_while_it_helps(offered: Sequence[Candidate], least_gain: float, most: int) -> None:
        nonlocal model
        terms = [(each, each.term(sample)) for each in offered]
        while terms and len(chosen) < most:
            before = model.errors
            promises = [model.promise(term) for _, term in terms]
            terms = [terms[i] for i in np.argsort(np.round(promises, 9), kind="stable")]
            for promise in sorted(promises):
                candidate, term = terms.pop(0)
                # A number's promise understates it where the effects already hold part of it.
                if candidate.form == "levels" and promise > before.mean() * (1 - least_gain / 2):
                    continue
                larger = model.plus(term)
                gains = before - larger.errors
                if gains.mean() > max(
                    least_gain * before.mean(), 1.5 * gains.std() / np.sqrt(len(gains)), 1e-4
                ):
                    model = larger
                    chosen.append(candidate)
                    errors.append(float(model.errors.mean()))
                    break

    for is_amount in (False, True):
        offered = [
            each for each in candidates if not each.fixes_age and (each.column.name in amounts) == is_amount
        ]
        add_while_it_helps(offered, _LEAST_GAIN, most + is_amount)
    ageing = _ageing(sample, model, chosen)
    add_while_it_helps(
        [each for each in candidates if each.fixes_age], _LEAST_GAIN_OF_BUILDINGS, len(chosen) + 1
    )
    return Controls(chosen, errors, robust_spread(model.held_out()), ageing)


def _ageing(sample: Sample, model: Model, chosen: Sequence[Candidate]) -> float:
    """Return the slope of the fitted curve of age, at the mean age."""
    for candidate, part in zip(chosen, model.parts[-len(chosen) :], strict=False):
        if candidate.form in ("age", "linear"):
            age = candidate.values(sample)
            known = np.isfinite(age)
            return float(
                np.polynomial.Polynomial.fit(age[known], part.mean(axis=0)[known], 2).deriv()(
                    age[known].mean()
                )
            )
    return 0.0
