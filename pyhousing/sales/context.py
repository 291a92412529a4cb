"""What an analysis may use while it plans."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyhousing.sales.coordinates import Coordinates
from pyhousing.sales.plan import SalesPlan
from pyhousing.sales.scope import Scope


@dataclass(frozen=True)
class PlanContext:
    scope: Scope
    sales: SalesPlan
    coordinates: Coordinates | None
    # The checked config, by section, and the folder that its paths start from.
    sections: Mapping[str, Any]
    folder: Path
    # By fit, the relation that dbt resolved for its own input table.
    relations: Mapping[str, str]
