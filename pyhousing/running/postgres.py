"""Publishing the marts into a PostgreSQL schema, in one transaction.

A table keeps its identity and only its rows are replaced, so users' views and grants survive. Rows are deleted, not
truncated, so a reader sees the last run until this one commits, and never waits for it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from pyhousing.core.postgres import explain, transaction
from pyhousing.core.resources import DBT_PROJECT
from pyhousing.core.sqltext import Connection, literal, quote, scalar
from pyhousing.errors import HousingError, some
from pyhousing.indices.history.published import COMPARED_TABLES, HISTORY_TABLES, Record
from pyhousing.running.config.publish import MOST_NAME_BYTES, Publish

# As the macro `ownership_mark` has it.
MARK = "Built by pyhousing."
START_ANEW = "choose another `publish.schema`, or drop `index_releases` and `index_vintages` there"
_TYPES = {
    "VARCHAR": "text",
    "BLOB": "bytea",
    "DOUBLE": "double precision",
    "FLOAT": "real",
    "TINYINT": "smallint",
    "DECIMAL(38,0)": "numeric(38,0)",
    "TIMESTAMP": "timestamp without time zone",
}
# A stored reason can never be reworded, so one that the database cannot hold must not stop every later run.
_REASONS = ("note", "withdrawal_reason")
_SYSTEM_COLUMNS = ("tableoid", "xmin", "xmax", "cmin", "cmax", "ctid")
_FAILURE = "Cannot publish to PostgreSQL"
# By default the server waits for a lock for ever. A limit of the user's own stands.
_LIMIT_WAITING = "select set_config('lock_timeout', '60s', true) where current_setting('lock_timeout') = '0'"


def check_target(target: Publish) -> None:
    """Fail before the build if the server cannot be reached, or a table of someone else's is in the way."""
    with transaction(str(target.database), _FAILURE) as cursor:
        _own_tables(cursor, target.schema)


def published_releases(target: Publish) -> Record:
    with transaction(str(target.database), _FAILURE) as cursor:
        cursor.executescript(_LIMIT_WAITING)
        return _releases(cursor, target.schema, _own_tables(cursor, target.schema))


@contextmanager
def loaded(target: Publish, warehouse: Path) -> Iterator[Callable[[], None]]:
    """Load the warehouse's tables, if there is a target, and yield what commits them."""
    if not target.database:
        yield lambda: None
        return
    with (
        duckdb.connect() as source,
        transaction(target.database, f"{_FAILURE}, so nothing was published") as cursor,
    ):
        source.execute(f"attach {literal(warehouse)} as housing (read_only); use housing")
        cursor.executescript(f"""
            set local standard_conforming_strings = on; set local client_min_messages = warning;
            select pg_advisory_xact_lock(hashtext({literal(f"pyhousing {target.schema}")}));
            {_LIMIT_WAITING}
        """)
        # `if not exists` would still need the right to create schemas.
        if not _rows(cursor, "select 1 from pg_namespace where nspname = $1", target.schema):
            cursor.executescript(f"create schema {quote(target.schema)}")
        existing = _own_tables(cursor, target.schema)
        spared = existing & _tables_to_spare(source, cursor, target.schema, existing)
        tables = source.execute("select table_name, comment from duckdb_tables() order by 1").fetchall()
        for name, comment in (each for each in tables if each[0] not in spared):
            with _naming(cursor, f"{target.schema}.{name}"):
                _replace(source, cursor, target.schema, name, comment, name in existing)
        source.execute("use memory; detach housing")

        def commit() -> None:
            try:
                cursor.executescript("commit")
            except cursor.connection.Error as error:
                raise HousingError(
                    f"The files were published, but PostgreSQL did not confirm its copy: {explain(error)} Run again."
                ) from None

        yield commit


def _releases(cursor: Any, schema: str, existing: set[str]) -> Record:
    def read(query: str) -> list[dict[str, Any]]:
        cursor.execute(query)
        return list(cursor.fetch_arrow_table().to_pylist())

    with _naming(cursor, " or ".join(f"{schema}.{name}" for name in COMPARED_TABLES)):
        return Record.of_tables(read, {name: f"{quote(schema)}.{name}" for name in existing})


def _tables_to_spare(source: Connection, cursor: Any, schema: str, existing: set[str]) -> set[str]:
    """A run with no releases leaves the published ones alone, and any other must bring them all.

    A run from another copy of the history may have published since this one began, so this is asked under the lock.
    """
    published = _releases(cursor, schema, existing)
    coming = Record.in_duckdb(source, {name: f"housing.{name}" for name in COMPARED_TABLES})
    if published.last and not coming.last:
        return set(HISTORY_TABLES)
    published.check_is_in(coming, f"PostgreSQL's schema {schema}", "this run", START_ANEW)
    return set()


@contextmanager
def _naming(cursor: Any, table: str) -> Iterator[None]:
    """The server's errors seldom say which table they are about."""
    try:
        yield
    except cursor.connection.Error as error:
        raise HousingError(f"{_FAILURE}, so nothing was published. {table}: {explain(error)}") from None


def _rows(cursor: Any, query: str, *parameters: str) -> list[tuple[Any, ...]]:
    cursor.execute(query, parameters)
    return list(cursor.fetchall())


def _own_tables(cursor: Any, schema: str) -> set[str]:
    marts = {path.stem for path in (DBT_PROJECT / "models" / "marts").glob("*/*.sql")}
    query = """
        select relname::text, relkind = 'r' and strpos(coalesce(obj_description(c.oid, 'pg_class'), ''), $2) > 0
        from pg_class as c inner join pg_namespace as n on n.oid = relnamespace where nspname = $1 order by 1
    """
    found = {name: is_ours for name, is_ours in _rows(cursor, query, schema, MARK) if name in marts}
    if foreign := [f"{schema}.{name}" for name, is_ours in found.items() if not is_ours]:
        raise HousingError(
            f"pyhousing would replace {some(foreign)} in PostgreSQL, which it did not create. "
            "Choose another `publish.schema`, or rename or drop yours. Nothing was published."
        )
    query = """
        select conrelid::regclass::text, relname::text from pg_constraint
        inner join pg_class as c on c.oid = confrelid inner join pg_namespace as n on n.oid = relnamespace
        where nspname = $1 and contype = 'f'
    """
    for other, name in (row for row in _rows(cursor, query, schema) if row[1] in found):
        raise HousingError(
            f"{other} has a foreign key to {schema}.{name}, whose rows each run replaces. Drop the key. "
            "Nothing was published."
        )
    return set(found)


def _replace(source: Connection, cursor: Any, schema: str, name: str, comment: str, exists: bool) -> None:
    table = f"{quote(schema)}.{name}"
    own = source.execute(
        "select column_name, data_type, comment from duckdb_columns() where database_name = 'housing' "
        "and table_name = ? order by column_index",
        [name],
    ).fetchall()
    names = _short_names([column for column, _, _ in own])
    types = {names[column]: _TYPES.get(kind, kind.lower()) for column, kind, _ in own}
    if exists:
        _allow_replicated_deletes(cursor, schema, name)
        cursor.executescript(f"delete from only {table}")
        _alter(cursor, table, types)
    else:
        cursor.executescript(
            f"create table {table} ({', '.join(f'{quote(c)} {kind}' for c, kind in types.items())})"
        )
    comments = [f"comment on table {table} is {literal(f'{comment} {MARK}')}"]
    comments += [
        f"comment on column {table}.{quote(names[c])} is {literal(text)}" for c, _, text in own if text
    ]
    cursor.executescript(";".join(comments))
    # PostgreSQL's text cannot hold a null character.
    casts = {"VARCHAR": "replace({}, chr(0), '')", "TINYINT": "{}::smallint"}
    sent = {column: casts.get(kind, "{}").format(quote(column)) for column, kind, _ in own}
    if name == "index_releases":
        sent |= {
            column: _in_its_encoding(source, cursor, name, sent[column])
            for column in _REASONS
            if column in sent
        }
    values = ", ".join(f"{value} as {quote(names[column])}" for column, value in sent.items())
    rows = source.sql(f"select {values} from {name}").to_arrow_reader(100_000)
    cursor.adbc_ingest(name, rows, "append", db_schema_name=schema)


def _in_its_encoding(source: Connection, cursor: Any, table: str, text: str) -> str:
    """Return SQL for the text with a question mark for each character that the database's encoding lacks."""
    used = set(scalar(source, f"select string_agg({text}, '') from {table}") or "")
    lacking = "".join(
        each for each in used if not (each.isascii() or _attempt(cursor, f"select {literal(each)}"))
    )
    return f"translate({text}, {literal(lacking)}, {literal('?' * len(lacking))})"


def _allow_replicated_deletes(cursor: Any, schema: str, name: str) -> None:
    """A table in a publication needs a replica identity for that. Ours have no key, so it is the whole row."""
    query = """
        select 1 from pg_publication_tables
        inner join pg_class as c on c.oid = $3::text::regclass
        where schemaname = $1 and tablename = $2 and relreplident != 'f'
            and pg_get_replica_identity_index(c.oid) is null
    """
    if _rows(cursor, query, schema, name, table := f"{quote(schema)}.{name}"):
        cursor.executescript(f"alter table {table} replica identity full")


def _alter(cursor: Any, table: str, types: dict[str, str]) -> None:
    """Give an emptied table these columns. One that is gone stays, all null, while a view reads it."""
    query = """
        select attname::text, format_type(atttypid, atttypmod) from pg_attribute
        where attrelid = $1::text::regclass and attnum > 0 and not attisdropped
    """
    old = dict(_rows(cursor, query, table))
    for column in old.keys() - types.keys():
        _attempt(cursor, f"alter table {table} drop column {quote(column)}")
    for column, kind in types.items():
        if column not in old:
            cursor.executescript(f"alter table {table} add column {quote(column)} {kind}")
        elif old[column] != kind and not _attempt(
            cursor, f"alter table {table} alter {quote(column)} type {kind} using null"
        ):
            raise HousingError(
                f"{table}.{column} in PostgreSQL is {old[column]} and would become {kind}, which a view on it or a "
                "long query prevents. Drop the view, or keep the type with `sales.derive`. Nothing was published."
            )


def _attempt(cursor: Any, statement: str) -> bool:
    cursor.executescript("savepoint attempt")
    with suppress(cursor.connection.Error):
        cursor.executescript(statement)
        return True
    cursor.executescript("rollback to savepoint attempt")
    return False


def _short_names(names: list[str]) -> dict[str, str]:
    """PostgreSQL would cut long names itself, and two could become one. It keeps some names for its own."""
    short: dict[str, str] = {}
    for name in names:
        cut, number = name, 1
        while (
            len(cut.encode()) > MOST_NAME_BYTES
            or cut in _SYSTEM_COLUMNS
            or (cut != name and cut in {*names, *short.values()})
        ):
            ending = f"_{number}" * (number > 1)
            cut, number = (
                name.encode()[: MOST_NAME_BYTES - len(ending)].decode(errors="ignore") + ending,
                number + 1,
            )
        short[name] = cut
    return short
