"""The simple answers that a valuation is tested beside."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.linalg import conjugate_gradients
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.model import Model

# Enough to give a level that no sale has the average effect.
_RIDGE = 0.01


def plain_regression(sales: Homes, log_price: Floats, homes: Homes) -> Floats:
    """Least squares on the numbers, in logs if all are positive, the coordinates, and dummies for levels and quarters.

    A later date gets the last quarter's effect.
    """
    n, columns = len(sales), list[sparse.csr_array]()
    for values in np.vstack([np.column_stack([each.numbers, each.place]) for each in (sales, homes)]).T:
        if len(known := values[:n][np.isfinite(values[:n])]):
            shaped = np.clip(values, known.min(), known.max())
            shaped = np.log(shaped) if known.min() > 0 else shaped
            scores = (shaped - np.nanmean(shaped[:n])) / (np.nanstd(shaped[:n]) + 1e-9)
            columns.append(sparse.csr_array(np.column_stack([np.nan_to_num(scores), np.isnan(values)])))
    quarters = np.minimum(np.append(sales.month, homes.month), sales.month.max()) // 3
    columns += [
        _dummies(codes) for codes in [quarters - quarters.min(), *np.vstack([sales.codes, homes.codes]).T]
    ]
    design = sparse.hstack(columns, "csr")
    own, outcome = design[:n], log_price - log_price.mean()
    gram = own.T @ own + _RIDGE * sparse.eye_array(design.shape[1])
    solution = conjugate_gradients(
        gram.__matmul__, gram.diagonal(), (own.T @ outcome)[:, None], np.array([1e10 * outcome @ outcome])
    )
    return log_price.mean() + design[n:] @ solution[:, 0]


def moved_prices(model: Model, homes: Homes, previous: Ints) -> Floats:
    """Move the log price of each home's previous sale with its segment's trend. NaN for one that has not sold."""
    then = replace(homes, day=model.sales.day[previous])
    change = (model.effects.parts(homes) - model.effects.parts(then)).sum(axis=1)
    return np.where(previous < 0, np.nan, np.log(model.price[previous]) + change)


def _dummies(codes: Ints) -> sparse.csr_array:
    cells = np.arange(len(codes)), np.maximum(codes, 0)
    return sparse.csr_array((1.0 * (codes >= 0), cells))
