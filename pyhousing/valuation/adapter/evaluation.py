"""Out-of-time tests: the rounds' values of later sales, and their errors and ratio study by group."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyhousing.core.results import OVERALL, Result
from pyhousing.core.tables import columns
from pyhousing.numerics.arrays import Floats, Ints, Rows
from pyhousing.numerics.codes import decile_codes, rows_by_code
from pyhousing.ratios.standards import PRB_LIMIT, doubt_about, price_bias
from pyhousing.ratios.statistics import Estimate, RatioStudy, ratio_study
from pyhousing.valuation.adapter.items import Items
from pyhousing.valuation.calibration import Calibration
from pyhousing.valuation.margins import WILD
from pyhousing.valuation.plan import ValuationPlan

# A larger share of prices far from their values is more than stray errors.
_MANY_WILD = 0.02
EVALUATION_PARTS = {
    "tests": columns(
        int="item",
        text="segment",
        date="valued_from",
        float="value value_low value_high regression_value moved_price error_sd",
    ),
    "evaluation": columns(
        text="model sample breakdown subset flag",
        int="n_sales",
        float=f"median_error within_10_percent within_20_percent coverage {' '.join(RatioStudy().columns())}",
    ),
}


@dataclass(frozen=True)
class Tested(Rows):
    """Later sales, valued from earlier ones. All in logs."""

    items: Ints
    cutoff: Floats
    price: Floats
    value: Floats
    # The value before any correction of PRB, and its gap from the typical home's.
    uncorrected: Floats
    gap: Floats
    margins: Floats
    deviation: Floats
    regression: Floats
    moved: Floats

    def calibrated(self, calibration: Calibration) -> "Tested":
        return replace(
            self,
            value=self.value + calibration.correction(self.gap),
            margins=calibration.margins(self.margins, self.gap),
            deviation=calibration.deviation(self.margins, self.gap),
        )


def add_evaluation(result: Result, fit: ValuationPlan, items: Items, tested: Tested) -> None:
    segments, names = _segments(fit, items, tested)
    result.add(
        "tests",
        item=tested.items,
        segment=np.array(names, object)[segments],
        valued_from=tested.cutoff,
        value=np.exp(tested.value),
        value_low=np.exp(tested.value - tested.margins[:, 0]),
        value_high=np.exp(tested.value + tested.margins[:, 1]),
        regression_value=np.exp(tested.regression),
        moved_price=np.exp(tested.moved),
        error_sd=tested.deviation,
    )
    found = []
    for breakdown, subset, rows in _subsets(fit, items, tested):
        resales = rows[np.isfinite(tested.moved[rows])]
        for sample, own in [(OVERALL, tested[rows]), ("resales", tested[resales])]:
            models = {"valuation": own.value, "regression": own.regression}
            models |= {"moved_price": own.moved} if sample == "resales" else {}
            for model, value in models.items() if own else []:
                named = {"model": model, "sample": sample, "breakdown": breakdown, "subset": subset}
                margins = own.margins if model == "valuation" else None
                found.append(named | _measures(value, own.price, margins))
    if found:
        result.add("evaluation", **{name: [row[name] for row in found] for name in found[0]})


def add_headline(result: Result, tested: Tested, tilt: float | None) -> None:
    """Add the error on later sales, and say what is wrong with those values. `tilt` is that of a correction of PRB."""
    found = _measures(tested.value, tested.price, None)
    names = ["median_error", "median_ratio", "cod", "prd", "prb"]
    result.add_statistics({"n_tested": len(tested)} | {name: found[name] for name in names})
    prb = Estimate(*(found[name] for name in ("prb", "prb_low", "prb_high")))
    interval = f" ({prb.low:.3f} to {prb.high:.3f})" if np.isfinite(prb.low) else ""
    figure = f"PRB is {prb.value:.3f}{interval}, and the standard is within {PRB_LIMIT}."
    if bias := price_bias(prb):
        (result.warnings if bias.is_sure else result.notes).append(
            f"It {'values' if bias.is_sure else 'may value'} {bias.overvalued} homes too highly against "
            f"{bias.others} ones, which would over-tax their owners: {figure}"
            + " `correct_prb: true` corrects that."
            * (tilt is None)
        )
    elif not max(-prb.low, prb.high) <= PRB_LIMIT and np.isfinite(prb.value):
        result.notes.append(f"Later sales do not rule out a bias between cheap and expensive homes: {figure}")
    if tilt is not None:
        before = _measures(tested.uncorrected, tested.price, None)
        result.add_statistics(
            {f"uncorrected_{name}": before[name] for name in names} | {"prb_correction": tilt}
        )
        result.notes.append(
            f"`correct_prb` takes PRB from {before['prb']:.3f} to {prb.value:.3f}, and the median error from "
            f"{before['median_error']:.2%} to {found['median_error']:.2%}."
        )
    if (share := np.mean(np.abs(tested.price - tested.value) >= WILD)) > _MANY_WILD:
        result.warnings.append(
            f"{share:.0%} of recent prices are under a tenth or over ten times their value, and the intervals do "
            "not try to hold those. See `sale_flags`, and `cleaning.exclude`."
        )


def _subsets(fit: ValuationPlan, items: Items, tested: Tested) -> Iterator[tuple[str, str, Ints]]:
    def split(breakdown: str, codes: Ints, names: list[str]) -> Iterator[tuple[str, str, Ints]]:
        return ((breakdown, name, rows) for name, rows in zip(names, rows_by_code(codes), strict=False))

    yield OVERALL, OVERALL, np.arange(len(tested))
    if not tested:
        return
    eves, codes = np.unique(tested.cutoff, return_inverse=True)
    yield from split("quarter", codes, [str(eve + 1) for eve in eves])
    yield from split("price_decile", decile_codes(tested.price), [f"{number:02}" for number in range(1, 11)])
    if fit.description.by:
        yield from split("segment", *_segments(fit, items, tested))


def _segments(fit: ValuationPlan, items: Items, tested: Tested) -> tuple[Ints, list[str]]:
    """Return each tested sale's segment as a code, and the codes' names."""
    if not fit.description.by:
        return np.zeros(len(tested), np.int64), [OVERALL]
    segments, codes = np.unique(items.homes.groups[tested.items], axis=0, return_inverse=True)
    labels = items.labels[len(fit.description.categories) :]
    return codes, [" / ".join(own[code] for own, code in zip(labels, each, strict=True)) for each in segments]


def _measures(value: Floats, price: Floats, margins: Floats | None) -> dict[str, Any]:
    errors, is_sound = np.abs(np.expm1(value - price)), np.abs(value - price) < WILD
    found = {
        "n_sales": len(price),
        "median_error": float(np.median(errors)),
        "within_10_percent": float(np.mean(errors <= 0.1)),
        "within_20_percent": float(np.mean(errors <= 0.2)),
        "coverage": np.nan,
    }
    if margins is not None:
        is_covered = (value - price <= margins[:, 0]) & (price - value <= margins[:, 1])
        found["coverage"] = float(is_covered.mean())
    values, prices = np.exp(value[is_sound]), np.exp(price[is_sound])
    return found | ratio_study(values, prices).columns() | {"flag": doubt_about(values / prices)}
