"""Every estimator on synthetic data from its own model, and on awkward data, in a module for each analysis.

A case takes a random generator, and returns the `misses` of each kind of interval.
"""

from tests.calibration.cases import hedonic, indices, ratios, simple_indices, spatial, submarkets, valuation
from tests.calibration.registry import CASES

__all__ = ["CASES", "hedonic", "indices", "ratios", "simple_indices", "spatial", "submarkets", "valuation"]
