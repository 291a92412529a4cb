"""Out-of-time tests: the rounds' values of later sales, and their errors and ratio study by group."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from pyhousing.core.results import OVERALL, Result
from pyhousing.core.tables import columns
from pyhousing.numerics.arrays import Floats, Ints, Rows
from pyhousing.numerics.codes import rows_by_code
from pyhousing.valuation.adapter.tables import Items
from pyhousing.valuation.margins import WILD
from pyhousing.valuation.plan import ValuationPlan
from pyhousing.valuation.ratios import PRB_LIMIT, Estimate, RatioStudy, price_bias, ratio_study

_RATIOS = " ".join(f"{field.name} {field.name}_low {field.name}_high" for field in fields(RatioStudy))
EVALUATION_PARTS = {
    "tests": columns(
        int="item", date="valued_from", float="value value_low value_high regression_value moved_price"
    ),
    "evaluation": columns(
        text="model sample breakdown subset",
        int="n_sales",
        float=f"median_error within_10_percent within_20_percent coverage {_RATIOS}",
    ),
}


@dataclass(frozen=True)
class Tested(Rows):
    """Later sales, valued from earlier ones. All in logs."""

    items: Ints
    cutoff: Floats
    price: Floats
    value: Floats
    margins: Floats
    regression: Floats
    moved: Floats

    @classmethod
    def joined(cls, each: list["Tested"]) -> "Tested":
        return cls(*(np.concatenate([getattr(one, field.name) for one in each]) for field in fields(cls)))


def add_evaluation(result: Result, fit: ValuationPlan, items: Items, tested: Tested) -> None:
    result.add(
        "tests",
        item=tested.items,
        valued_from=tested.cutoff,
        value=np.exp(tested.value),
        value_low=np.exp(tested.value - tested.margins[:, 0]),
        value_high=np.exp(tested.value + tested.margins[:, 1]),
        regression_value=np.exp(tested.regression),
        moved_price=np.exp(tested.moved),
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


def add_headline(result: Result, tested: Tested) -> None:
    """Add the error on later sales, and say if cheap or expensive homes are valued too highly."""
    found = _measures(tested.value, tested.price, None)
    names = ["median_error", "median_ratio", "cod", "prd", "prb"]
    result.add_statistics({"n_tested": len(tested)} | {name: found[name] for name in names})
    prb, low, high = (found[name] for name in ("prb", "prb_low", "prb_high"))
    if bias := price_bias(Estimate(prb, low, high)):
        interval = f" ({low:.3f} to {high:.3f})" if np.isfinite(low) else ""
        (result.warnings if bias.is_sure else result.notes).append(
            f"It {'values' if bias.is_sure else 'may value'} {bias.overvalued} homes too highly against "
            f"{bias.others} ones, which would over-tax their owners: PRB is {prb:.3f}{interval}, and the standard is "
            f"within {PRB_LIMIT}."
        )


def _subsets(fit: ValuationPlan, items: Items, tested: Tested) -> Iterator[tuple[str, str, Ints]]:
    def split(breakdown: str, codes: Ints, names: list[str]) -> Iterator[tuple[str, str, Ints]]:
        return ((breakdown, name, rows) for name, rows in zip(names, rows_by_code(codes), strict=False))

    yield OVERALL, OVERALL, np.arange(len(tested))
    if not tested:
        return
    eves, codes = np.unique(tested.cutoff, return_inverse=True)
    yield from split("quarter", codes, [str(eve + 1) for eve in eves])
    deciles = np.searchsorted(np.quantile(tested.price, np.arange(1, 10) / 10, method="lower"), tested.price)
    yield from split("price_decile", deciles, [f"{number:02}" for number in range(1, 11)])
    if fit.by:
        segments, codes = np.unique(items.homes.groups[tested.items], axis=0, return_inverse=True)
        labels = items.labels[len(fit.categories) :]
        names = [" / ".join(own[code] for own, code in zip(labels, each, strict=True)) for each in segments]
        yield from split("segment", codes, names)


def _measures(value: Floats, price: Floats, margins: Floats | None) -> dict[str, float]:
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
    for name, each in vars(ratio_study(np.exp(value[is_sound]), np.exp(price[is_sound]))).items():
        found |= {name: each.value, f"{name}_low": each.low, f"{name}_high": each.high}
    return found
