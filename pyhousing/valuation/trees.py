"""Boosted trees, with the share of each input in each prediction."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Floats, Ints

_SETTINGS = {
    "feature_fraction": 0.5,
    "max_bin": 127,
    "seed": 1,
    "deterministic": True,
    "force_col_wise": True,
    "num_threads": 1,
    "metric": "none",
    "verbosity": -1,
}
# These trade accuracy against time.
_MOST_TREES, _ROWS_PER_TREE, _ROWS_FOR_A_QUANTILE = 225, 55, 12_000


@dataclass(frozen=True)
class Trees:
    # In LightGBM's text format, which its later versions read.
    text: str
    # The outcome is fitted in units of a typical error, so that the loss means the same in any market.
    unit: float

    @cached_property
    def booster(self) -> Any:
        return _lightgbm().Booster(model_str=self.text)

    def predict(self, inputs: Floats) -> Floats:
        return self.unit * self.booster.predict(inputs, num_threads=1) if len(inputs) else np.zeros(0)

    def shares(self, inputs: Floats) -> Floats:
        """Return (rows, inputs + 1), which add up to the prediction. The last is the same for all.

        Each split credits its input with the change in the prediction (Saabas). Shapley values cost 100 times as much.
        """
        table, starts = self._leaves
        leaves = self.booster.predict(inputs, pred_leaf=True, num_threads=1)
        reached = leaves.reshape(len(inputs), -1) + starts
        ends = np.arange(len(inputs) + 1, dtype=np.int32) * len(starts)
        chosen = sparse.csr_array((np.ones(reached.size), reached.ravel(), ends), (len(inputs), len(table)))
        return np.asarray(self.unit * (chosen @ table))

    @cached_property
    def _leaves(self) -> tuple[Floats, Ints]:
        """Every leaf's shares, and the row at which each tree's begin."""
        trees = self.text.split("\nTree=")[1:]
        leaves = [_leaf_shares(tree, self.booster.num_feature()) for tree in trees]
        return np.vstack(leaves), np.cumsum([0, *map(len, leaves[:-1])], dtype=np.int32)


def fit_huber(
    inputs: Floats,
    outcome: Floats,
    unit: float,
    n_codes: int = 0,
    weights: Floats | None = None,
    rising: Sequence[int] = (),
    rows_per_tree: int = _ROWS_PER_TREE,
) -> tuple[Trees, Floats]:
    """Fit the outcome under Huber's loss. Return the trees and their fitted values.

    Codes are the last inputs. The prediction never falls as one of the `rising` inputs grows.
    """
    own = {
        "objective": "huber",
        "alpha": 0.7,
        "num_leaves": 31,
        "min_data_in_leaf": 40,
        "learning_rate": 0.2,
        "boost_from_average": False,
    }
    if len(rising):
        own["monotone_constraints"] = np.isin(np.arange(inputs.shape[1]), rising).astype(int).tolist()
    rows = _dataset(inputs, outcome / unit, n_codes, weights)
    n_trees = min(len(outcome) // rows_per_tree + 1, _MOST_TREES)
    booster = _lightgbm().train(_SETTINGS | own, rows, n_trees, keep_training_booster=True)
    trees, scores = Trees(booster.model_to_string(), unit), []

    def keep(predictions: Floats, _: Any) -> tuple[str, float, bool]:
        scores.append(unit * predictions)
        return "", 0, False

    booster.eval_train(keep)
    # The training scores count a first tree with no split twice, which shifts them all alike.
    return trees, scores[0] + (trees.predict(inputs[:1]) - scores[0][0])


def fit_quantile(inputs: Floats, outcome: Floats, n_codes: int, share: float, weights: Floats) -> Trees:
    unit = typical_size(outcome)
    own = {
        "objective": "quantile",
        "alpha": share,
        "num_leaves": 8,
        "min_data_in_leaf": 200,
        "learning_rate": 0.1,
        # Each tree sorts its rows to find the quantiles, so it gets a sample.
        "bagging_fraction": min(_ROWS_FOR_A_QUANTILE / len(outcome), 1),
        "bagging_freq": 1,
    }
    rows = _dataset(inputs, outcome / unit, n_codes, weights)
    return Trees(_lightgbm().train(_SETTINGS | own, rows, 60).model_to_string(), unit)


def fit_mean(
    inputs: Floats,
    outcome: Floats,
    unit: float,
    n_codes: int,
    weights: Floats,
    rate: float,
    shrinkage: float = 0,
) -> Trees:
    """Fit a few small trees by least squares. Each leaf is shrunk towards 0 as if by `shrinkage` more rows."""
    own = {
        "objective": "l2",
        "num_leaves": 12,
        "min_data_in_leaf": 60,
        "learning_rate": rate,
        "lambda_l2": shrinkage,
        "boost_from_average": False,
    }
    rows = _dataset(inputs, outcome / unit, n_codes, weights)
    n_trees = min(len(outcome) // 120 + 1, 40)
    return Trees(_lightgbm().train(_SETTINGS | own, rows, n_trees).model_to_string(), unit)


def _dataset(inputs: Floats, outcome: Floats, n_codes: int, weights: Floats | None) -> Any:
    codes = list(range(inputs.shape[1] - n_codes, inputs.shape[1]))
    return _lightgbm().Dataset(inputs, np.round(outcome, 2), weight=weights, categorical_feature=codes)


def rounded(log_amounts: Floats) -> Floats:
    """Round a computed input, as the outcome is. Its last bits would break ties, and so choose other splits."""
    return np.round(log_amounts, 4)


def typical_size(outcome: Floats) -> float:
    return max(float(np.median(np.abs(outcome))), 1e-4)


def _leaf_shares(tree: str, n_inputs: int) -> Floats:
    """Return each leaf's shares. In LightGBM's model text parents come first, and leaf k is child -k - 1."""
    fields = {name: text.split() for name, text in re.findall(r"(?m)^(\w+)=(.*)", tree)}
    values = [*map(float, fields["internal_value"]), *map(float, reversed(fields["leaf_value"]))]
    table = np.zeros((len(values), n_inputs + 1))
    table[0, -1] = values[0]
    splits = [map(int, fields[name]) for name in ("split_feature", "left_child", "right_child")]
    for node, (column, *children) in enumerate(zip(*splits, strict=True)):
        for child in children:
            table[child] = table[node]
            table[child, column] += values[child] - values[node]
    return table[::-1][: len(fields["leaf_value"])]


def _lightgbm() -> Any:
    """Import LightGBM, which is slow, when it is first needed."""
    try:
        import lightgbm
    except OSError as error:
        raise FitError(
            f"LightGBM cannot load: {error}. Install OpenMP (`libgomp1` on Debian, `libomp` with Homebrew)."
        ) from None
    return lightgbm
