"""Synthetic tax rolls and sales, with the faults that a ratio study looks for."""

from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints

N_DISTRICTS = 5
_HOMES_PER_SALE = 5


@dataclass(frozen=True)
class Roll:
    """Every home of a town. Only the prices of those that sold are meant to be seen."""

    value: Floats
    previous_value: Floats
    price: Floats
    is_sold: Bools
    size: Floats
    district: Ints


def synthetic_roll(
    seed: int,
    n_sales: int,
    *,
    value_error: float = 0.06,
    price_noise: float = 0.08,
    nu: float = 100,
    elasticity: float = 1,
    district_bias: float = 0,
    chased: float = 0,
    pull: float = 1,
    chasing_error: float = 0,
    step: float = 100,
) -> Roll:
    """Draw a town whose typical home is worth about 200,000. By default its roll is fair.

    Args:
        seed: Decides every draw.
        n_sales: The homes that sell, which are a fifth of all.
        value_error: The standard deviation of a log value around the home's worth.
        price_noise: The scale of a log price around it, in a t distribution with `nu` degrees of freedom.
        nu: See `price_noise`.
        elasticity: How much a value rises as worth rises by 1%. Under 1, the roll is regressive.
        district_bias: What is added to the log values of district 0.
        chased: The share of the sold homes whose value is moved towards 98% of their price.
        pull: The share of the way that it is moved.
        chasing_error: The standard deviation of the log value that it is moved towards.
        step: What values and prices are rounded to.
    """
    random, n = np.random.default_rng(seed), n_sales * _HOMES_PER_SALE
    size, district = random.lognormal(4.7, 0.4, n), random.integers(N_DISTRICTS, size=n)
    gap = 0.8 * (np.log(size) - 4.7) + 0.15 * (district - N_DISTRICTS // 2) + random.normal(0, 0.1, n)

    def money(log_gap: Floats) -> Floats:
        return np.asarray(np.maximum(np.round(200_000 * np.exp(log_gap) / step), 1) * step)

    price, is_sold = money(gap + price_noise * random.standard_t(nu, n)), np.arange(n) < n_sales
    value = random.normal(elasticity * gap + district_bias * (district == 0), value_error)
    previous = random.normal(value - 0.05 - 0.02 * district, 0.03)
    copied = random.normal(np.log(0.98 * price / 200_000), chasing_error)
    value += pull * (copied - value) * (is_sold & (random.random(n) < chased))
    return Roll(money(value), money(previous), price, is_sold, size, district)
