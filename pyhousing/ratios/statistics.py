"""The statistics of a ratio study (IAAO, Standard on Ratio Studies), with 95% intervals.

The intervals come from each sale's influence on a statistic, so they need no resampling.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy import sparse, special

from pyhousing.inference import critical_value
from pyhousing.numerics.arrays import UPPER_QUANTILE, Floats, Ints
from pyhousing.numerics.codes import summing_matrix
from pyhousing.ratios.trimming import Fences

# Large-sample theory needs this many sales. The median's interval is exact, and needs six.
_FEWEST_FOR_INTERVALS = 20
# Logs or ranks that differ by less are equal but for rounding.
_ROUNDING = 1e-9
_NORMAL_REACH = critical_value(np.inf)


@dataclass(frozen=True)
class Estimate:
    value: float = np.nan
    low: float = np.nan
    high: float = np.nan

    @property
    def std_error(self) -> float:
        """The standard error that a symmetric interval of this width would have."""
        return (self.high - self.low) / (2 * _NORMAL_REACH)

    def widened(self, margin: float) -> "Estimate":
        """Add an independent error with this margin. Margins add in squares."""
        below, above = np.hypot(margin, [self.value - self.low, self.high - self.value]).tolist()
        return Estimate(self.value, self.value - below, self.value + above) if margin else self


@dataclass(frozen=True)
class RatioStudy:
    """The level, uniformity and vertical equity of some values.

    Attributes:
        median_ratio: The median of value over price.
        cod: The coefficient of dispersion: the ratios' mean distance from their median, in percent of it.
        prd: The price-related differential: the mean ratio over the price-weighted mean ratio.
        prb: The price-related bias: the relative change in the ratio as value doubles.
        mki: The modified Kakwani index (Quintos 2020): the values' concentration index, with sales ranked by price,
            over the prices' Gini index.
    """

    median_ratio: Estimate = Estimate()
    cod: Estimate = Estimate()
    prd: Estimate = Estimate()
    prb: Estimate = Estimate()
    mki: Estimate = Estimate()

    def columns(self) -> dict[str, float]:
        """Return the figures under their published names, such as `cod`, `cod_low` and `cod_high`."""
        return {
            name + end: figure
            for name, each in vars(self).items()
            for end, figure in zip(("", "_low", "_high"), (each.value, each.low, each.high), strict=True)
        }


STATISTICS = [field.name for field in fields(RatioStudy)]


@dataclass(frozen=True)
class IndexErrors:
    """The uncertainty of the index that moved the prices.

    Attributes:
        cells: For each sale, its row of `draws`. Sales of one segment and period share a row.
        draws: (cells, draws) errors in the log of the factor that moved a price, drawn jointly.
    """

    cells: Ints
    draws: Floats

    @cached_property
    def _by_cell(self) -> tuple[Ints, sparse.csr_array]:
        return summing_matrix(self.cells)

    def margin(self, on_log_price: Floats) -> float:
        """Return what they add to the interval of a statistic with these derivatives in the sales' log prices."""
        cells, summing = self._by_cell
        return _NORMAL_REACH * float(np.sqrt(np.mean(((summing @ on_log_price) @ self.draws[cells]) ** 2)))


@dataclass(frozen=True)
class _Linearised:
    """A statistic, with its response to each sale's presence (times the sales kept), and to each log price."""

    value: float
    influence: Floats
    on_log_price: Floats


@dataclass(frozen=True)
class _Sales:
    """Every sale, trimmed or not. `share` is its weight in a mean, which is zero if it is trimmed."""

    value: Floats
    price: Floats
    ratio: Floats
    share: Floats

    @property
    def others_share(self) -> Floats:
        """The other sales' share of all the money paid. Dividing an influence by it comes near the jackknife's."""
        money = self.share * self.price
        return np.asarray(np.maximum(1 - money / money.sum(), self.share.max()))


def ratio_study(
    value: Floats,
    price: Floats,
    fences: Fences | None = None,
    index: IndexErrors | None = None,
    homes: Ints | None = None,
    only_median: bool = False,
) -> RatioStudy:
    """Judge values against prices.

    Args:
        value: Each sold home's value, above zero.
        price: Its price, above zero.
        fences: The ratios to keep. The intervals allow for their having been chosen from these sales.
        index: The errors of the index that moved the prices, which widen the intervals.
        homes: Each sale's home as a code, if some sold more than once. Their sales share one value, and so its error.
        only_median: Whether to leave out the other statistics, which take most of the time.

    Returns:
        The statistics. One that these sales cannot give, or an end of its interval, is NaN.

    Example:
        >>> found = ratio_study(np.array([90.0, 200, 330]), np.array([100.0, 200, 300]))
        >>> found.median_ratio.value, round(found.cod.value, 2)
        (1.0, 6.67)
    """
    ratio = value / price
    is_kept = fences.hold(ratio) if fences else np.ones(len(ratio), bool)
    if not (n := int(is_kept.sum())):
        return RatioStudy()
    sales, median = _Sales(value, price, ratio, is_kept / n), median_of(ratio[is_kept])
    on_median = np.sign(ratio - median.value) * np.sqrt(n) * median.std_error
    through_fences = fences.influence_through(ratio) if fences else np.zeros_like

    by_home = None if homes is None else summing_matrix(homes)[1]

    def parts(influence: Floats) -> Floats:
        """Return each home's part in a statistic's error."""
        own = (influence * is_kept + through_fences(influence)) / n
        return np.asarray(own if by_home is None else by_home @ own)

    def from_index(on_log_price: Floats) -> float:
        return index.margin(on_log_price) if index else 0.0

    def estimate(found: _Linearised | None) -> Estimate:
        if found is None or n < _FEWEST_FOR_INTERVALS:
            return Estimate(found.value if found else np.nan)
        margin = _margin(parts(found.influence), n)
        exact = Estimate(found.value, found.value, found.value)
        return exact.widened(margin).widened(from_index(found.on_log_price))

    # The median keeps its exact interval, and gains whatever variance the fences and the resales add.
    added = np.sum(parts(on_median) ** 2) - np.sum((on_median * sales.share) ** 2)
    beyond_exact = _NORMAL_REACH * np.sqrt(np.fmax(added, 0)) if fences or homes is not None else 0.0
    level = median.widened(beyond_exact).widened(from_index(-median.value * sales.share))
    if only_median:
        return RatioStudy(level)
    cod = estimate(_dispersion(sales, median.value, on_median))
    return RatioStudy(
        level,
        replace(cod, low=float(np.maximum(cod.low, 0))),
        estimate(_differential(sales)),
        estimate(_bias(sales, median.value, n)),
        estimate(_kakwani(sales)),
    )


def median_of(numbers: Floats) -> Estimate:
    """Return the median, and the two order statistics that hold the true one 95 times in 100 or more."""
    n = len(numbers)
    n_outside = (
        int(np.ceil(special.bdtrik(1 - UPPER_QUANTILE, n, 0.5))) if 0.5**n <= 1 - UPPER_QUANTILE else 0
    )
    places = [(n - 1) // 2, n // 2, max(n_outside - 1, 0), n - max(n_outside, 1)]
    lower, upper, *ends = np.partition(numbers, places)[places].tolist()
    return Estimate((lower + upper) / 2, *(ends if n_outside else ()))


def market_value(value: Floats, price: Floats, median_ratio: float) -> Floats:
    """Return the IAAO's stand-in for a home's worth. By price alone fair values seem regressive, and by value not."""
    return np.asarray((value / median_ratio + price) / 2)


def _dispersion(sales: _Sales, median: float, on_median: Floats) -> _Linearised:
    gaps = sales.ratio / median - 1
    mean = float(sales.share @ np.abs(gaps))
    pull = sales.share * np.sign(gaps) * (1 + gaps)
    influence = np.abs(gaps) - mean * (1 + on_median / median)
    return _Linearised(100 * mean, 100 * influence, 100 * (pull.sum() * sales.share - pull))


def _differential(sales: _Sales) -> _Linearised:
    means = [float(sales.share @ each) for each in (sales.ratio, sales.price, sales.value)]
    prd, ratio, price = means[0] * means[1] / means[2], sales.ratio / means[0], sales.price / means[1]
    influence = ratio - 1 + (price - sales.value / means[2]) / sales.others_share
    return _Linearised(prd, prd * influence, prd * sales.share * (price - ratio))


def _bias(sales: _Sales, median: float, n: int) -> _Linearised | None:
    gaps, size = sales.ratio / median - 1, np.log2(market_value(sales.value, sales.price, median))
    size -= sales.share @ size
    if n <= 2 or (variance := sales.share @ size**2) < _ROUNDING**2:
        return None
    slope = float(sales.share @ (size * gaps) / variance)
    residuals = gaps - sales.share @ gaps - slope * size
    # Dividing by one less the leverage gives the jackknife's error.
    influence = size * residuals / np.maximum(1 - sales.share * (1 + size**2 / variance), 1 / n) / variance
    pull = sales.share * (-size * (1 + gaps) + (residuals - slope * size) / (2 + gaps) / np.log(2)) / variance
    return _Linearised(slope, influence, pull - pull.sum() * sales.share)


def _kakwani(sales: _Sales) -> _Linearised | None:
    tier = np.unique(sales.price, return_inverse=True)[1]

    def below(weights: Floats) -> Floats:
        """Sum the weights of the cheaper sales, and half of those at the same price."""
        totals = np.bincount(tier, weights)
        return np.asarray((np.cumsum(totals) - totals / 2)[tier])

    rank = 2 * below(sales.share) - 1

    def concentration(amount: Floats) -> tuple[float, Floats]:
        amount = amount / (sales.share @ amount)
        index = float(sales.share @ (amount * rank))
        return index, amount * (rank - index) + 1 - 2 * below(sales.share * amount) - index

    (of_values, on_values), (gini, on_gini) = concentration(sales.value), concentration(sales.price)
    if gini < _ROUNDING:
        return None
    mki = of_values / gini
    pull = sales.share * sales.price * (rank - gini) / (sales.share @ sales.price)
    return _Linearised(mki, (on_values - mki * on_gini) / gini / sales.others_share, -mki * pull / gini)


def _margin(parts: Floats, n: int) -> float:
    """Return how far an interval reaches for a statistic whose error is the sum of these parts.

    Where a few sales make up most of the variance, it is itself unsure. Satterthwaite's degrees of freedom allow
    for that.
    """
    squares = parts**2
    if not (variance := squares.sum()) > 0:
        return 0.0
    unevenness = max(squares @ squares / variance**2 - 1 / n, 2 / (n - 2))
    return critical_value(2 / unevenness) * float(np.sqrt(variance * n / (n - 2)))
