"""One group of a study's sales, and its row of `ratio_statistics`."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pyhousing.numerics.arrays import Ints
from pyhousing.ratios.adapter.sample import Sample
from pyhousing.ratios.plan import DECILES
from pyhousing.ratios.standards import (
    LIKELY_LEVELS,
    LIMITS,
    VERTICAL,
    Verdict,
    doubt_about,
    doubt_about_sample,
    is_in_another_unit,
)
from pyhousing.ratios.statistics import RatioStudy
from pyhousing.ratios.trimming import Fences


@dataclass(frozen=True)
class Group:
    breakdown: str
    subset: str
    # Its rows of the sample that trimming left.
    kept: Ints
    n_trimmed: int
    median_price: float
    study: RatioStudy
    flag: str | None

    @classmethod
    def of(cls, sample: Sample, breakdown: str, subset: str, rows: Ints, trim: float | None) -> Self:
        sales = sample.sales[rows]
        ratios = sales.ratio
        fences = Fences.of(ratios, trim) if trim else None
        is_kept = fences.hold(ratios) if fences else np.ones(len(rows), bool)
        price = float(np.median(sales.price[is_kept])) if is_kept.any() else np.nan
        own = doubt_about(ratios[is_kept])
        flag = own if own == "few_sales" else doubt_about_sample(ratios, is_kept) or own
        return cls(
            breakdown, subset, rows[is_kept], int((~is_kept).sum()), price, sample.study(sales, fences), flag
        )

    @property
    def is_on_other_scale(self) -> bool:
        return not LIKELY_LEVELS[0] <= self.study.median_ratio.value <= LIKELY_LEVELS[1]

    def verdicts(self, is_on_other_scale: bool) -> dict[str, Verdict | None]:
        """Judge each statistic. The level of a study on another scale than the prices cannot be judged."""
        found = {name: LIMITS[name].verdict(each) for name, each in vars(self.study).items()}
        if is_on_other_scale:
            found["median_ratio"] = "unclear"
        # Leaving out the homes that are treated worst is no way to pass.
        if self.flag == "lopsided_trim":
            found |= {name: "unclear" for name in VERTICAL if found[name] == "meets"}
        # Within a decile homes hardly differ in worth, so noise decides these.
        return found | dict.fromkeys(VERTICAL if self.breakdown == DECILES else ())

    def row(self, whole: "Group", failed_test: str | None) -> dict[str, Any]:
        """Return its row. A doubt about the whole study is every row's flag, unless the row has a graver one."""
        median, overall = self.study.median_ratio.value, whole.study.median_ratio.value
        is_on_other_scale = whole.is_on_other_scale or bool(is_in_another_unit(median, overall))
        doubt = "other_scale" if is_on_other_scale else failed_test
        return {
            "breakdown": self.breakdown,
            "subset": self.subset,
            "n_sales": len(self.kept),
            "n_trimmed": self.n_trimmed,
            "median_price": self.median_price,
            "flag": self.flag if self.flag in ("few_sales", "mixed_units") else doubt or self.flag,
            **self.study.columns(),
            **{f"{name}_verdict": verdict for name, verdict in self.verdicts(is_on_other_scale).items()},
        }
