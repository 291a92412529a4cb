"""Proposing a register's fits."""

from collections.abc import Sequence

import numpy as np

from pyhousing.core.results import OVERALL
from pyhousing.indices.config import PairIndex
from pyhousing.running.checks.checker import Checker
from pyhousing.running.checks.opinions import Control, IndexedSales, warning
from pyhousing.sales.profiling.appraisals import Appraisal
from pyhousing.sales.profiling.candidates import Candidate, disconnects_months
from pyhousing.sales.profiling.controls import FEWEST_TO_MODEL, Controls
from pyhousing.sales.profiling.profile import Profile
from pyhousing.sales.profiling.sample import NO_RESALES, Column, Resales, Sample
from pyhousing.sales.profiling.spans import SpanRegression, fit_resales, time_spans
from pyhousing.sales.profiling.vocabulary import could_be_place, is_named, suggests
from pyhousing.starter.indices import Observations, local_segments, observed_pairs, period_keys, prefers_pairs
from pyhousing.starter.proposal import Choice, Keys, Proposal
from pyhousing.starter.spar import propose_spar
from pyhousing.starter.terms import TermWriter, why_these_controls

# Homes that lose more than this a year to age would pull a repeat-sales index well below the market.
_SLIGHT_AGEING = 0.005
# A smaller loss to age adds up to under 2% in a decade.
_NOTABLE_AGEING = 0.002
# Sales with no size can be left out if this share have one. With fewer too many are lost, and with more it is no use.
_SIZED_SHARES = (0.3, 0.98)
# They are left out if the drift in log size, times their share, passes this, and the drift this many standard errors.
_LEAST_SIZE_BIAS, _DRIFT_ERRORS = 0.007, 3
# A valuation is tested on later sales, and a smaller file has too few of them.
_FEWEST_TO_VALUE = 2_000
# A valuation has a trend for each place and type. Hundreds take minutes to fit, and one on few sales shows nothing.
_MOST_PLACES, _MOST_KINDS, _SALES_PER_PLACE = 500, 10, 30


def robust_index(method: str) -> Keys:
    return {"method": Choice(method), "robust": Choice(True)}


def why_only_sized(sample: Sample, size: Column) -> str:
    """Say why sales of unknown size must be left out of a regression, if they must."""
    known = np.isfinite(logs := sample.columns[size.name].logs)
    if not _SIZED_SHARES[0] < known.mean() < _SIZED_SHARES[1] or known.sum() < 4 * FEWEST_TO_MODEL:
        return ""
    if disconnects_months(sample, known.astype(np.int64)):
        return "Some periods have no sizes at all, so the index leaves them out."
    in_order, unknown = logs[known][np.lexsort((logs[known], sample.day[known]))], 1 - known.mean()
    drift = np.ptp([part.mean() for part in np.array_split(in_order, 3)])
    # The difference between the means of two such parts has six times the variance of the mean of all.
    by_chance = _DRIFT_ERRORS * in_order.std() * np.sqrt(6 / known.sum())
    if drift > by_chance and drift * unknown > _LEAST_SIZE_BIAS:
        return f"Sizes drift over time, so the index leaves out the {unknown:.0%} of sales with none."
    return ""


def propose_fits(
    learned: Profile,
    modelled: Profile,
    only_sized: str,
    resales: Resales,
    appraisals: Sequence[Appraisal],
    writer: TermWriter,
    found: Proposal,
) -> None:
    """Add a repeat-sales, SPAR or time-dummy index to the proposal, and a local index if there are enough resales.

    `modelled` is of the sales that a regression would use, and `only_sized` says why if they are fewer.
    """
    sales = Observations(modelled.ordinary.month, 1 / found.share, modelled.controls.spread)
    all_sales = Observations(learned.ordinary.month, 1 / found.share, learned.controls.spread)
    pairs, controls = observed_pairs(learned.ordinary, resales, found.share), modelled.controls
    has_place = any(each.form == "levels" and could_be_place(each.column.name) for each in controls.chosen)
    ageing = controls.ageing if has_place else 0
    of_ageing = f"Homes lose {-ageing:.1%} a year to age, which resales count as a fall in prices."
    where: Keys = {"where": Choice("floor_area > 0")} if only_sized else {}
    has_enough_pairs = bool(pairs and prefers_pairs(sales, pairs))
    is_preferred = has_enough_pairs and ageing > -_SLIGHT_AGEING
    checker = Checker(learned.ordinary, resales if pairs else NO_RESALES, learned.controls)
    failed_checks: list[str] = []
    from_resales = _uses_resales(checker, controls, is_preferred, failed_checks)
    # Where only ageing rules out resales, it rules out appraisals too: they also follow homes that grow older.
    is_ruled_out = from_resales or (has_enough_pairs and not is_preferred)
    spar = None if is_ruled_out else propose_spar(appraisals, learned, resales, found)
    found.questions.to_check += [] if spar else failed_checks
    if spar:
        note = f" Homes lose {-ageing:.1%} a year to age, which it counts as a fall in prices."
        found.indices["spar"] = Choice(spar.value, spar.why + note * (ageing < -_NOTABLE_AGEING))
    elif from_resales and pairs:
        keys = robust_index("case_shiller") | period_keys(pairs, all_sales, "pairs")
        why = "Enough homes sell twice" if is_preferred else "A regression failed its checks"
        found.indices["repeat_sales"] = Choice(keys, f"{why}, so this index compares each home with itself.")
        model = writer.regression(controls, shows_levels=True)
        if model.keys() & {"regressors", "categorical"}:
            model["absorb"] = Choice([*model.get("absorb", Choice([])).value, "sale_quarter"])
            found.hedonic["features"] = Choice(model | where, why_these_controls(controls))
    else:
        why = "Resales alone would give a noisier index." if pairs else "The file shows too few resales."
        if has_enough_pairs:
            why = "An index from resales failed its checks." if is_preferred else of_ageing
        why += " So this is a regression."
        if ageing < -_NOTABLE_AGEING:
            why += f" It follows homes of one age, so the same home gains about {-ageing:.1%} a year less."
        keys = robust_index("hedonic") | period_keys(sales, sales, "sales") | where
        keys |= writer.regression(controls)
        found.indices["time_dummy"] = Choice(keys, f"{why} {why_these_controls(controls)}")
        found.questions.to_check += [only_sized] * bool(only_sized)
        if controls.errors and not has_place:
            found.questions.to_check.append(
                "No column for the place was found to explain prices, so the index moves if sales shift between "
                "places. If the file has one, add it under `absorb`."
            )
    if pairs and (segments := local_segments(learned.ordinary, resales, pairs)):
        # Thin places borrow from the whole market, but months would cost more than they show.
        when = period_keys(pairs, all_sales, "pairs", finest="quarter")
        keys = {"method": Choice("hrs"), "by": Choice([writer.name(column) for column in segments]), **when}
        why = "An index for each place from its resales, which leans on the other places where they are few."
        found.indices["local"] = Choice(keys, why + f" {of_ageing}" * (ageing <= -_SLIGHT_AGEING))


def _uses_resales(checker: Checker, controls: Controls, prefers_resales: bool, questions: list[str]) -> bool:
    """Whether the index should be from resales. The preferred method gives way if only the other passes its checks."""
    if not (problem := _trial_warning(checker, controls, prefers_resales)):
        return prefers_resales
    method = "an index from resales" if prefers_resales else "a regression"
    switches = bool(checker.resales) and not _trial_warning(checker, controls, not prefers_resales)
    advice = "Is a column missing, or are some of these not market sales?"
    advice = "The other method passes, and is used." if switches else advice
    questions.append(f"On the sample, {method} fails a check. {problem} {advice}")
    return prefers_resales != switches


def _trial_warning(checker: Checker, controls: Controls, from_resales: bool) -> str | None:
    """Fit a rough index, with a level for each span of time, and return the warning that a run would give it."""
    sample, span, held = checker.sample, time_spans(checker.sample.month), list[Control]()
    pairs = checker.resales[checker.resales.changes(sample.day) >= PairIndex().min_holding_days]
    if not span.any() or not (pairs if from_resales else controls.errors):
        return None
    if from_resales:
        regression, fitted = fit_resales(pairs, span, sample.log_price)
    else:
        held = [Control(each.term(sample), (each.column.name,)) for each in controls.chosen]
        regression = SpanRegression(span, [each.term for each in held])
        fitted = regression.fit(sample.log_price)
    variances, level = fitted.spread**2 * regression.variances(), fitted.levels[span]
    index = IndexedSales(sample.day, span, 0 * span, sample.log_price, level, variances, held, from_resales)
    columns = [each.columns[0] for each in held]
    return warning(checker.second_opinions(index, np.ones(len(sample), bool), columns))


def propose_valuation(learned: Profile, share: float, resales: Resales, writer: TermWriter) -> Keys:
    """Propose a valuation on the controls that describe a home. `share` of the file was looked at."""
    chosen = [each for each in learned.controls.chosen if _is_feature(each, learned, resales)]
    levels = [each.column for each in chosen if each.form == "levels" and OVERALL not in each.column.labels]
    kinds = [each for each in levels if suggests(each.name, "kind") and each.n_levels <= _MOST_KINDS]
    most = min(_MOST_PLACES, len(learned.ordinary) / share / _SALES_PER_PLACE)
    places = [each for each in levels if _is_place(each) and each.n_levels <= most and not each.is_derived]
    by = list({each.name: each for each in places[:1] + kinds[:1]}.values())
    others = [each for each in chosen if all(each.column is not column for column in by)]
    if len(learned.ordinary) / share < _FEWEST_TO_VALUE or all(_is_place(each.column) for each in others):
        return {}
    features = [_as_feature(each, writer) for each in others]
    keys = {"features": Choice(features)} | ({"by": Choice([each.name for each in by])} if by else {})
    if sizes := [_as_feature(each, writer) for each in others if _is_size(each, learned.ordinary, writer)]:
        keys["monotone"] = Choice(sizes, "A larger home or lot is never valued lower.")
    why = "A value for every home that has sold, with its reasons. To value others, list them under `homes`."
    return {"homes": Choice(keys, why)}


def _is_feature(control: Candidate, learned: Profile, resales: Resales) -> bool:
    """Whether it describes the home. A sale's method or validity does not, and nor does a house number."""
    column = learned.ordinary.columns[control.column.name]
    if control.form != "levels":
        return True
    # `condition` is the home's, and `sale condition` the sale's.
    is_of_sale = suggests(column.name, "sale") or (
        suggests(column.name, "terms", "deed", "date") and not is_named(column.name, ["condition"])
    )
    is_coded = any(each.column.name == column.name for each in learned.non_market)
    is_kept = resales.keep_value_of(column)
    if is_coded or suggests(column.name, "house_number") or (is_of_sale and not is_kept):
        return False
    return is_kept is not False or suggests(column.name, "feature", "place")


def _is_size(control: Candidate, sample: Sample, writer: TermWriter) -> bool:
    """Whether it is the size of the home or its lot. A distance in metres is named much alike, but lowers prices."""
    column = sample.columns[control.column.name]
    if control.form not in ("log", "linear"):
        return False
    if column.name == writer.size_name:
        return True
    is_named = suggests(column.name, "size", "plot") and not suggests(
        column.name, "year", "built", "per_area"
    )
    if not (is_named and column.is_continuous):
        return False
    known = np.isfinite(column.logs)
    return bool(np.cov(column.logs[known], sample.log_price[known])[0, 1] > 0)


def _is_place(column: Column) -> bool:
    if column.is_derived or suggests(column.name, "place", "postcode", "address"):
        return True
    return column.is_text and column.n_levels > _MOST_KINDS and could_be_place(column.name)


def _as_feature(control: Candidate, writer: TermWriter) -> str:
    column = control.column
    if control.form == "age":
        # With the year of building, the indices would count ageing as a fall in prices.
        (age, _), is_known = writer.numeric(control)
        return f"if({is_known}, {age}, null)" if is_known else age
    if control.form != "levels":
        return writer.number(column)
    # A place's number is a code, and has no curve.
    is_code = column.numbers is not None and not column.is_derived and _is_place(column)
    return f"{column.sql}::varchar" if is_code else writer.name(column)
