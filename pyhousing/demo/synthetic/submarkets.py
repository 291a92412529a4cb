"""Synthetic sales in submarkets, after the experiment of Smith's Appendix C."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from pyhousing.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Segmented:
    regressors: Floats
    outcome: Floats
    submarket: Ints
    coefficients: Floats

    def accuracy(self, assignment: Ints) -> float:
        """Return the share placed rightly, under the best pairing of found and true submarkets."""
        table = np.zeros((assignment.max() + 1, len(self.coefficients)))
        np.add.at(table, (assignment, self.submarket), 1)
        return float(table[linear_sum_assignment(-table)].sum() / len(assignment))

    def by_true_coefficients(self) -> Ints:
        return np.abs(self.outcome[:, None] - self.regressors @ self.coefficients.T).argmin(axis=1)


def segmented_sales(seed: int, n_sales: int = 4_000, n_submarkets: int = 5) -> Segmented:
    """Draw sales in equal submarkets, each with coefficients of its own."""
    # The paper gives no scales. With these, the true coefficients place about as many sales as it reports.
    random = np.random.default_rng(seed)
    regressors, coefficients = random.uniform(0, 10, (n_sales, 3)), random.uniform(0, 10, (n_submarkets, 3))
    submarket = np.arange(n_sales) % n_submarkets
    outcome = (regressors * coefficients[submarket]).sum(axis=1) + random.normal(0, 0.5, n_sales)
    return Segmented(regressors, outcome, submarket, coefficients)
