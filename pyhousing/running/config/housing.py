"""The whole of housing.yml, and the checks that span its sections."""

from collections import Counter
from pathlib import Path
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from pyhousing.core.config import Section, Settings
from pyhousing.hedonic.config import Hedonic
from pyhousing.indices.config import AnyIndex
from pyhousing.market.config import Simulation
from pyhousing.ratios.config import RatioStudySettings
from pyhousing.reading.config import TableOptions
from pyhousing.running.config import SECTIONS
from pyhousing.running.config.publish import Publish
from pyhousing.sales.cleaning.config import Cleaning
from pyhousing.sales.config import Sales
from pyhousing.schools.config import Schools
from pyhousing.spatial.config import Spatial
from pyhousing.study.config import Study
from pyhousing.submarkets.config import SubmarketSearch
from pyhousing.valuation.config import Valuation


class Config(Section):
    sales: Sales = Field(default_factory=Sales.model_construct)
    """Where the sales are and how to read them. Only simulations and studies can do without."""
    cleaning: Cleaning = Cleaning()
    """Rules that drop sales. `false` keeps every row with a readable date and a positive price, and skips the audit."""
    hedonic: dict[str, Hedonic] = Field(default_factory=dict)
    """Hedonic regressions by fit name."""
    indices: dict[str, AnyIndex] = Field(default_factory=dict)
    """Price indices by fit name."""
    valuations: dict[str, Valuation] = Field(default_factory=dict)
    """Estimated values of homes, and what makes them up, by fit name."""
    ratio_studies: dict[str, RatioStudySettings] = Field(default_factory=dict)
    """Tests of a tax roll, or of any other values, against the prices of sales, by fit name."""
    schools: Schools = Schools()
    """Attendance zones and school quality, which become columns of the sales."""
    spatial: dict[str, Spatial] = Field(default_factory=dict)
    """Spatial and school-quality models by fit name."""
    submarkets: dict[str, SubmarketSearch] = Field(default_factory=dict)
    """Searches for submarkets by fit name."""
    simulations: dict[str, Simulation] = Field(default_factory=dict)
    """Scenarios of the buy-seller market by name."""
    studies: dict[str, Study] = Field(default_factory=dict)
    """Monte Carlo comparisons of fixed effects and pairwise differences, by name."""
    index_history: str | None = None
    """Keeps every release of every index: `true` for the folder `index_history`, or another folder's path."""
    publish: Publish = Publish()
    """What `pyhousing run` leaves out, and a PostgreSQL schema that it also publishes to."""
    base_dir: str = "."
    """The folder that relative paths start from. Default: the config's; with dbt, the current one."""

    @field_validator("cleaning", mode="before")
    @classmethod
    def _switch(cls, value: Any) -> Any:
        return {"duplicates": value, "audit": value} if isinstance(value, bool) else value

    @field_validator("index_history", mode="before")
    @classmethod
    def _default_folder(cls, value: Any) -> Any:
        return ("index_history" if value else None) if isinstance(value, bool) else value

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        fits = self.fits()
        names = [each for _, name, fit in fits for each in {name, *fit.fit_names(name)}]
        for name, count in Counter(names).items():
            if count > 1:
                raise ValueError(f"the fit name '{name}' is used in two sections. Rename one.")
        needs_sales = not fits or self.schools.levels() or any(fit.needs_sales for *_, fit in fits)
        if needs_sales and not self.sales.is_given:
            raise ValueError("it must hold a `sales:` section. `pyhousing init FILE` writes one.")
        for _, name, fit in fits:
            fit.check_against(name, dict(self))
        for setting, table in self.tables().items():
            if table.query and not table.is_in_postgres:
                raise ValueError(f"{setting}.query needs `database: postgresql://user@host/name`.")
        return self

    @property
    def history_folder(self) -> Path | None:
        return self.folder / Path(self.index_history).expanduser() if self.index_history else None

    @property
    def needs_coordinates(self) -> bool:
        return bool(self.schools.levels()) or any(fit.needs_coordinates for *_, fit in self.fits())

    def fits(self) -> list[tuple[str, str, Settings]]:
        """Return each fit's section, name and settings."""
        return [(section, name, fit) for section in SECTIONS for name, fit in getattr(self, section).items()]

    def tables(self) -> dict[str, TableOptions]:
        """Return the inputs that may be tables, by their keys."""
        found: dict[str, TableOptions | None] = {"sales": self.sales}
        for section, name, fit in self.fits():
            found |= {f"{section}.{name}.{key}": table for key, table in fit.tables().items()}
        return {setting: table.beside(self.sales) for setting, table in found.items() if table}

    def key_expressions(self) -> list[str]:
        """Return the expressions that name homes, people and groups."""
        cleaning, schools = self.cleaning, self.schools
        found: list[str | None] = [
            *(self.sales.columns.property_id or []),
            *cleaning.singletons,
            schools.district,
        ]
        found += cleaning.outliers.location if cleaning.outliers else []
        found += [*(cleaning.audit.peers or []), *(cleaning.audit.same_sale or [])] if cleaning.audit else []
        found += [level.zone_column for level in schools.levels().values()]
        found += [expression for *_, fit in self.fits() for expression in fit.key_expressions()]
        return [expression for expression in found if expression]

    @property
    def folder(self) -> Path:
        return Path(self.base_dir)
