"""Reading a list of homes by the rules that read the sales, and giving it their columns."""

from collections.abc import Collection, Sequence
from datetime import date
from pathlib import Path

from pyhousing.core.names import find_name, tidy_header
from pyhousing.core.sqltext import (
    Connection,
    is_numeric,
    literal,
    quote,
    referenced_columns,
    scalar,
    unquote,
)
from pyhousing.errors import InputError, suggest
from pyhousing.reading.columns import ColumnHints, convert_columns, read_dates
from pyhousing.reading.dates import date_text_sql
from pyhousing.reading.loading import load_rows
from pyhousing.reading.tables import inspect_table
from pyhousing.sales.config import Sales
from pyhousing.sales.plan import Derived, SalesPlan
from pyhousing.sales.scope import NUMERIC_COPY_PREFIX
from pyhousing.valuation.plan import DATE_COLUMNS, PLACE_COLUMNS, ValuationPlan, as_on


class HomeReader:
    """Reads `homes` from files, or from `relation` as dbt resolved it, and collects warnings."""

    def __init__(
        self, connection: Connection, fit: ValuationPlan, sales: Sales, folder: Path, relation: str | None
    ) -> None:
        assert fit.settings.homes
        self._connection, self._fit, self._sales = connection, fit, sales
        self._options, self._setting = fit.settings.homes, f"valuations.{fit.name}.homes"
        self._sources = inspect_table(
            connection, self._options.beside(sales), folder, relation, [], self._setting
        )
        self._file, self._header = self._sources[0].name, tidy_header(self._sources[0].header)
        self._steps: list[Derived] = []
        self.warnings: list[str] = []

    def query(self, plan: SalesPlan, day: date) -> str:
        """Return a query for each home's `position`, `label`, `id_parts`, `is_unreadable` and the plan's `inputs`."""
        fit = self._fit
        needed = [name for each in [*fit.numbers, *fit.keys] for name in self._needs(each.sql, plan.derived)]
        for name in (name.removeprefix(NUMERIC_COPY_PREFIX) for name in needed):
            for source in (each for each in self._sources if not self._find(name, tidy_header(each.header))):
                written = self._sales.columns.numbers().get(name, name)
                raise InputError(
                    f"{source.name} has no column '{written}'. {suggest(written, tidy_header(source.header))} "
                    "Add it, even if empty, or change `features` and `by`."
                )
        places = [name for name in PLACE_COLUMNS if name in fit.read]
        if absent := [name for name in places if not self._find(name)]:
            self.warnings.append(
                f"{self._file} has no column '{absent[0]}', so its homes have no place on the map."
            )
        raw_ids, id_parts, id_needs = self._ids(plan)
        loaded = load_rows(self._connection, self._sources, self._header[0], None, self._setting)
        rows = f"(from ({loaded}) where _skip is null)"
        if not scalar(self._connection, f"select count(*) from {rows}"):
            raise InputError(f"{self._file} has no rows. Check `{self._setting}`.")
        label = "'row ' || _row" if len(self._sources) == 1 else "_file || ' row ' || _row"
        values = [*self._values(rows, dict.fromkeys([*needed, *places, *id_needs])), *raw_ids]
        typed = f"(select _position, _malformed, {label} as _label, {', '.join(values or ['0'])} from {rows})"
        return f"""
            select _position as position, _label as label, [{", ".join(id_parts)}]::varchar[] as id_parts,
                _malformed is not null as is_unreadable, {fit.inputs}
            from ({as_on(day, [each for each in plan.derived if each in self._steps], typed)})
        """

    def _find(self, name: str, header: Sequence[str] = ()) -> str | None:
        """Return the list's column for one of the sales', named as in their file or as in the table `sales`."""
        header = header or self._header
        return find_name(self._sales.columns.numbers().get(name, name), header) or find_name(name, header)

    def _needs(self, sql: str, derived: Sequence[Derived]) -> list[str]:
        """Return the columns that the list must have for an expression, and note the derived ones to compute."""
        needed = []
        for name in (find_name(written, self._fit.types) or written for written in referenced_columns(sql)):
            position = next((i for i, each in enumerate(derived) if each.name == quote(name)), None)
            if position is not None and (derived[position].replaces or not self._find(name)):
                self._steps.append(derived[position])
                needed += self._needs(derived[position].sql, derived[:position])
            elif name not in DATE_COLUMNS:
                needed.append(name)
        return needed

    def _ids(self, plan: SalesPlan) -> tuple[list[str], list[str], list[str]]:
        """Return the id's columns as they are written, SQL for its parts, and the columns behind the derived ones."""
        n_steps, raw, parts, needed = len(self._steps), list[str](), list[str](), list[str]()
        for number, part in enumerate(plan.id_parts):
            if part.is_derived:
                needed += self._needs(part.sql, plan.derived)
            else:
                needed.append(unquote(part.sql))
                raw.append(f"{quote(self._find(needed[-1]) or '')}::varchar as _id_{number}")
            parts.append(f"{part.sql}::varchar" if part.is_derived else f"_id_{number}")
        absent = [name for each in needed if not self._find(name := each.removeprefix(NUMERIC_COPY_PREFIX))]
        if parts and not absent:
            return raw, parts, needed if plan.is_id_derived else []
        del self._steps[n_steps:]
        if own := self._find("property_id") or (not parts and self._find("sale_id")):
            return [f"{quote(own)}::varchar as _id_0"], ["_id_0"], []
        if absent:
            self.warnings.append(
                f"{self._file} has no column '{absent[0]}', so its homes are named by row and their own sales are "
                "not used."
            )
        return [], [], []

    def _values(self, rows: str, names: Collection[str]) -> list[str]:
        """Return each column with the type that it has among the sales."""
        values = []
        for name in names:
            kind, column = (
                self._fit.types.get(name, "DOUBLE"),
                self._find(name.removeprefix(NUMERIC_COPY_PREFIX)),
            )
            if column is None:
                sql = "null::double"
            elif is_numeric(kind):
                sql = self._number(rows, column)
            elif kind == "DATE":
                sql = self._date(rows, column)
            else:
                sql = self._cast(rows, column, kind)
            values.append(f"{sql} as {quote(name)}")
        return values

    def _number(self, rows: str, column: str) -> str:
        own = f"(select _file, _row, {quote(column)} from {rows})"
        hints = ColumnHints(self._setting, self._options.decimal, numbers=[column])
        number = convert_columns(self._connection, own, self._sources, hints)[column]
        if number.misfits:
            self.warnings.append(
                f"{number.misfits[0]} in column '{column}' is no number, so it counts as missing, as do "
                f"{sum(form.count for form in number.misfits) - 1:,} more."
            )
        return number.sql if is_numeric(number.type) else self._cast(rows, column, "DOUBLE")

    def _date(self, rows: str, column: str) -> str:
        by_file = read_dates(self._connection, rows, column, self._options.date_format, self._setting)
        days = [
            f"{literal(f'{file} {text}')}: date '{day}'"
            for file, own in by_file.items()
            for text, day in own.items()
        ]
        key = f"_file || ' ' || {date_text_sql(quote(column))}"
        return f"map {{{', '.join(days)}}}[{key}]" if days else "null::date"

    def _cast(self, rows: str, column: str, kind: str) -> str:
        sql = f"try_cast({quote(column)} as {kind})"
        query = f"select min({quote(column)}::varchar) from {rows} where {sql} is null"
        if misfit := scalar(self._connection, query):
            self.warnings.append(
                f"{self._file}: '{misfit}' in column '{column}' is not {kind} as in the sales, so it counts as missing."
            )
        return sql
