"""Reading a list of homes by the rules that read the sales, and giving it their columns."""

import json
from collections.abc import Iterator, Sequence
from datetime import date

from pyhousing.core.names import find_name, tidy_header
from pyhousing.core.sqltext import Connection, literal, quote, referenced_columns, scalar, unquote
from pyhousing.errors import InputError, suggest
from pyhousing.reading.config import FileOptions
from pyhousing.reading.files import Source
from pyhousing.sales.ids import property_id_sql
from pyhousing.sales.plan import Derived
from pyhousing.sales.scope import NUMERIC_COPY_PREFIX
from pyhousing.valuation.adapter.description import DATE_COLUMNS, Description, as_on
from pyhousing.valuation.adapter.list_columns import ListColumns

_DAY = "as_of"


class HomeReader:
    """Reads a list of homes, and collects warnings.

    `known` is a query for the `property_id` and `features` of homes. A column that the list lacks is then taken from
    there, which makes it a what-if.
    """

    def __init__(
        self,
        connection: Connection,
        description: Description,
        sources: Sequence[Source],
        options: FileOptions,
        setting: str,
        known: str | None = None,
    ) -> None:
        self._connection, self._description, self._sources, self._known = (
            connection,
            description,
            sources,
            known,
        )
        self._file, self._header = sources[0].name, tidy_header(sources[0].header)
        self._columns = ListColumns(connection, sources, options, setting)
        self.warnings = self._columns.warnings

    def query(self, day: date, with_features: bool = False) -> str:
        """Return a query for each home's `position`, `property_id`, `day`, `problem` and the description's inputs.

        A home is valued on this `day` unless it has its own. `with_features` adds its columns as JSON.
        """
        own, steps = self._description, list[Derived]()
        features = [
            name for each in [*own.numbers, *own.keys] for name in self._needs(each.sql, own.derived, steps)
        ]
        places = [name for each in own.place for name in self._needs(each.sql, own.derived, steps)]
        self._check_files_agree(features)
        needed = list(dict.fromkeys(features + places))
        absent, (id_sql, id_rows) = [name for name in needed if not self._find(name)], self._ids()
        label = "'row ' || _row" if len(self._sources) == 1 else "_file || ' row ' || _row"
        rows = f"(select _position, coalesce({id_sql}, {label}) as _id, _malformed as _broken from {id_rows})"
        steps = [each for each in own.derived if each in steps]
        is_what_if = bool(absent and self._known and id_sql != "null")
        if is_what_if:
            rows, steps = self._with_known(rows), [self._or_as_known(each) for each in steps]
        self._check_absent(absent, places, rows if is_what_if else None)
        if self._known:
            self._check_unread(needed, absent if is_what_if else [])
        values = [
            f"{f'_known.{quote(name)}' if is_what_if and name in absent else self._value(name)} as {quote(name)}"
            for name in needed
        ]
        own_day, is_unreadable = self._day()
        typed = f"""(
            select _position, _id, {"_known," * is_what_if} coalesce({own_day}, date '{day}') as _day,
                _malformed is not null or {is_unreadable} as _is_unreadable, {", ".join(values or ["0"])}
            from {self._columns.rows} inner join {rows} using (_position)
        )"""
        present = {*needed, *(unquote(each.name) for each in steps)}
        return f"""
            select _position as position, _id as property_id, _day as day,
                if(_is_unreadable, 'unreadable', null) as problem, {own.inputs}
                {f", {own.as_json(present)} as features" * with_features}
            from ({as_on("_day", steps, typed)})
        """

    def _find(self, name: str, header: Sequence[str] = ()) -> str | None:
        """Return the list's column for one of the sales', named as in their file or as in the table `sales`."""
        name, header = name.removeprefix(NUMERIC_COPY_PREFIX), header or self._header
        return find_name(self._description.input_names.get(name, name), header) or find_name(name, header)

    def _value(self, name: str) -> str:
        """Return SQL for the list's column, with the type that the sales' had as they were read."""
        earlier = next(
            (each.replaces for each in self._description.derived if each.name == quote(name)), None
        )
        kind = earlier or self._description.types.get(name, "DOUBLE")
        return self._columns.typed(column, kind) if (column := self._find(name)) else f"null::{kind}"

    def _named(self, sql: str) -> list[str]:
        return [find_name(written, self._description.types) or written for written in referenced_columns(sql)]

    def _needs(self, sql: str, derived: Sequence[Derived], steps: list[Derived]) -> Iterator[str]:
        """Yield the columns that an expression needs, and add the derived ones that must be computed to `steps`."""
        for name in self._named(sql):
            position = next((i for i, each in enumerate(derived) if each.name == quote(name)), None)
            if position is not None and self._is_computed(derived[position], derived[:position]):
                steps.append(derived[position])
                yield from self._needs(derived[position].sql, derived[:position], steps)
            elif name not in DATE_COLUMNS:
                yield name

    def _is_computed(self, column: Derived, earlier: Sequence[Derived]) -> bool:
        name = unquote(column.name)
        if self._find(name):
            return bool(column.replaces)
        if not self._known:
            return True
        # A known home has the column as it was derived, which stands unless something behind it has changed.
        behind = list(self._behind(column.sql, earlier))
        return name not in behind and any(each in DATE_COLUMNS or self._find(each) for each in behind)

    def _behind(self, sql: str, derived: Sequence[Derived]) -> Iterator[str]:
        for name in self._named(sql):
            yield name
            for position in (i for i, each in enumerate(derived) if each.name == quote(name)):
                yield from self._behind(derived[position].sql, derived[:position])

    def _ids(self) -> tuple[str, str]:
        """Return SQL for each home's id, and the rows that it reads."""
        own, steps, values, parts, needed = self._description, list[Derived](), [], [], list[str]()
        for number, part in enumerate(own.id_parts):
            if part.is_derived:
                needed += (names := list(self._needs(part.sql, own.derived, steps)))
                values += [f"{self._value(name)} as {quote(name)}" for name in names]
            else:
                needed.append(unquote(part.sql))
                values.append(f"{quote(self._find(needed[-1]) or '')}::varchar as _id_{number}")
            parts.append(f"{part.sql}::varchar" if part.is_derived else f"_id_{number}")
        absent, rows = [name for name in needed if not self._find(name)], self._columns.rows
        if parts and not absent:
            typed = (
                f"(select _position, _file, _row, _malformed, {', '.join(dict.fromkeys(values))} from {rows})"
            )
            steps = [each for each in own.derived if each in steps]
            return property_id_sql(parts), f"({as_on('null::date', steps, typed)})"
        if column := self._find("property_id") or (not parts and self._find("sale_id")):
            return property_id_sql([quote(column)]), rows
        if absent and not self._known:
            self.warnings.append(
                f"{self._file} has no column '{absent[0]}', so its homes are named by row and their own sales are "
                "not used."
            )
        return "null", rows

    def _day(self) -> tuple[str, str]:
        """Return SQL for a home's own day, and for whether it has one that cannot be read."""
        if not (column := find_name(_DAY, self._header)) or find_name(_DAY, self._description.read):
            return "null", "false"
        day = self._columns.typed(column, "DATE")
        return day, f"({quote(column)} is not null and {day} is null)"

    def _with_known(self, ids: str) -> str:
        own = self._description
        types = {name: own.types.get(name, "DOUBLE") for name in own.read if name not in DATE_COLUMNS}
        self._connection.execute(f"""
            create or replace temp table known_listed as with ids as materialized {ids}
            select ids.*, from_json(features, {literal(json.dumps(types))}) as _known
            from ids left join (from ({self._known}) semi join ids on _id = property_id) on _id = property_id
        """)
        return "known_listed"

    def _or_as_known(self, column: Derived) -> Derived:
        """A home that was listed with its age alone has nothing to compute a new one from."""
        if any(map(self._find, self._behind(column.sql, self._description.derived))):
            return column
        return column.replace(sql=f"coalesce({column.sql}, _known.{column.name})")

    def _check_files_agree(self, needed: Sequence[str]) -> None:
        for name in filter(self._find, needed):
            for source in (each for each in self._sources if not self._find(name, tidy_header(each.header))):
                raise InputError(self._lack(name, source))

    def _check_absent(self, absent: Sequence[str], places: Sequence[str], known: str | None) -> None:
        """Refuse absent features, and warn of absent coordinates, unless every home is `known`."""
        query = f"select arg_min(_id, _position) from {known} where _known is null and _broken is null"
        stranger = scalar(self._connection, query) if known else None
        if not absent or (known and stranger is None):
            return
        if features := [name for name in absent if name not in places]:
            why = f"'{stranger}' is no known home, so it needs every column. " if known else ""
            raise InputError(why + self._lack(features[0], self._sources[0]))
        self.warnings.append(
            f"{self._file} has no column '{absent[0]}', so its homes have no place on the map."
        )

    def _check_unread(self, needed: Sequence[str], filled: Sequence[str]) -> None:
        """Warn of columns that were probably meant to count: any in a what-if, and else those that seem misspelt."""
        own = self._description
        of_ids = [name for part in own.id_parts for name in self._needs(part.sql, own.derived, [])]
        is_id_whole = all(map(self._find, of_ids))
        read = {self._find(name) for name in [*needed, "property_id", _DAY, *of_ids * is_id_whole]}
        optional = [name for name in [*filled, "property_id", _DAY, *of_ids] if not self._find(name)]
        for name in (each for each in self._header if each not in read):
            hint = (
                suggest(name, [each.removeprefix(NUMERIC_COPY_PREFIX) for each in optional])
                if optional
                else ""
            )
            if name in map(self._find, of_ids):
                if not self._find("property_id"):
                    self.warnings.append(
                        f"'{name}' is only a part of the id, {own.id_name}, so no own sale is used."
                    )
            elif filled and find_name(name, own.read):
                self.warnings.append(
                    f"'{name}' changes nothing, as another column of the list takes its place."
                )
            elif filled or (hint.endswith("?") and not find_name(name, own.types)):
                self.warnings.append(
                    f"The valuation does not read '{name}', so it changes nothing. {hint}".strip()
                )

    def _lack(self, name: str, source: Source) -> str:
        name, own, header = (
            name.removeprefix(NUMERIC_COPY_PREFIX),
            self._description,
            tidy_header(source.header),
        )
        written = own.input_names.get(name, name)
        if not self._known:
            fix = "Add it, even if empty, or change `features` and `by`."
            return f"{source.name} has no column '{written}'. {suggest(written, header)} {fix}"
        computed = {*DATE_COLUMNS, *(unquote(each.name) for each in own.derived if not each.replaces)}
        needed = dict.fromkeys(
            each.removeprefix(NUMERIC_COPY_PREFIX) for each in own.read if each not in computed
        )
        # A column that the model reads is no misspelling of another.
        hint = suggest(written, set(header) - set(map(self._find, own.read)))
        hint = f" {hint}" * hint.endswith("?")
        fix = f"Add it, even if empty: the model reads {', '.join(needed)}."
        return f"{source.name} has no column '{written}'.{hint} {fix}"
