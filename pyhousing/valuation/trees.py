"""Boosted trees, with the share of each input in each prediction."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Floats

_SETTINGS = {
    "feature_fraction": 0.5,
    "max_bin": 127,
    "seed": 1,
    "deterministic": True,
    "force_col_wise": True,
    "num_threads": 1,
    "verbosity": -1,
}
_MOST_TREES = 300
_CHUNK = 1 << 13


@dataclass(frozen=True)
class Trees:
    booster: Any
    # The outcome is fitted in units of a typical error, so that the loss means the same in any market.
    unit: float

    def predict(self, inputs: Floats) -> Floats:
        return self.unit * self.booster.predict(inputs, num_threads=1) if len(inputs) else np.zeros(0)

    def shares(self, inputs: Floats) -> Floats:
        """Return (rows, inputs + 1), which add up to the prediction. The last is the same for all.

        Each split credits its input with the change in the prediction (Saabas). Shapley values cost 100 times as much.
        """
        leaves = [_leaf_shares(tree, inputs.shape[1]) for tree in self.booster.dump_model()["tree_info"]]
        table, starts = np.vstack(leaves), np.cumsum([0, *map(len, leaves[:-1])], dtype=np.int32)
        found = np.empty((len(inputs), table.shape[1]))
        for start in range(0, len(inputs), _CHUNK):
            rows = inputs[start : start + _CHUNK]
            reached = (
                self.booster.predict(rows, pred_leaf=True, num_threads=1).reshape(len(rows), -1) + starts
            )
            ends = np.arange(len(rows) + 1, dtype=np.int32) * len(leaves)
            chosen = sparse.csr_array((np.ones(reached.size), reached.ravel(), ends), (len(rows), len(table)))
            found[start : start + _CHUNK] = chosen @ table
        return self.unit * found


def fit_middle(
    inputs: Floats, outcome: Floats, unit: float, n_codes: int = 0, rate: float = 0.1, leaf: int = 40
) -> Trees:
    """Fit the outcome's middle, with a tree for every 40 rows. Codes are the last inputs."""
    own = {
        "objective": "huber",
        "alpha": 0.7,
        "num_leaves": 31,
        "min_data_in_leaf": leaf,
        "learning_rate": rate,
    }
    rows, n_trees = _dataset(inputs, outcome / unit, n_codes), min(len(outcome) // 40 + 1, _MOST_TREES)
    return Trees(_lightgbm().train(_SETTINGS | own | {"boost_from_average": False}, rows, n_trees), unit)


def fit_quantile(inputs: Floats, outcome: Floats, n_codes: int, share: float, weights: Floats) -> Trees:
    unit = typical_size(outcome)
    own = {
        "objective": "quantile",
        "alpha": share,
        "num_leaves": 8,
        "min_data_in_leaf": 200,
        "learning_rate": 0.1,
    }
    rows = _dataset(inputs, outcome / unit, n_codes, weights)
    return Trees(_lightgbm().train(_SETTINGS | own, rows, 60), unit)


def _dataset(inputs: Floats, outcome: Floats, n_codes: int, weights: Floats | None = None) -> Any:
    codes = list(range(inputs.shape[1] - n_codes, inputs.shape[1]))
    return _lightgbm().Dataset(inputs, outcome, weight=weights, categorical_feature=codes)


def typical_size(outcome: Floats) -> float:
    return max(float(np.median(np.abs(outcome))), 1e-4)


def _leaf_shares(tree: dict[str, Any], n_inputs: int) -> Floats:
    def value(node: dict[str, Any]) -> float:
        return float(node["leaf_value" if "leaf_value" in node else "internal_value"])

    root, table = tree["tree_structure"], np.zeros((tree["num_leaves"], n_inputs + 1))
    waiting = [(root, [0.0] * n_inputs + [value(root)])]
    for node, shares in waiting:
        if "leaf_value" in node:
            table[node.get("leaf_index", 0)] = shares
            continue
        for child in (node["left_child"], node["right_child"]):
            waiting.append((child, own := shares.copy()))
            own[node["split_feature"]] += value(child) - value(node)
    return table


def _lightgbm() -> Any:
    """Importing it is slow, and only a valuation needs it."""
    try:
        import lightgbm
    except OSError as error:
        raise FitError(
            f"LightGBM cannot load: {error}. Install OpenMP (`libgomp1` on Debian, `libomp` with Homebrew)."
        ) from None
    return lightgbm
