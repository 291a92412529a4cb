"""The fast route's step in the noise scales and nu.

A pair's residual from the other pairs' index is its t error plus that index's normal error. Taking the fitted
residual for the t error would fill in the distribution's middle, and so overstate both nu and the scale.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pyhousing.indices.trends.model import Model, Parameters
from pyhousing.indices.trends.priors import LOG_SIGMA_RANGE, MEAN_EXCESS_NU, MIN_NU
from pyhousing.indices.trends.variances import Evidence, spread_of, update_sigmas
from pyhousing.numerics.arrays import Floats, Ints

# A t error is normal given a gamma weight. These are the logs of the weights that are summed over.
_LOG_WEIGHTS = np.arange(-14, 3, 0.4)
# With more pairs than this, those that are alike to a few percent share one evaluation.
_MOST_UNPOOLED = 1_000


@dataclass(frozen=True)
class Scores:
    """For each pair, the slope of its log density is `seen` - `expected` in log sigma, and `nu` in nu."""

    seen: Floats
    expected: Floats
    nu: Floats


def t_scores(squares: Floats, index_variances: Floats, nu: float) -> Scores:
    """Return the scores of the left-out residuals. Their `squares` and the `index_variances` are over sigma^2."""
    pool: slice | Ints = slice(None)
    if len(squares) > _MOST_UNPOOLED:
        by_variance = np.minimum(np.log1p(index_variances) * 25, 255).astype(np.int64)
        cells = (np.log1p(squares) * 40).astype(np.int64) * 256 + by_variance
        counts = np.bincount(cells)
        squares, index_variances = (
            np.bincount(cells, each)[counts > 0] / counts[counts > 0] for each in (squares, index_variances)
        )
        pool = (np.cumsum(counts > 0) - 1)[cells]
    shapes = (_LOG_WEIGHTS - np.exp(_LOG_WEIGHTS)) / 2
    own = np.exp(-_LOG_WEIGHTS)
    variances = own + index_variances[:, None]
    ratios = squares[:, None] / variances
    posterior = special.softmax(nu * shapes - (np.log(variances) + ratios) / 2, axis=1)
    shares = posterior * own / variances
    by_nu = posterior @ shapes - special.softmax(nu * shapes) @ shapes
    return Scores((shares * ratios).sum(axis=1)[pool], shares.sum(axis=1)[pool], by_nu[pool])


def update_noise(
    model: Model, parameters: Parameters, residuals: Floats, variances: Floats, pulls: Floats
) -> tuple[Parameters, list[Floats], float]:
    """Return the updated parameters, the spreads of the log scales and of log(nu - 2), and that of their shared level.

    `variances` are those of the fitted returns, and `pulls` each pair's weight times its residual.
    """
    noise, nu, scale = parameters.noise, parameters.nu, model.noise_variance(parameters.noise)
    segment = model.pairs.segment if len(noise.log) > 1 else np.zeros(len(residuals), np.int64)

    def totals(values: Floats) -> Floats:
        return np.bincount(segment, values, len(noise.log))

    if not model.specification.heavy_tails:
        counts = totals(np.ones(len(residuals)))
        evidence = Evidence(
            totals((residuals**2 + variances) / scale), counts, 2 * totals((1 - variances / scale) ** 2)
        )
        noise = update_sigmas(noise, evidence)
        shared_spread = float((evidence.information.sum() + 1) ** -0.5)
        return replace(parameters, noise=noise), [spread_of(noise, evidence)], shared_spread

    index_variances = variances / np.maximum(1 - variances * (nu + 1) / (nu + 3) / scale, 1e-6)
    scores = t_scores((residuals + index_variances * pulls / scale) ** 2 / scale, index_variances / scale, nu)
    excess, by_sigma = nu - MIN_NU, scores.seen - scores.expected
    # A pair tells less of the noise where its index is uncertain.
    reliability = scores.expected**2
    evidence = Evidence(totals(scores.seen), totals(scores.expected), totals(reliability) * 2 * nu / (nu + 3))
    up, down = noise.prior.pulls(noise.log if noise.parent is None else np.asarray(noise.parent))
    n, nu_slope = float(reliability.sum()), excess * float(scores.nu.sum())
    trigammas = special.polygamma(1, nu / 2) - special.polygamma(1, (nu + 1) / 2)
    nu_information = n * excess**2 * (trigammas / 4 - (nu + 5) / (2 * nu * (nu + 1) * (nu + 3)))
    crossed = -2 * n * excess / ((nu + 1) * (nu + 3))
    information = [
        [evidence.information.sum() + 2 * np.sum(up + down), crossed],
        # Near nu = 2 the bound, not the curvature of the likelihood, sets the scale.
        [crossed, nu_information + excess / MEAN_EXCESS_NU + abs(nu_slope)],
    ]
    inverse = np.linalg.inv(information)
    step = inverse @ [by_sigma.sum() + np.sum(up - down), nu_slope + 1 - excess / MEAN_EXCESS_NU]
    shift, nu_step = step / max(1, np.abs(step).max())
    if len(noise.log) > 1:
        # The step above sets the scales' shared level, and this their differences.
        apart = update_sigmas(noise, evidence)
        noise = apart.shifted(noise.centre - apart.centre)
    shift = np.clip(shift, LOG_SIGMA_RANGE[0] - noise.log.min(), LOG_SIGMA_RANGE[1] - noise.log.max())
    spreads = np.sqrt(np.diag(inverse))
    updated = Parameters(parameters.trends, noise.shifted(shift), parameters.log_excess_nu + nu_step)
    return updated, [np.maximum(spread_of(noise, evidence), spreads[0]), spreads[1:]], float(spreads[0])
