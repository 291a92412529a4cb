"""One group of a study's sales, and its row of `ratio_statistics`."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pyhousing.numerics.arrays import Ints
from pyhousing.ratios.adapter.sample import Sample
from pyhousing.ratios.plan import DECILES
from pyhousing.ratios.standards import LIMITS, VERTICAL, Verdict, doubt_about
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
        price, study = float(np.median(sales.price[is_kept])), sample.study(sales, fences)
        return cls(
            breakdown,
            subset,
            rows[is_kept],
            int((~is_kept).sum()),
            price,
            study,
            doubt_about(ratios[is_kept]),
        )

    def verdicts(self) -> dict[str, Verdict | None]:
        """Judge each statistic. Within a decile homes hardly differ in worth, so noise decides the vertical ones."""
        return {
            name: None if self.breakdown == DECILES and name in VERTICAL else LIMITS[name].verdict(found)
            for name, found in vars(self.study).items()
        }

    def row(self, doubt: str | None) -> dict[str, Any]:
        """Return its row. `doubt` is a flag for the whole study, which gives way only to `few_sales`."""
        return {
            "breakdown": self.breakdown,
            "subset": self.subset,
            "n_sales": len(self.kept),
            "n_trimmed": self.n_trimmed,
            "median_price": self.median_price,
            "flag": self.flag if self.flag == "few_sales" else doubt or self.flag,
            **self.study.columns(),
            **{f"{name}_verdict": verdict for name, verdict in self.verdicts().items()},
        }
