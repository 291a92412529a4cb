"""The plan for schools."""

from pyhousing.core.plan import Planned
from pyhousing.errors import ConfigError
from pyhousing.sales.context import PlanContext
from pyhousing.sales.coordinates import NO_COORDINATES
from pyhousing.schools.config import Schools

_SCHOOL_COLUMNS = {
    "zone": "VARCHAR",
    "school": "VARCHAR",
    "quality": "DOUBLE",
    "boundary": "VARCHAR",
    "boundary_distance": "DOUBLE",
    "map_start": "DATE",
    "is_rezoned": "BOOLEAN",
}


class LevelPlan(Planned):
    name: str
    zone: str | None
    quality: str | None
    columns: list[str]


class SchoolsPlan(Planned):
    levels: list[LevelPlan]
    later_scores: bool
    replaced: list[str]
    district: str | None


def plan_schools(schools: Schools, context: PlanContext) -> SchoolsPlan:
    """Return the plan, and add each level's columns to the scope."""
    scope, levels, added = context.scope, [], dict[str, str]()
    for name, level in schools.levels().items():
        setting = f"schools.{name}"
        if level.zones and not context.coordinates:
            raise ConfigError(f"{setting}.zones: {NO_COORDINATES}")
        zone = level.zone_column and scope.value(level.zone_column, f"{setting}.zone_column").sql
        quality = level.quality_column and scope.number(level.quality_column, f"{setting}.quality_column")
        has_two_measures = bool(level.scores and level.scores.score and level.scores.proficiency)
        columns = _SCHOOL_COLUMNS | ({"proficiency": "DOUBLE"} if has_two_measures else {})
        added |= {f"{name}_{column}": kind for column, kind in columns.items()}
        levels.append(LevelPlan(name=name, zone=zone, quality=quality, columns=list(columns)))
    district = schools.district and scope.value(schools.district, "schools.district").sql
    # An input column of one of these names gives way, as a derived one replaces it.
    replaced = [name for name in added if name in scope.types]
    scope.types |= added
    return SchoolsPlan(
        levels=levels,
        later_scores=schools.later_scores,
        replaced=replaced,
        district=district,
    )
