"""How a home's columns become a valuation's inputs. It is stored with the model, which then needs no config."""

from collections.abc import Collection, Sequence
from typing import Self

from pyhousing.core.plan import Expression, Planned
from pyhousing.core.sqltext import literal, quote, unquote
from pyhousing.sales.plan import Derived, IdPart

DATE_COLUMNS = {
    "sale_date": "{}",
    "sale_year": "year({})",
    "sale_quarter": "date_trunc('quarter', {})::date",
    "sale_month": "date_trunc('month', {})::date",
}


class Feature(Expression):
    # The columns that it reads, also through derived ones.
    columns: list[str]


class Description(Planned):
    numbers: list[Feature]
    categories: list[Feature]
    by: list[Feature]
    # East and north.
    place: list[Feature]
    in_degrees: bool
    # The type of every column of the sales.
    types: dict[str, str]
    # The input's names of the columns that the sales name otherwise, such as `floor_area`.
    input_names: dict[str, str]
    derived: list[Derived]
    id_parts: list[IdPart]

    @property
    def keys(self) -> list[Feature]:
        return [*self.categories, *self.by]

    @property
    def read(self) -> list[str]:
        """The columns of the sales that it reads."""
        return list(
            dict.fromkeys(name for each in [*self.numbers, *self.keys, *self.place] for name in each.columns)
        )

    @property
    def id_name(self) -> str:
        return " and ".join(unquote(part.sql) for part in self.id_parts) or "property_id"

    @property
    def inputs(self) -> str:
        """A select list of `numbers`, `keys`, `east` and `north`, from a sale's or a home's columns."""
        finite = ", ".join(f"if(isfinite({each.sql}), {each.sql}, null)" for each in self.numbers)
        return (
            f"[{finite}]::double[] as numbers, [{', '.join(each.sql for each in self.keys)}]::varchar[] as keys, "
            f"{self.place[0].sql}::double as east, {self.place[1].sql}::double as north"
        )

    def as_json(self, present: Collection[str] | None = None) -> str:
        """Return SQL for a home's columns as a JSON object, of those that it reads and that are `present`."""
        names = [
            name for name in self.read if name not in DATE_COLUMNS and (present is None or name in present)
        ]
        return f"json_object({', '.join(f'{literal(name)}, {quote(name)}' for name in names)})::varchar"

    def without(self, names: Collection[str]) -> Self:
        kinds = {"numbers": self.numbers, "categories": self.categories, "by": self.by}
        return self.replace(
            **{kind: [each for each in own if each.name not in names] for kind, own in kinds.items()}
        )


def as_on(day: str, derived: Sequence[Derived], rows: str) -> str:
    """Return a query for the rows as if they sold on a day, given as SQL. Each derived column is new, or `replaces`."""
    query = f"select *, {', '.join(f'{sql.format(day)} as {name}' for name, sql in DATE_COLUMNS.items())} from {rows}"
    for each in derived:
        query = f"select * {f'exclude ({each.name})' * bool(each.replaces)}, {each.sql} as {each.name} from ({query})"
    return query
