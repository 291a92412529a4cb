"""The whole of housing.yml, and the checks that span its sections."""

from collections import Counter
from pathlib import Path
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from pyhousing.core.config import Section, listed
from pyhousing.hedonic.config import Hedonic, Regression
from pyhousing.indices.config import AnyIndex, MedianIndex
from pyhousing.market.config import Simulation
from pyhousing.reading.config import TableOptions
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
    """Values of homes, with their reasons, by fit name."""
    schools: Schools = Schools()
    """Attendance zones and school quality, which become columns of the sales."""
    spatial: dict[str, Spatial] = Field(default_factory=dict)
    """Spatial and school-quality models by fit name."""
    submarkets: dict[str, SubmarketSearch] = Field(default_factory=dict)
    """Searches for submarkets by fit name."""
    simulations: dict[str, Simulation] = Field(default_factory=dict)
    """Scenarios of the buy-seller market by name."""
    studies: dict[str, Study] = Field(default_factory=dict)
    """Monte Carlo comparisons of FE and PD by name."""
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
        on_sales = [*self.hedonic, *self.indices, *self.valuations, *self.submarkets]
        names = [
            *on_sales,
            *(name for key, fit in self.spatial.items() for name in {key, *fit.fit_names(key)}),
        ]
        names += [name for key, each in self.simulations.items() for name in {key, *each.scenarios(key)}]
        for name, count in Counter([*names, *self.studies]).items():
            if count > 1:
                raise ValueError(f"the fit name '{name}' is used in two sections. Rename one.")
        needs_sales = on_sales or self.spatial or any(each.from_sales for each in self.simulations.values())
        if not self.sales.is_given and (
            needs_sales or self.schools.levels() or not (self.simulations or self.studies)
        ):
            raise ValueError("it must hold a `sales:` section. `pyhousing init FILE` writes one.")
        grouped = [name for name, fit in self.hedonic.items() if fit.estimator != "ols"]
        for name, study in self.studies.items():
            if study.sizes_from and study.sizes_from not in grouped:
                raise ValueError(f"studies.{name}.sizes_from must name an fe or pd fit under `hedonic`.")
        for name, index in self.indices.items():
            if index.revision_window is not None and not self.index_history:
                raise ValueError(
                    f"indices.{name}.revision_window needs `index_history: true`, to keep what it freezes."
                )
        for setting, table in self.tables().items():
            if table.query and not table.is_in_postgres:
                raise ValueError(f"{setting}.query needs `database: postgresql://user@host/name`.")
        return self

    @property
    def history_folder(self) -> Path | None:
        return self.folder / Path(self.index_history).expanduser() if self.index_history else None

    def tables(self) -> dict[str, TableOptions]:
        """Return the inputs that may be tables, by their keys."""
        found: dict[str, TableOptions | None] = {"sales": self.sales}
        found |= {f"valuations.{name}.homes": each.homes for name, each in self.valuations.items()}
        found |= {
            f"indices.{name}.aggregate.stock": each.aggregate.stock
            for name, each in self.indices.items()
            if each.aggregate
        }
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
        found += [name for index in self.indices.values() for name in index.by]
        medians = [index for index in self.indices.values() if isinstance(index, MedianIndex)]
        found += [name for index in medians for name in index.strata]
        found += [name for valuation in self.valuations.values() for name in valuation.by]
        for flows in (each.from_sales for each in self.simulations.values() if each.from_sales):
            found += [flows.buyer_id, flows.seller_id]
        for fit in [
            *self.hedonic.values(),
            *self.indices.values(),
            *self.spatial.values(),
            *self.submarkets.values(),
        ]:
            if isinstance(fit, Regression):
                found += [*fit.absorb, *(name for name in fit.categorical if name not in fit.bins)]
                found += [getattr(fit, key, None) for key in ("group", "area")]
                found += listed(getattr(fit, "cluster", None))
        return [expression for expression in found if expression]

    @property
    def folder(self) -> Path:
        return Path(self.base_dir)
