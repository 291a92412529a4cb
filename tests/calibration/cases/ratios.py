"""The ratio study: as it is, trimmed, with resales, by decile, and with prices that an index has moved."""

from functools import cache

import numpy as np

from pyhousing.demo.synthetic.repeat_sales import hierarchical_market
from pyhousing.ratios.standards import doubt_about
from pyhousing.ratios.statistics import IndexErrors, market_value, ratio_study
from pyhousing.ratios.trimming import Fences
from tests.calibration import published
from tests.calibration.coverage import misses
from tests.calibration.registry import case, seed_of


def sales(random, n, nu=100, n_homes=None):
    """Return values that are a little regressive, prices, and each sale's home."""
    homes = random.integers(n_homes, size=n) if n_homes else np.arange(n)
    worth = random.lognormal(12, 0.4, n)
    value = worth**0.95 * random.lognormal(0.6, 0.08, n)
    return value[homes], worth[homes] * np.exp(0.08 * random.standard_t(nu, n)), homes


def study(value, price, homes, trim=None, is_cheapest=False):
    if is_cheapest:
        worth = market_value(value, price, np.median(value / price))
        value, price, homes = (each[worth <= np.quantile(worth, 0.1)] for each in (value, price, homes))
    ratios = value / price
    fences = trim and Fences.of(ratios, trim)
    flag = doubt_about(ratios[fences.hold(ratios)] if trim else ratios)
    return vars(
        ratio_study(value, price, fences, homes=homes if len({*homes[:999]}) < len(homes[:999]) else None)
    ), flag


@cache
def truth(nu=100, **options):
    return study(*sales(np.random.default_rng(0), 1_000_000, nu), **options)[0]


@case(
    2000,
    {
        "ratio study": {"n": 400},
        "ratio study, 60 sales": {"n": 60},
        "ratio study, heavy tails, trimmed": {"n": 400, "nu": 3, "trim": 1.5},
        "ratio study, homes that sell about three times": {"n": 600, "n_homes": 200},
        "ratio study, the cheapest decile": {"n": 2000, "is_cheapest": True},
    },
)
def ratio_statistics(random, n, nu=100, n_homes=None, **options):
    (found, flag), true = study(*sales(random, n, nu, n_homes), **options), truth(nu, **options)
    return {
        name: misses(each.value, each.low, each.high, true[name].value, bool(flag))
        for name, each in found.items()
    }


@case(
    400,
    {
        "ratio study, moved by local bmn indices": {"method": "bmn", "n_pairs": 3000},
        "ratio study, moved by hrs in a thin market": {"method": "hrs", "route": "fast", "n_pairs": 600},
    },
)
def moved_prices(random, n_pairs, n=2000, n_periods=12, **settings):
    """The index's error is most of the median's. It also adds to the COD, which no interval can undo."""
    market = hierarchical_market(seed_of(random), n_pairs, n_periods, (3, 2), nu=5)
    rows = published.pair_index(market.pairs, n_periods, market.elements, with_errors=True, **settings)
    level = np.log(rows["price_index"].index_value).reshape(-1, n_periods)
    errors = np.stack(rows["error_draws"].draws).reshape(*level.shape, -1)
    wrong_by = ((level[:, -1:] - level) - (market.log_index[:, -1:] - market.log_index)).ravel()
    cells = random.choice(market.pairs.segment * n_periods + market.pairs.second, n)
    cells = cells[np.isfinite(wrong_by[cells])]
    (value, price, _), draws = sales(random, len(cells)), (errors[:, -1:] - errors).reshape(level.size, -1)
    found = vars(ratio_study(value, price * np.exp(wrong_by[cells]), index=IndexErrors(cells, draws)))
    return {
        name: misses(found[name].value, found[name].low, found[name].high, truth()[name].value)
        for name in ("median_ratio", "prb")
    }


@case(1000, {"ratio study, moved by a hedonic index of the same sales": {}})
def moved_by_their_own_index(random, n=1000, n_periods=12):
    """The intervals take the index's errors to be independent of the ratios', which here they are not."""
    (value, price, _), period = sales(random, n), random.integers(n_periods, size=n)
    paid, features = np.log(price) + 0.02 * period, np.log(value) + random.normal(0, 0.1, n)
    rows = published.time_dummy_index(paid, features[:, None], period=period, with_errors=True)
    level, errors = np.log(rows["price_index"].index_value), np.stack(rows["error_draws"].draws)
    moved = np.exp(paid + level[-1] - level[period] - 0.02 * (n_periods - 1))
    found = ratio_study(value, moved, index=IndexErrors(period, errors[-1] - errors)).median_ratio
    return {"median_ratio": misses(found.value, found.low, found.high, truth()["median_ratio"].value)}
