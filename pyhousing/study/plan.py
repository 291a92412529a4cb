"""The plan for a study."""

from typing import Any

from pydantic import field_serializer

from pyhousing.core.plan import Fit
from pyhousing.study.config import Study


class StudyPlan(Fit):
    method: str = "study"
    settings: Study

    @field_serializer("settings")
    def _as_given(self, settings: Study) -> dict[str, Any]:
        """With its default sizes written out, a study that has `sizes_from` would be refused."""
        return settings.model_dump(exclude_unset=True)
