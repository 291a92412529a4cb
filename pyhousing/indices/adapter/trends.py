"""Fitting `goetzmann`, `strs` and `hrs`, and reporting their parameters, trends and outliers."""

from collections.abc import Callable, Iterator

import numpy as np

from pyhousing.core.results import OVERALL, Result, term_in
from pyhousing.core.tables import columns
from pyhousing.errors import some
from pyhousing.indices.adapter.market import Market
from pyhousing.indices.adapter.rows import N_ERROR_DRAWS, IndexRows
from pyhousing.indices.aggregation import smoothing_error
from pyhousing.indices.config import HierarchicalIndex, TrendIndex
from pyhousing.indices.pairs import Pairs
from pyhousing.indices.paths import GaussianPath, Noise, Path
from pyhousing.indices.trends.fit import Part, choose_route, fit_part, noise_of, pooled, separate
from pyhousing.indices.trends.gibbs import MAX_R_HAT, MIN_EFFECTIVE_DRAWS, Sampling
from pyhousing.indices.trends.model import Specification
from pyhousing.indices.trends.posterior import Posterior, Summary
from pyhousing.numerics.periods import MONTHS

# A trend fitted to fewer pairs is mostly its prior.
_FEWEST_PAIRS = 10

Settings = TrendIndex | HierarchicalIndex

TREND_PARTS = {
    "trends": columns(text="component element", date="period_start", float="log_trend conf_low conf_high"),
    "pair_weights": columns(int="second_position", float="residual weight"),
}

_ACROSS_SEGMENTS: dict[str, Callable[..., float]] = {"dic": sum, "r_hat": max, "effective_sample_size": min}


def _parts(fit: Settings, market: Market, pairs: Pairs, n_periods: int) -> list[Part]:
    variant = fit.variant if isinstance(fit, HierarchicalIndex) else None
    errors = fit.errors if isinstance(fit, TrendIndex) else None
    specification = Specification(
        has_slope=fit.method != "goetzmann",
        heavy_tails=errors == "t" if errors else fit.method != "goetzmann" and variant != "fen",
        sigma_by_element=variant in ("ve", "ven"),
        noise_by_segment=variant == "ven",
        priors=fit.priors,
        years_per_period=MONTHS[fit.period] / 12,
    )
    if fit.method == "hrs":
        return pooled(pairs, n_periods, market.elements, specification)
    return separate(pairs, len(market.segments), specification)


def trend_paths(fit: Settings, market: Market, pairs: Pairs, n_periods: int) -> Iterator[tuple[int, Path]]:
    """Yield each segment's path by the fast route, which is what makes many refits affordable."""
    for part in _parts(fit, market, pairs, n_periods):
        posterior = fit_part(part, "fast", Sampling())
        for segment, members in zip(part.segments.tolist(), part.model.members, strict=True):
            yield segment, part.path(posterior, members)


def estimate_trends(
    fit: Settings, chosen_base: int | None, market: Market, rows: IndexRows, result: Result
) -> None:
    calendar, sampling = market.calendar, Sampling(fit.chains, fit.warmup, fit.draws, fit.seed)
    periods = np.arange(calendar.size)
    counts = market.pairs.per_period(len(market.segments), calendar.size)
    parts = _parts(fit, market, market.pairs, calendar.size)
    route = choose_route(parts, fit.route, sampling)
    result.notes.append("Fitted by Gibbs sampling." if route == "gibbs" else "Fitted by the fast route.")
    is_pooled, statistics, unconverged = fit.method == "hrs", {}, []
    for part in parts:
        posterior = fit_part(part, route, sampling)
        scope = OVERALL if is_pooled else market.segments[part.segments[0]]
        base = part.first if chosen_base is None else chosen_base
        # Stray dates leave years in which the trend is little more than its prior.
        is_sparse = rows.thin_for_trend(counts[part.segments].sum(axis=0), base)
        if is_pooled and rows.aggregates:
            rows.aggregates.joint = part.uncertainty(posterior)
        assert posterior.draw_errors
        errors = posterior.draw_errors(N_ERROR_DRAWS) if is_pooled and rows.needs_errors else None
        for position, segment in enumerate(part.segments):
            n_pairs = counts[segment].sum() // 2
            flags = {
                "no_data": (periods < part.first) | (periods >= part.first + part.model.n_periods),
                "not_converged": not posterior.converged,
                "borrowed": n_pairs == 0,
                "thin": is_sparse | (len(part.rows) < _FEWEST_PAIRS),
            }
            path = part.path(posterior, part.model.members[position])
            noise = noise_of(posterior, position if n_pairs else None)
            own_errors = None if errors is None else errors[:, part.model.members[position]].sum(axis=1)
            rows.add(market.segments[segment], path, noise, base, counts[segment], flags, own_errors)
            if rows.aggregates and not is_pooled:
                own = market.pairs[part.rows]
                rows.aggregates.smoothing[segment] = smoothing_error(path.gaussian(calendar.size), own, noise)
        flag = "not_converged" if not posterior.converged else "approximate" if route == "fast" else None
        for terms, summary in _parameters(fit, market, part, posterior):
            result.add(
                "coefficients",
                term=[term_in(term, scope) for term in terms],
                estimate=summary.mean,
                std_error=summary.std,
                conf_low=summary.low,
                conf_high=summary.high,
                flag=flag,
            )
        if is_pooled:
            _add_trends(fit, market, part, posterior, base, result)
        result.add(
            "pair_weights",
            second_position=market.positions[part.rows],
            residual=posterior.residuals,
            weight=posterior.outlier_weights,
        )
        statistics[scope] = posterior.statistics | {"n_obs": len(part.rows)}
        unconverged += [scope] * (not posterior.converged)
    for segment in np.flatnonzero(counts.sum(axis=1) == 0) if not is_pooled else ():
        unknown = GaussianPath.unknown(calendar.size)
        rows.add(
            market.segments[segment], unknown, Noise(), chosen_base or 0, counts[segment], {"no_data": True}
        )
    _add_statistics(statistics, unconverged, result)


def _add_statistics(by_scope: dict[str, dict[str, float]], unconverged: list[str], result: Result) -> None:
    own = list(by_scope.values())
    overall = {
        name: join(each[name] for each in own) for name, join in _ACROSS_SEGMENTS.items() if name in own[0]
    }
    for scope, statistics in ({OVERALL: overall} | by_scope).items():
        result.add_statistics(statistics, scope)
    if not unconverged:
        return
    where = "" if unconverged == [OVERALL] else f" in {some(unconverged)}"
    if "r_hat" in overall:
        advice = (
            f"R-hat is {overall['r_hat']:.2f} (at most {MAX_R_HAT} is wanted) and the effective sample size "
            f"{overall['effective_sample_size']:.0f} (at least {MIN_EFFECTIVE_DRAWS}). Raise `draws` and `warmup`."
        )
    else:
        advice = "the variances were still moving. Use `route: gibbs`."
    result.warnings.append(f"Not converged{where}: {advice}")


def _parameters(
    fit: Settings, market: Market, part: Part, posterior: Posterior
) -> Iterator[tuple[list[str], Summary]]:
    """Yield the names and posterior of each component's sigmas, and of nu."""
    n_common, n_clusters = part.model.n_common, len(part.model.sizes)
    names = [*["level", "slope"][:n_common], *list(dict.fromkeys(fit.by))[:n_clusters], "noise"]
    labels = [*[[]] * n_common, *market.labels[:n_clusters], market.segments]
    for name, elements, summary in zip(names, labels, posterior.sigmas, strict=True):
        terms = [f"sigma_{name}", *(f"sigma_{name}[{element}]" for element in elements)]
        yield terms[: len(summary.mean)], summary
    if posterior.nu:
        yield ["nu"], posterior.nu


def _add_trends(
    fit: Settings, market: Market, part: Part, posterior: Posterior, base: int, result: Result
) -> None:
    trends = [("common", OVERALL, 0)]
    for by, labels, trend_rows in zip(dict.fromkeys(fit.by), market.labels, part.model.rows, strict=True):
        trends += [(by, label, row) for label, row in zip(labels, trend_rows.tolist(), strict=True)]
    for component, element, row in trends:
        band = posterior.path([row]).change(base, np.arange(market.calendar.size))
        result.add(
            "trends",
            component=component,
            element=element,
            period_start=market.calendar.starts,
            log_trend=band.value,
            conf_low=band.low,
            conf_high=band.high,
        )
