"""The fast route's steps in the trends' variances, given the states' posterior."""

import math
from dataclasses import dataclass

import numpy as np

from pyhousing.indices.trends.model import Model, Parameters
from pyhousing.indices.trends.precision import Covariance
from pyhousing.indices.trends.priors import ELEMENT_SPREAD, LOG_SIGMA_RANGE, Sigmas
from pyhousing.numerics.arrays import Floats


@dataclass(frozen=True)
class Evidence:
    """For each log sigma, the marginal likelihood's slope is `seen` - `expected`."""

    seen: Floats
    expected: Floats
    information: Floats


def trend_evidence(
    model: Model, parameters: Parameters, states: Floats, covariance: Covariance
) -> list[Evidence]:
    common, walks = model.step_variances(parameters.trends)
    transform = model.to_independent
    size = (transform @ states[0, 1:]) ** 2 / common
    learnt = 1 - np.einsum("ij,ij->i", transform @ covariance.core[0, :, 0], transform) / common
    level_share = parameters.trends[0].variance / common
    evidence = [
        Evidence(*np.array([[share @ size], [share @ learnt], [2 * np.sum((share * learnt) ** 2)]]))
        for share in [level_share, 1 - level_share][: model.n_common]
    ]
    for rows, sigmas in zip(model.rows, parameters.trends[model.n_common :], strict=True):
        found = np.empty((3, len(rows)))
        for position, row in enumerate(rows.tolist()):
            steps = np.diff(np.diff(covariance.of_sum([row]), axis=0), axis=1)
            resolved = np.eye(len(steps)) - steps / walks[row - 1]
            seen = np.sum(np.diff(states[row]) ** 2) / walks[row - 1]
            found[:, position] = seen, max(resolved.trace(), 0), 2 * np.sum(resolved**2)
        evidence.append(Evidence(*(found if len(sigmas.log) > 1 else found.sum(axis=1, keepdims=True))))
    return evidence


def update_sigmas(sigmas: Sigmas, evidence: Evidence) -> Sigmas:
    """Scale each variance by what was seen over what it led us to expect (Fellner and Schall's update)."""
    seen, expected = evidence.seen, evidence.expected
    if sigmas.parent is None:
        up, down = sigmas.prior.pulls(sigmas.log)
        log = sigmas.log + np.clip(np.log((seen + up) / (expected + down)) / 2, -1, 1)
        return Sigmas(np.clip(log, *LOG_SIGMA_RANGE), sigmas.prior)
    up, down = sigmas.prior.pulls(np.asarray(sigmas.parent))
    ratio = float((seen.sum() + up) / (expected.sum() + down))
    offsets = sigmas.log - sigmas.parent
    slope = seen / ratio - expected - offsets / ELEMENT_SPREAD**2
    offsets = offsets + slope / (2 * np.maximum(seen / ratio, expected) + ELEMENT_SPREAD**-2)
    log = np.clip(sigmas.parent + np.clip(math.log(ratio) / 2, -1, 1) + offsets, *LOG_SIGMA_RANGE)
    return Sigmas(log, sigmas.prior, float(log.mean()))


def spread_of(sigmas: Sigmas, evidence: Evidence) -> Floats:
    """Return each log sigma's posterior standard deviation, roughly: it ignores that variances trade off."""
    return np.asarray((evidence.information + (1 if sigmas.parent is None else ELEMENT_SPREAD**-2)) ** -0.5)
