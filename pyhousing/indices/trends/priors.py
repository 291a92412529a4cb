"""Priors on the standard deviations. All densities are of log sigma."""

from dataclasses import dataclass
from typing import ClassVar, Literal, Protocol

import numpy as np

from pyhousing.numerics.arrays import Floats

PriorSet = Literal["weak", "paper", "appendix"]

# Every prior is cut off here, which keeps the precision matrix finite when the data says nothing.
LOG_SIGMA_RANGE = (-9.0, 2.0)
# The standard deviation of an element's log sigma around its cluster's, under the weak priors.
ELEMENT_SPREAD = 0.5
# The t errors' degrees of freedom are the least that give a variance, plus an exponential with this mean.
MIN_NU, MEAN_EXCESS_NU = 2.0, 3.0


class Prior(Protocol):
    # The power of sigma whose posterior tends to be symmetric under this prior.
    power: ClassVar[float]

    def log_density(self, log_sigma: Floats) -> Floats: ...

    def pulls(self, log_sigma: Floats) -> tuple[Floats, Floats]:
        """Return the slope of the log density as a positive pull up and a positive pull down."""


@dataclass(frozen=True)
class HalfT:
    """Half a t distribution with 3 degrees of freedom: flat at zero, with room for a wild market."""

    scale: float
    power: ClassVar[float] = 0.5

    def log_density(self, log_sigma: Floats) -> Floats:
        return log_sigma - 2 * np.log1p(np.exp(2 * log_sigma) / (3 * self.scale**2))

    def pulls(self, log_sigma: Floats) -> tuple[Floats, Floats]:
        return np.ones_like(log_sigma), 4 / (1 + 3 * self.scale**2 * np.exp(-2 * log_sigma))


@dataclass(frozen=True)
class GammaPrecision:
    """1 / sigma^2 is Gamma(shape, rate)."""

    shape: float = 0.001
    rate: float = 0.001
    power: ClassVar[float] = -0.1

    def log_density(self, log_sigma: Floats) -> Floats:
        return -2 * self.shape * log_sigma - self.rate * np.exp(-2 * log_sigma)

    def pulls(self, log_sigma: Floats) -> tuple[Floats, Floats]:
        return 2 * self.rate * np.exp(-2 * log_sigma), np.full_like(log_sigma, 2 * self.shape)


@dataclass(frozen=True)
class LogNormalPrecision:
    """Appendix C, for the clusters: the log of 1 / sigma^2 is normal, with mean 5 and variance 1."""

    power: ClassVar[float] = 0.1

    def log_density(self, log_sigma: Floats) -> Floats:
        return -((2 * log_sigma + 5) ** 2) / 2

    def pulls(self, log_sigma: Floats) -> tuple[Floats, Floats]:
        slope = -2 * (2 * log_sigma + 5)
        return 2 + np.maximum(slope, 0), 2 + np.maximum(-slope, 0)


def papers_prior(priors: PriorSet, kind: str) -> Prior:
    own: dict[str, Prior] = {"cluster": LogNormalPrecision(), "noise": GammaPrecision(0.1, 0.1)}
    return own.get(kind, GammaPrecision()) if priors == "appendix" else GammaPrecision()


def typical_sigma(kind: str, years_per_period: float) -> float:
    """Return a weak prior's scale. A walk's step grows with the root of time, and a slope's with its cube."""
    root = years_per_period**0.5
    return {"level": 0.05 * root, "slope": 0.08 * root**3, "cluster": 0.04 * root, "noise": 0.2}[kind]


def log_prior_of_nu(log_excess: float) -> float:
    """Return the log density of log(nu - 2)."""
    return float(log_excess - np.exp(log_excess) / MEAN_EXCESS_NU)


@dataclass(frozen=True)
class Sigmas:
    """The log standard deviations of one component: one in all, or one for each element.

    With a `parent`, the prior is on it and the elements are pooled around it.
    """

    log: Floats
    prior: Prior
    parent: float | None = None

    @property
    def variance(self) -> Floats:
        return np.exp(2 * self.log)

    @property
    def centre(self) -> float:
        return float(self.log.sum()) / len(self.log)

    def shifted(self, step: float) -> "Sigmas":
        return Sigmas(self.log + step, self.prior, None if self.parent is None else self.parent + step)

    def element_log_density(self, log: Floats) -> Floats:
        if self.parent is None:
            density = self.prior.log_density(log)
        else:
            density = -0.5 * ((log - self.parent) / ELEMENT_SPREAD) ** 2
        return np.where((log < LOG_SIGMA_RANGE[0]) | (log > LOG_SIGMA_RANGE[1]), -np.inf, density)

    def log_density(self) -> float:
        if len(self.log) == 1:
            # The sampler's inner loop: scalars are several times quicker than arrays of one.
            log = self.log[0]
            is_inside = LOG_SIGMA_RANGE[0] <= log <= LOG_SIGMA_RANGE[1]
            return float(self.prior.log_density(log)) if is_inside else -np.inf
        own = float(self.element_log_density(self.log).sum())
        return own if self.parent is None else own + float(self.prior.log_density(np.asarray(self.parent)))
