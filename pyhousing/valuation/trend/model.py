"""The trend model of a set of sales: its terms, their effects, and its price indices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pyhousing.indices.paths import GaussianPath
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.trend import terms as kinds
from pyhousing.valuation.trend.effects import (
    FIRST_FEATURE,
    MARKET,
    MOST_LEVELS,
    PLACE,
    Curve,
    Effects,
    LocalTrends,
)
from pyhousing.valuation.trend.fit import Fitted, fit_terms

# Trends reach this far past the sales, whatever the homes' dates. Growth has mostly faded by then.
_MONTHS_AHEAD = 24
# The most coefficients of the `by` column with the most values, and of all the others.
_MOST_BLOCKED, _MOST_SHARED = 40_000, 900
# Part of an interval is sampling error, whose variance is well known.
_MORE_DEGREES = 4
# The months between a local trend's knots. It takes the first that leaves few enough coefficients.
_STEPS = (1, 3, 6, 12, 24, 60, 1200)


@dataclass(frozen=True)
class TrendModel:
    fitted: Fitted
    sales: Homes
    first_month: int
    n_months: int
    # For each `by` column with local trends: its term, and the months between its knots.
    local: dict[int, tuple[int, int]]

    @cached_property
    def effects(self) -> Effects:
        """What it says of any home, as plain arrays."""
        sales, terms, coefficients = self.sales, self.fitted.terms, self.fitted.coefficients
        by_part = {term.part: own for term, own in zip(terms, coefficients, strict=True)}
        market = sum(
            basis @ own
            for term, basis, own in zip(terms, self._months, coefficients, strict=True)
            if term.part == MARKET
        )
        curves = [
            Curve(*kinds.knots_of(values), by_part[part][:-1], float(by_part[part][-1]))
            for part, values in enumerate(sales.numbers.T, FIRST_FEATURE)
        ]
        first = FIRST_FEATURE + len(curves)
        levels = [by_part.get(first + column, np.zeros(0)) for column in range(sales.categories.shape[1])]
        local = [
            LocalTrends(column, step, coefficients[position].reshape(terms[position].n_levels, -1))
            for column, (position, step) in self.local.items()
        ]
        variance = self._forecast_variance(self.first_month + np.arange(self.n_months))
        uncentred = Effects(
            self.first_month,
            np.asarray(market),
            variance,
            local,
            curves,
            levels,
            np.zeros(first + len(levels)),
        )
        means = uncentred.parts(sales[:: len(sales) // 100_000 + 1]).mean(axis=0)
        means[MARKET] = -self.fitted.centre - (means.sum() - means[MARKET])
        return replace(uncentred, means=means)

    def fitted_values(self) -> Floats:
        """Return the sales' log prices by the terms alone, as the fit saw them."""
        values = np.full(len(self.sales), self.fitted.centre)
        for term, coefficients in zip(self.fitted.terms, self.fitted.coefficients, strict=True):
            values += term.design(self.sales) @ coefficients
        return values

    def path(self, groups: Ints | None = None) -> GaussianPath:
        """Return the monthly path of one combination of `by` values or, by default, of the sales' mix of them."""
        fitted, months = self.fitted, self._months
        level, on_terms, between_knots = np.zeros(self.n_months), [], 0 * np.eye(self.n_months)
        by_term = {position: (column, step) for column, (position, step) in self.local.items()}
        for position, term in enumerate(fitted.terms):
            basis, shares = months[position], np.full(term.n_levels, float(term.part == MARKET))
            if position in by_term:
                column, step = by_term[position]
                shares = self._shares[column]
                if groups is not None:
                    shares = 1.0 * (np.arange(term.n_levels) == groups[column])
                walk = fitted.sigmas[position][1]
                between_knots += _bridges(self.n_months, step) * walk**2 * (shares @ shares)
            level += basis @ (shares @ fitted.coefficients[position].reshape(term.n_levels, -1))
            if position < len(fitted.terms) - 1:
                on_terms.append(np.kron(shares, basis))
        covariance = fitted.covariance.covariance(np.hstack(on_terms), basis, shares) + between_knots
        # Where sales are few, the interval is mostly a walk's variance, which is itself an estimate.
        seen = [fitted.evidence[position][1] for position in by_term if groups is not None]
        return GaussianPath(level, covariance, _MORE_DEGREES + min(seen, default=fitted.evidence[0][0]))

    def _forecast_variance(self, month: Ints) -> Floats:
        """Return the variance of a segment's change from the last sale's month to each of these."""
        last, ahead = self.sales.month.max() - self.first_month, month - self.first_month
        common = self.path().covariance
        variance = common[last, last] + np.diag(common)[ahead] - 2 * common[last, ahead]
        for position, _ in self.local.values():
            _, walk, drift = self.fitted.sigmas[position]
            variance += walk**2 * (ahead - last) + (drift * (ahead - last) / 12) ** 2
        return np.where(ahead > last, variance, 0)

    @cached_property
    def _months(self) -> list[Floats]:
        """Each term's basis in each month."""
        starts = np.arange(self.n_months) + self.first_month - 1970 * 12
        days = starts.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        homes = replace(self.sales[np.zeros(self.n_months, np.int64)], day=days)
        return [
            replace(term, n_levels=1, level=lambda homes: 0 * homes.day).design(homes).toarray()
            for term in self.fitted.terms
        ]

    @cached_property
    def _shares(self) -> list[Floats]:
        return [np.bincount(codes) / len(codes) for codes in self.sales.groups.T]


def fit_trends(sales: Homes, log_price: Floats, cells: Ints, monotone: Sequence[int] = ()) -> TrendModel:
    """Fit the trend model. `cells` numbers groups of nearby sales, and the `monotone` numbers' curves never fall."""
    first = int(sales.month.min())
    n_months = int(sales.month.max()) + _MONTHS_AHEAD - first + 1
    terms, others = kinds.common_trend(MARKET, first, n_months), []
    terms += [
        kinds.curve(FIRST_FEATURE + j, j, values, j in monotone) for j, values in enumerate(sales.numbers.T)
    ]
    for j, codes in enumerate(sales.categories.T):
        if codes.max() < MOST_LEVELS:
            part = FIRST_FEATURE + sales.numbers.shape[1] + j
            terms.append(kinds.effects(part, codes.max() + 1, lambda homes, j=j: homes.categories[:, j]))  # type: ignore[misc]
        else:
            others.append(codes)
    sizes, local = sales.groups.max(axis=0) + 1, {}
    for order, column in enumerate(np.argsort(sizes, kind="stable")):
        room = _MOST_BLOCKED if order == len(sizes) - 1 else _MOST_SHARED // (len(sizes) - 1)
        step = next((step for step in _STEPS if sizes[column] * kinds.n_knots(n_months, step) <= room), None)
        if step is None:
            others.append(sales.groups[:, column])
        else:
            local[int(column)] = len(terms), step
            terms.append(kinds.local_trends(PLACE, column, sizes[column], first, n_months, step))
    return TrendModel(fit_terms(terms, sales, log_price, cells, others), sales, first, n_months, local)


def _bridges(n_months: int, step: int) -> Floats:
    """Return the covariance of a unit random walk around the lines that join every `step`-th month."""
    stretch, month = np.divmod(np.arange(n_months), step)
    within = np.minimum.outer(month, month) - np.outer(month, month) / step
    return within * np.equal.outer(stretch, stretch)
