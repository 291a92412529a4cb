"""From a fit's coded rows to the estimators' matrices."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pyhousing.errors import FitError
from pyhousing.hedonic.adapter.coded import Columns, categorical_terms, check_dummies
from pyhousing.hedonic.design import Block
from pyhousing.inference import INTERCEPT
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.codes import indicators, is_nested, summing_matrix
from pyhousing.numerics.linalg import conditioning
from pyhousing.spatial.estimators import Data
from pyhousing.spatial.iv import Errors, Instruments
from pyhousing.spatial.matrix import Matrix
from pyhousing.spatial.plan import SpatialPlan
from pyhousing.spatial.quality import EndogenousQuality, ZoneMeans

ONE_YEAR = (
    "Quality that does not change within zones, as with one year of scores, is collinear with zone effects. "
    "Remove those effects, or use `estimator: boundary`."
)


@dataclass(frozen=True)
class Design:
    """A fit's arrays, with what is needed to report on its terms."""

    data: Data
    # A name for each exogenous and endogenous column. Absorbed dummies have none.
    names: list[str | None]
    # What centring took off each column, and off the outcome.
    means: Floats
    outcome_mean: float
    # Each dropped term, with the kept ones that it is a combination of.
    dropped: dict[str, list[str | None]]
    redundant_instruments: list[str]
    # Absorbed dummies that lie within clusters, which fixest leaves out of K.
    n_nested: int
    # From the estimates for the columns in `data` to those for the terms as they were written.
    mixing: Floats


def build_design(
    fit: SpatialPlan, columns: Columns, blocks: list[Block], pairs: Ints | None, isolated: Ints
) -> tuple[Design, Instruments]:
    """Return a fit's design, and the span of its regressors.

    With `pairs` (earlier, later), rows become differences. The `isolated` rows have no neighbours, and get a dummy.
    """
    n = len(columns["y"])
    effects = [columns[f"k_{key}"] for key in fit.effects]
    absorbed = [indicators(codes)[:, 1:] for codes in effects]
    if len(isolated):
        absorbed.append(sparse.csr_array((np.ones(len(isolated)), (isolated, 0 * isolated)), shape=(n, 1)))
    term_names, term_columns = categorical_terms(blocks, columns)
    coded = sparse.hstack([sparse.csr_array(np.ones((n, 1))), *absorbed, term_columns], format="csr")
    check_dummies(coded.shape[1])

    roles = np.array([variable.role for variable in fit.variables], str)
    used = np.flatnonzero(roles != "place")
    dense = np.column_stack([*(columns[f"x_{i}"] for i in used), columns["y"]])
    means = dense.mean(axis=0)
    # Exactly zero, not rounding error, is what must be left of a constant.
    whole = Matrix(coded, np.where(np.ptp(dense, axis=0) > 0, dense - means, 0.0))
    rows = np.arange(n)
    if pairs is not None:
        identity, rows = sparse.eye_array(n, format="csr"), pairs[1]
        whole = whole.premultiplied(identity[pairs[1]] - identity[pairs[0]])

    n_unnamed = coded.shape[1] - 1 - len(term_names)
    names = [None if absorbed or pairs is not None else INTERCEPT, *[None] * n_unnamed, *term_names]
    names += [fit.variables[i].name for i in used]
    role = np.array(["exogenous"] * coded.shape[1] + [*roles[used], "outcome"])
    is_regressor = (role == "exogenous") | (role == "endogenous")
    whole, regressors, mixing = _conditioned(whole, is_regressor, role == "exogenous", means)
    if not any(names[i] for i in regressors.kept):
        what = (
            "changes between a pair's sales" if pairs is not None else "varies once the effects are removed"
        )
        raise FitError(f"No term {what}. {ONE_YEAR if fit.zones else 'Add regressors that do.'}")
    is_kept = np.isin(np.arange(len(role)), regressors.kept)
    # A column that conditioning mixed with others no longer means what its name says.
    is_mixed = np.count_nonzero(mixing, axis=1) > 1
    labels = [
        None if mixed or name == INTERCEPT else name for name, mixed in zip(names, is_mixed, strict=False)
    ]
    whole = replace(whole, names=labels)
    is_exogenous, is_endogenous = (is_kept & (role == each) for each in ("exogenous", "endogenous"))
    exogenous, instruments = whole.columns(is_exogenous), whole.columns(role == "instruments").dense
    redundant = Instruments(exogenous.with_dense(instruments)).dropped if instruments.size else {}
    if len(rows) <= is_kept.sum() + instruments.shape[1] + 1:
        raise FitError(f"{len(rows):,} observations cannot estimate {is_kept.sum():,} terms and effects.")

    clusters = None if fit.cluster is None else columns[f"k_{fit.cluster}"]
    endogenous = whole.columns(is_endogenous).dense
    endogenous_names = [names[i] for i in np.flatnonzero(is_endogenous)]
    data = Data(
        outcome=whole.dense[:, -1].copy(),
        exogenous=exogenous,
        is_lagged=np.flatnonzero(is_exogenous) > n_unnamed,
        endogenous=endogenous,
        instruments=instruments,
        errors=_errors(fit, clusters, pairs),
        quality=_endogenous_quality(fit, columns, endogenous_names),
        levels={
            position: Errors(False, summing)
            for position, name in enumerate(endogenous_names)
            if (summing := _varies_between(fit, columns, rows, name, endogenous[:, position], instruments))
            is not None
        },
        instrument_names=[str(names[i]) for i in np.flatnonzero(role == "instruments")],
    )
    design = Design(
        data=data,
        names=[names[i] for i in regressors.kept],
        means=np.append(np.zeros(coded.shape[1]), means)[regressors.kept],
        outcome_mean=float(means[-1]),
        dropped={
            name: [names[j] for j in others] for i, others in regressors.dropped.items() if (name := names[i])
        },
        redundant_instruments=[data.instrument_names[i - exogenous.n_columns] for i in redundant],
        n_nested=0
        if clusters is None or pairs is not None
        else sum(len(np.unique(codes)) - 1 for codes in effects if is_nested(codes, clusters)),
        mixing=mixing[np.ix_(regressors.kept, regressors.kept)],
    )
    return design, regressors


def _conditioned(
    whole: Matrix, is_regressor: Bools, is_exogenous: Bools, means: Floats
) -> tuple[Matrix, Instruments, Floats]:
    """Return the columns once the nearly collinear ones are conditioned, the regressors' span, and the mixing."""
    regressors, own = Instruments(whole.columns(is_regressor)), np.flatnonzero(is_exogenous[whole.n_coded :])
    dense, mixing = whole.dense[:, own], np.eye(whole.n_columns)
    places, centring = own + whole.n_coded, len(dense) * means[own] ** 2
    found = conditioning(dense.T @ dense, [dense], np.isin(places, regressors.kept), centring)
    if found is not None:
        mixing[np.ix_(places, places)] = found
        whole = Matrix(whole.coded, whole.dense @ mixing[whole.n_coded :, whole.n_coded :])
        regressors = Instruments(whole.columns(is_regressor))
    return whole, regressors, mixing


def _errors(fit: SpatialPlan, clusters: Ints | None, pairs: Ints | None) -> Errors:
    if pairs is not None and clusters is not None:
        return Errors.of_pairs(clusters[pairs[0]], clusters[pairs[1]], of_sales=False)
    if pairs is not None and len(np.unique(pairs)) < pairs.size:
        return Errors.of_pairs(pairs[0], pairs[1], of_sales=True)
    return Errors(
        fit.settings.chosen_errors == "iid", None if clusters is None else summing_matrix(clusters)[1]
    )


def _varies_between(
    fit: SpatialPlan, columns: Columns, rows: Ints, name: str | None, values: Floats, instruments: Floats
) -> sparse.csr_array | None:
    """Return the groups between which a term varies: its zones, or rows alike in it and an instrument."""
    if name in fit.varies_by:
        groups = columns[f"k_{fit.varies_by[name]}"][rows]
        return summing_matrix(groups)[1] if np.ptp(groups) else None
    _, firsts, groups = np.unique(values, return_index=True, return_inverse=True)
    is_shared = instruments.size and (instruments == instruments[firsts][groups]).all(axis=0).any()
    return summing_matrix(groups)[1] if is_shared and 1 < len(firsts) <= len(values) / 2 else None


def _endogenous_quality(
    fit: SpatialPlan, columns: Columns, endogenous: list[str | None]
) -> EndogenousQuality | None:
    zones = {term: key for term, key in fit.zones.items() if term in endogenous}
    if not fit.settings.endogenous_quality or not zones:
        return None
    district, period = (columns[f"k_{key}"] for key in fit.district_and_period)
    means = [ZoneMeans(columns[f"k_{key}"], district, period) for key in zones.values()]
    levels = [term.removesuffix("_quality") for term in zones]
    return EndogenousQuality([endogenous.index(term) for term in zones], means, levels)
