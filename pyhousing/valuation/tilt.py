"""The assessors' ratio study (IAAO, Standard on Ratio Studies), with large-sample 95% intervals."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from pyhousing.inference import critical_value
from pyhousing.numerics.arrays import UPPER_QUANTILE, Floats

# The standard's limit on the price-related bias (PRB), either way.
PRB_LIMIT = 0.05
# A correction aims inside the limit, since later sales differ by chance. It changes a gap by at most this share.
_PRB_AIM, _MOST_TILT = 0.02, 0.5
# The intervals rest on large-sample theory.
_FEWEST_FOR_INTERVALS = 20


@dataclass(frozen=True)
class Estimate:
    value: float = np.nan
    low: float = np.nan
    high: float = np.nan


@dataclass(frozen=True)
class RatioStudy:
    median_ratio: Estimate = Estimate()
    # Coefficient of dispersion: the mean distance of the ratios from their median, in percent of it.
    cod: Estimate = Estimate()
    # Price-related differential: the mean ratio over the price-weighted mean ratio.
    prd: Estimate = Estimate()
    # Price-related bias: the relative change in the ratio as value doubles.
    prb: Estimate = Estimate()


@dataclass(frozen=True)
class PriceBias:
    # The homes that are valued too highly, and those that are not: cheap or expensive.
    overvalued: str
    others: str
    # The whole interval is beyond the limit.
    is_sure: bool


def price_bias(prb: Estimate) -> PriceBias | None:
    if not abs(prb.value) > PRB_LIMIT:
        return None
    kinds = ("cheap", "expensive") if prb.value < 0 else ("expensive", "cheap")
    return PriceBias(*kinds, prb.low > PRB_LIMIT or prb.high < -PRB_LIMIT)


def ratio_study(value: Floats, price: Floats) -> RatioStudy:
    n, ratios = len(price), np.sort(value / price)
    if not n:
        return RatioStudy()

    def around(estimate: float, influence: Floats) -> Estimate:
        if n < _FEWEST_FOR_INTERVALS:
            return Estimate(estimate)
        margin = critical_value(n - 2) * np.sqrt(np.sum(influence**2) / (n * (n - 2)))
        return Estimate(estimate, estimate - margin, estimate + margin)

    median, n_outside = np.median(ratios), np.sum(special.bdtr(np.arange(n), n, 0.5) <= 1 - UPPER_QUANTILE)
    ends = ratios[[n_outside - 1, -n_outside]] if n_outside else np.full(2, np.nan)
    gaps = value / price / median - 1
    dispersion = np.mean(np.abs(gaps))
    # The order statistics give the median's error without a density.
    on_median = np.sign(gaps) * np.sqrt(n) * np.ptp(ends) / median / (2 * critical_value(np.inf))
    prd = ratios.mean() * price.mean() / value.mean()
    on_prd = value / price / ratios.mean() + price / price.mean() - value / value.mean() - 1
    size = np.log2((value / median + price) / 2)
    size -= size.mean()
    prb = Estimate()
    if n > 2 and np.ptp(size) > 1e-9:
        slope = size @ gaps / (size @ size)
        kept = np.maximum(1 - 1 / n - size**2 / (size @ size), 1 / n)
        prb = around(slope, size * (gaps - gaps.mean() - slope * size) / kept / np.mean(size**2))
    cod = around(100 * float(dispersion), 100 * (np.abs(gaps) - dispersion * (1 + on_median)))
    return RatioStudy(Estimate(median, *ends), cod, around(prd, prd * on_prd), prb)


def fairer_tilt(log_value: Floats, gap: Floats, log_price: Floats) -> float:
    """Return the least share of `gap` that, added to the log values, brings their PRB well within the limit."""

    def prb(tilt: float) -> float:
        return ratio_study(np.exp(log_value + tilt * (gap - gap.mean())), np.exp(log_price)).prb.value

    if not abs(found := prb(0)) > _PRB_AIM:
        return 0.0
    aim, furthest = np.sign(found) * _PRB_AIM, -np.sign(found) * _MOST_TILT
    if (prb(furthest) - aim) * found > 0:
        return float(furthest)
    return float(optimize.brentq(lambda tilt: prb(tilt) - aim, 0, furthest, xtol=1e-13))
