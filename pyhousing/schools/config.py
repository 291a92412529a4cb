"""The `schools` section: attendance zones and school quality at up to three levels."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from pyhousing.core.config import Day, Names, Section, listed
from pyhousing.reading.config import FileOptions

Level = Literal["elementary", "middle", "high"]


class ZoneMap(Section):
    path: str
    """A GeoJSON file, shapefile or GeoPackage."""
    name: str
    """The field that names each zone."""
    layer: str | None = None
    """The layer, if the file has several."""
    crs: str | None = None
    """The file's coordinate system, such as `EPSG:2285`. Default: what the file says."""
    valid_from: Day | str | None = Field(default=None, union_mode="left_to_right")
    """The first day on which these zones hold, or the field that has it."""
    valid_to: Day | str | None = Field(default=None, union_mode="left_to_right")
    """The last day on which these zones hold, or the field that has it."""


class Scores(FileOptions):
    school: str = "school"
    """The column that names the school."""
    date: str | None = None
    """The column with the date on which a score became public."""
    year: str | None = None
    """In place of `date`: a column such as 2017 or 2016-17. Its scores count from 1 September 2017."""
    proficiency: Names = Field(default_factory=list)
    """Four columns of shares or counts of pupils, from the best level down. They score 4, 3, 2 and 1."""
    score: str | None = None
    """A column of mean scores, standardised within each subject and grade. With both, this gives `<level>_quality`,
    and `proficiency` gives `<level>_proficiency`."""
    subject: str | None = None
    """The column that names the subject. Subjects count equally."""
    grade: str | None = None
    """The column that names the grade."""
    pupils: str | None = None
    """A column that weights a school's rows within a subject. Default: they count equally."""
    where: str | None = None
    """Use only the rows for which this SQL condition is true."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.path:
            raise ValueError("give the path of the scores.")
        if bool(self.date) == bool(self.year):
            raise ValueError("give either date or year, so that no sale gets a score from after it.")
        if len(self.proficiency) != 4 and (self.proficiency or not self.score):
            raise ValueError("give score, four columns under proficiency, or both.")
        return self


class SchoolLevel(Section):
    zones: Annotated[list[ZoneMap], BeforeValidator(listed)] = Field(default_factory=list)
    """One map of attendance zones, or a list of them with their dates."""
    zone_column: str | None = None
    """In place of `zones`: the sales' column that names the zone."""
    scores: Scores | None = None
    """A file of test results."""
    quality_column: str | None = None
    """In place of `scores`: the sales' column that holds the school's quality."""
    crosswalk: dict[str, str] | str = Field(default_factory=dict)
    """Zone names and their schools' names where they differ, or a file with columns `zone` and `school`."""

    @model_validator(mode="after")
    def _one_source_each(self) -> Self:
        if bool(self.zones) == bool(self.zone_column):
            raise ValueError("give either zones or zone_column.")
        if bool(self.scores) == bool(self.quality_column):
            raise ValueError("give either scores or quality_column.")
        return self


class Schools(Section):
    elementary: SchoolLevel | None = None
    """Adds `elementary_zone`, `elementary_quality` and the boundary columns to the sales."""
    middle: SchoolLevel | None = None
    """The same, for middle schools."""
    high: SchoolLevel | None = None
    """The same, for high schools."""
    district: str | None = None
    """The sales' column that names the school district. Default: there is one district."""
    later_scores: bool = False
    """Give a sale with no earlier score the first one published after it."""

    def levels(self) -> dict[str, SchoolLevel]:
        found: dict[str, Any] = {name: getattr(self, name) for name in get_args(Level)}
        return {name: level for name, level in found.items() if level}
