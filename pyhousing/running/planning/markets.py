"""Planning which sales `market_prices` sums up."""

from pyhousing.core.sqltext import quote
from pyhousing.indices.plan import MarketPlan
from pyhousing.running.planning.plan import Plan


def plan_markets(plan: Plan) -> list[MarketPlan]:
    """Return a plan for each distinct set of sales, prices, periods and segments that some index has."""
    markets = [
        MarketPlan(
            names=[fit.name],
            where=fit.where,
            price=fit.followed(),
            period=fit.period,
            by=fit.by,
            levels=[[each.name for each in fit.by], *fit.presentation.levels],
        )
        for fit in plan.indices()
    ]
    markets += [
        MarketPlan(
            names=[fit.name],
            where=fit.indexed_sales,
            price=f"{quote('price')}::double",
            period="month",
            by=fit.by,
            levels=[[each.name for each in fit.by], []] if fit.by else [[]],
        )
        for fit in plan.valuations
    ]
    alike: dict[str, list[MarketPlan]] = {}
    for market in markets:
        alike.setdefault(market.model_dump_json(exclude={"names"}), []).append(market)
    return [own[0].replace(names=[each.names[0] for each in own]) for own in alike.values()]
