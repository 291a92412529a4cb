"""Fitting trend models to a segmented market: all segments together, or each alone."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pyhousing.errors import FitError
from pyhousing.indices.aggregation import Uncertainty
from pyhousing.indices.pairs import Pairs
from pyhousing.indices.paths import Noise, PartialPath
from pyhousing.indices.trends.gibbs import Sampling, expected_seconds, fit_gibbs
from pyhousing.indices.trends.marginal import fit_marginal
from pyhousing.indices.trends.model import Model, Specification
from pyhousing.indices.trends.posterior import Posterior
from pyhousing.numerics.arrays import Floats, Ints

Route = Literal["auto", "gibbs", "fast"]

# `route: auto` samples only while the wait is expected to be this short.
_AUTO_GIBBS_SECONDS = 20


@dataclass(frozen=True)
class Part:
    """One model's share of the market: its segments, its rows among the pairs and its first period."""

    model: Model
    segments: Ints
    rows: Ints
    first: int

    def path(self, posterior: Posterior, trend_rows: Ints) -> PartialPath:
        return PartialPath(
            posterior.path(trend_rows.tolist()), self.first, self.first + self.model.n_periods - 1
        )

    def uncertainty(self, posterior: Posterior) -> Uncertainty:
        """Return the uncertainty of aggregates of segments that share trends."""

        def of(members: Ints, shares: Floats, links: Ints) -> tuple[Floats, float]:
            assert posterior.covariance_of
            loadings, rows = np.zeros((self.model.n_trends, len(links))), self.model.members[members]
            np.add.at(loadings, rows, shares[:, None])
            if not loadings.any():
                return np.zeros((len(links), len(links))), np.inf
            degrees = posterior.path(rows[0].tolist()).degrees_of_freedom
            return posterior.covariance_of(loadings, links), degrees

        return of


def pooled(pairs: Pairs, n_periods: int, elements: Ints, specification: Specification) -> list[Part]:
    model = Model(pairs, n_periods, elements, specification)
    return [Part(model, np.arange(len(elements)), np.arange(len(pairs)), 0)]


def separate(pairs: Pairs, n_segments: int, specification: Specification) -> list[Part]:
    """Return a model for each segment that has pairs, spanning its first pair to its last."""
    parts = []
    for segment, rows in enumerate(pairs.by_segment(n_segments)):
        if len(rows):
            own = pairs[rows]
            first = int(own.first.min())
            own = Pairs(
                own.first - first, own.second - first, own.first_price, own.second_price, 0 * own.segment
            )
            model = Model(own, int(own.second.max()) + 1, np.empty((1, 0), np.int64), specification)
            parts.append(Part(model, np.array([segment]), rows, first))
    return parts


def choose_route(parts: list[Part], route: Route, sampling: Sampling) -> Route:
    seconds = sum(expected_seconds(part.model, sampling) for part in parts)
    return route if route != "auto" else "gibbs" if seconds < _AUTO_GIBBS_SECONDS else "fast"


def fit_part(part: Part, route: Route, sampling: Sampling) -> Posterior:
    try:
        return fit_gibbs(part.model, sampling) if route == "gibbs" else fit_marginal(part.model)
    except np.linalg.LinAlgError:
        raise FitError(
            "The variances cannot be told apart, as when pairs fit an index exactly. "
            "Use `priors: weak`, or `method: bmn`."
        ) from None


def noise_of(posterior: Posterior, segment: int | None) -> Noise:
    """Return a segment's own noise if it has one, and else the average."""
    scales = posterior.sigmas[-1].mean
    scale = scales[1 + segment if len(scales) > 1 and segment is not None else 0]
    return Noise(scale**2, degrees_of_freedom=posterior.nu.mean[0] if posterior.nu else np.inf)
