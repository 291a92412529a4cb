"""The level of prices in a few spans of time, with the mix of homes held constant."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.codes import indicators, is_nested
from pyhousing.sales.profiling.backfit import Term
from pyhousing.sales.profiling.sample import Resales, joint_codes, robust_spread

# Enough to show a boom and a bust, and few enough that each span has many sales.
_MOST_SPANS = 12
FEWEST_IN_A_SPAN = 25
# Beyond the finest categorical term, rarer levels are pooled, so that the solve takes milliseconds.
_MOST_LEVELS = 400
# Lets collinear controls be solved for. A span that a control mimics then gets a huge error.
_RIDGE = 1e-4
# Residuals count up to this many standard deviations, as in Huber's estimator.
_HUBER_LIMIT, _HUBER_ROUNDS = 2.0, 4
# With nearly as many terms as sales, the correction for degrees of freedom stops at this share of them.
_LEAST_FREEDOM = 0.1


def time_spans(month: Ints, months_in_period: int = 1) -> Ints:
    """Number each sale's span. Spans are whole years where there are three, and otherwise whole periods."""
    unit = joint_codes(month // (12 if len(np.unique(month // 12)) >= 3 else months_in_period))
    least = max(FEWEST_IN_A_SPAN, len(month) / _MOST_SPANS)
    spans, current, n_sales = [], 0, 0
    for count in np.bincount(unit):
        spans.append(current)
        n_sales += count
        if n_sales >= least:
            current, n_sales = current + 1, 0
    # What is left over joins the last full span.
    return np.minimum(spans, max(current - 1, 0)).astype(np.int64)[unit]


@dataclass(frozen=True)
class SpanFit:
    # By span, against the first.
    levels: Floats
    # For each term, its part in each sale's value.
    parts: list[Floats]
    residuals: Floats
    # The robust standard deviation of what spans and terms leave.
    spread: float


class SpanRegression:
    """A robust regression on dummies for spans of time, and on terms. It is factorised once, to fit many outcomes."""

    def __init__(self, span: Ints, terms: Sequence[Term], n_spans: int = 0) -> None:
        self.span, self.n_spans = span, n_spans or int(span.max()) + 1
        codes = {i: joint_codes(term.codes) for i, term in enumerate(terms) if term.codes is not None}
        self._finest = max(codes, key=lambda i: codes[i].max(), default=None)
        self._groups = np.zeros(len(span), np.int64) if self._finest is None else codes[self._finest]
        self._sizes = np.bincount(self._groups)
        self._blocks = [
            self._dummies(codes[i]) if i in codes else sparse.csr_array(term.numbers)
            for i, term in enumerate(terms)
        ]
        span_dummies = sparse.eye_array(self.n_spans, format="csr")[span][:, 1:]
        self._design = sparse.hstack([span_dummies, *self._blocks], "csr")
        sums = indicators(self._groups).T @ self._design
        gram = (self._design.T @ self._design - sums.T @ sums.multiply(1 / self._sizes[:, None])).toarray()
        self._factor = linalg.cho_factor(gram + _RIDGE * np.eye(len(gram)), check_finite=False)

    def _dummies(self, codes: Ints) -> sparse.csr_array:
        if is_nested(self._groups, codes):
            return sparse.csr_array((len(codes), 0))
        commonest = np.argsort(-np.bincount(codes), kind="stable")
        return indicators(codes)[:, commonest[1:_MOST_LEVELS]]

    @property
    def is_compared(self) -> Bools:
        """Whether each sale has another in its finest group. One that is alone says nothing of time."""
        return self._sizes[self._groups] > 1

    def variances(self) -> Floats:
        """Return the variance of the change between each two spans, for outcomes with a spread of one."""
        n_later = self.n_spans - 1
        inverse = linalg.cho_solve(self._factor, np.eye(self._design.shape[1], n_later))
        covariance = np.pad(inverse[:n_later], (1, 0))
        own = np.diag(covariance)
        return np.maximum(own[:, None] + own - 2 * covariance, 0)

    def fit(self, outcome: Floats) -> SpanFit:
        is_compared, sizes = self.is_compared, self._sizes[self._groups]
        # A residual understates its error by what its group's mean and the other terms took.
        kept = np.sqrt(1 - 1 / np.maximum(sizes, 2))
        n_within = max(len(outcome) - len(self._sizes), 1)
        kept *= np.sqrt(max(1 - self._design.shape[1] / n_within, _LEAST_FREEDOM))
        limited = outcome
        for _ in range(_HUBER_ROUNDS):
            slopes = linalg.cho_solve(self._factor, self._design.T @ (limited - self._means(limited)))
            group_part = self._means(limited - self._design @ slopes)
            residuals = outcome - group_part - self._design @ slopes
            spread = robust_spread((residuals / kept)[is_compared]) if is_compared.any() else 0.0
            limit = _HUBER_LIMIT * spread * kept
            limited = outcome - residuals + np.clip(residuals, -limit, limit)
        widths = [self.n_spans - 1, *(block.shape[1] for block in self._blocks)]
        levels, *by_term = np.split(slopes, np.cumsum(widths)[:-1])
        parts = [
            group_part if i == self._finest else block @ own
            for i, (block, own) in enumerate(zip(self._blocks, by_term, strict=True))
        ]
        return SpanFit(np.append(0, levels), parts, residuals, spread)

    def _means(self, values: Floats) -> Floats:
        return (np.bincount(self._groups, values) / self._sizes)[self._groups]


def fit_resales(
    pairs: Resales, span: Ints, outcome: Floats, has_intercept: bool = False
) -> tuple[SpanRegression, SpanFit]:
    """Fit a level for each span to the pairs' changes in the outcome. An intercept is a gain at every resale."""
    rows = np.append(pairs.first, pairs.second)
    home, is_second = np.tile(np.arange(len(pairs)), 2), np.repeat([0.0, 1.0], len(pairs))
    terms = [Term(codes=home), *[Term(numbers=is_second[:, None])] * has_intercept]
    regression = SpanRegression(span[rows], terms, int(span.max()) + 1)
    return regression, regression.fit(outcome[rows])
