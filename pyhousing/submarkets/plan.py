"""The plan for a search for submarkets."""

from pyhousing.hedonic.terms import Number, RegressionPlan, plan_terms
from pyhousing.sales.context import PlanContext
from pyhousing.submarkets.config import SubmarketSearch


class SubmarketPlan(RegressionPlan):
    settings: SubmarketSearch
    in_degrees: bool
    area: int | None


def plan_submarkets(name: str, search: SubmarketSearch, context: PlanContext) -> SubmarketPlan:
    terms, coordinates = plan_terms(search, context.scope, f"submarkets.{name}"), context.coordinates
    area = terms.key(search.area, "area") if search.area else None
    effects = [terms.key(each, "absorb") for each in search.absorb]
    # Single sales are placed by their neighbours. Areas need no coordinates, so none are required of them.
    axes = [coordinates.east, coordinates.north] if coordinates and not search.area else []
    places = [Number(name="", sql=sql, role="place") for sql in axes]
    return SubmarketPlan(
        **terms.plan_fields(search, name, "submarkets", effects, places),
        settings=search,
        in_degrees=bool(coordinates and coordinates.in_degrees),
        area=area,
    )
