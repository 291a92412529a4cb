"""The plan for a study."""

from typing import Any

from pydantic import field_serializer

from pyhousing.core.plan import Fit
from pyhousing.sales.context import PlanContext
from pyhousing.study.config import Study


class StudyPlan(Fit):
    settings: Study

    def reads_fits(self) -> list[str]:
        return [self.settings.sizes_from] if self.settings.sizes_from else []

    @field_serializer("settings")
    def _as_given(self, settings: Study) -> dict[str, Any]:
        """With its default sizes written out, a study that has `sizes_from` would be refused."""
        return settings.model_dump(exclude_unset=True)


def plan_study(name: str, study: Study, context: PlanContext) -> StudyPlan:
    return StudyPlan(name=name, method=study.method_name, settings=study)
