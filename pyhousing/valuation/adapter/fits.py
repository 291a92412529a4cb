"""The model that fits each valuation's rounds, and turns them into rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection, literal, n_threads
from pyhousing.core.tables import Relation, as_sql
from pyhousing.errors import FitError
from pyhousing.indices.adapter.rows import INDEX_PARTS
from pyhousing.numerics.parallel import map_in_order
from pyhousing.valuation.adapter import pieces, stored
from pyhousing.valuation.adapter.evaluation import EVALUATION_PARTS, Tested, add_evaluation, add_headline
from pyhousing.valuation.adapter.indices import add_indices
from pyhousing.valuation.adapter.items import Items, Sample, read_items, sample_of
from pyhousing.valuation.adapter.matching import loose_ids
from pyhousing.valuation.baselines import moved_prices, plain_regression
from pyhousing.valuation.calibration import Calibration, calibrate
from pyhousing.valuation.fit import FittedModel, fit_model
from pyhousing.valuation.margins import WILD
from pyhousing.valuation.plan import Round, ValuationPlan
from pyhousing.valuation.tilt import fairer_tilt

_PARTS = EVALUATION_PARTS | {name: INDEX_PARTS[name] for name in ("price_index", "segments")}
_PARTS |= {"model": pieces.SCHEMA}


@dataclass(frozen=True)
class _Earlier:
    """What is kept of a round that values later sales."""

    tested: Tested | None
    own_calibration: Calibration


@dataclass(frozen=True)
class Rounds:
    """A valuation's fitted rounds: the first, which is published, and the earlier ones, which test it."""

    fit: ValuationPlan
    items: Items
    sample: Sample
    first: FittedModel
    earlier: dict[int, _Earlier]

    def errors_known_to(self, own: Round) -> Tested | None:
        """Return the values of later sales whose prices were known on the round's cutoff."""
        cutoffs, until, found = {each.number: each.cutoff for each in self.fit.rounds}, own.cutoff, []
        for number in own.calibrated_by:
            if tested := self.earlier[number].tested:
                is_known = self.items.homes.day[tested.items].astype("M8[D]") <= np.datetime64(until)
                found.append(tested[is_known & self.items.kept[own.number][tested.items]])
            until = cutoffs[number]
        return Tested.joined(found) if any(found) else None

    def calibration(self, own: Round) -> Calibration:
        if not (tested := self.errors_known_to(own)):
            return (self.earlier[own.number] if own.number else self.first).own_calibration
        found = calibrate(tested.price - tested.value, tested.margins)
        sound = tested[np.abs(tested.price - tested.value) < WILD]
        if not (self.fit.settings.correct_prb and sound):
            return found
        return found.tilted(fairer_tilt(sound.value, sound.gap, sound.price), sound.gap)

    def tested_quarters(self) -> Tested | None:
        """Return the calibrated values of each tested round's own quarter."""
        found = []
        for own in (each for each in self.fit.rounds if each.is_tested):
            if tested := self.earlier[own.number].tested:
                is_inside = (
                    self.items.homes.day[tested.items].astype("M8[D]") < np.datetime64(own.cutoff, "M") + 4
                )
                found.append(
                    tested[is_inside & self.items.kept[0][tested.items]].calibrated(self.calibration(own))
                )
        return Tested.joined(found) if any(found) else None

    def stored(self) -> stored.Stored:
        first, items = self.fit.rounds[0], self.items
        day, sale_ids = (
            int(np.datetime64(first.cutoff).astype(int)),
            items.sale_ids.take(self.sample.sale_items),
        )
        names = self.sample.labels, items.home_ids, loose_ids(items.home_ids), sale_ids
        return stored.Stored(self.fit.description, day, *names, self.first.model, self.calibration(first))


def valuation_fits(connection: Connection, fits: Sequence[ValuationPlan], sales: Relation) -> Relation:
    def estimate(fit: ValuationPlan, result: Result) -> None:
        if fit.problem:
            raise FitError(fit.problem)
        items = read_items(connection, fit, f"{as_sql(sales)} where fit_name = {literal(fit.name)}")
        _add_rows(result, fit_rounds(fit, items, n_threads(connection)))

    return run_fits(connection, fits, _PARTS, estimate)


def fit_rounds(fit: ValuationPlan, items: Items, threads: int) -> Rounds:
    def fit_round(own: Round) -> tuple[Sample, FittedModel] | _Earlier:
        sample = sample_of(fit, own, items)
        # The first round has the most sales, so its last steps can use the cores that the others have left.
        fitted = fit_model(
            sample.sales, items.price[sample.sale_items], sample.options, 1 if own.number else threads
        )
        return (
            _Earlier(_test(own, items, sample, fitted), fitted.own_calibration)
            if own.number
            else (sample, fitted)
        )

    first, *others = map_in_order(fit_round, fit.rounds, threads)
    assert isinstance(first, tuple)
    earlier = {
        own.number: each
        for own, each in zip(fit.rounds[1:], others, strict=True)
        if isinstance(each, _Earlier)
    }
    return Rounds(fit, items, *first, earlier)


def _test(own: Round, items: Items, sample: Sample, fitted: FittedModel) -> Tested | None:
    if not len(later := sample.later):
        return None
    model, unknown = fitted.model, np.full(len(later), np.nan)
    valued = model.value(later, with_parts=False, with_comparables=False)
    return Tested(
        items=sample.later_items,
        cutoff=np.full(len(later), np.datetime64(own.cutoff)),
        price=np.log(items.price[sample.later_items]),
        value=valued.log_value,
        uncorrected=valued.log_value,
        gap=valued.gap,
        margins=valued.margins,
        deviation=unknown,
        regression=plain_regression(sample.sales, np.log(model.price), later) if own.is_tested else unknown,
        moved=moved_prices(model, later, valued.previous) if own.is_tested else unknown,
    )


def _add_rows(result: Result, rounds: Rounds) -> None:
    fit, published = rounds.fit, rounds.stored()
    result.n_obs, calibration, history = (
        len(rounds.sample.sales),
        published.calibration,
        published.model.history,
    )
    result.parts["model"] = [pieces.to_pieces(stored.to_bytes(published))]
    add_indices(result, fit, rounds.sample.labels, rounds.first.trend)
    result.add_statistics({"history_persistence": history.persistence if history else 0})
    result.add_statistics({"interval_stretch": calibration.stretch})
    if known := rounds.errors_known_to(fit.rounds[0]):
        known = known.calibrated(calibration)
    else:
        result.warnings.append(
            "There are too few sales, or too few quarters, to test the intervals on later ones. So they allow for no "
            "surprise in the market." + " Nor can PRB be corrected." * fit.settings.correct_prb
        )
    if quarters := rounds.tested_quarters():
        add_evaluation(result, fit, rounds.items, quarters)
    if headline := quarters or known:
        add_headline(result, headline, calibration.tilt if fit.settings.correct_prb else None)
