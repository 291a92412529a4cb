"""PostgreSQL in and out, against a real server."""

import shutil
from datetime import date
from pathlib import Path

import duckdb
import pyarrow as pa
import pytest

from pyhousing.errors import ConfigError, HousingError, InputError
from pyhousing.reading.config import TableOptions
from pyhousing.reading.tables import open_table
from pyhousing.running.config.loading import parse_config
from pyhousing.running.config.publish import Publish
from pyhousing.running.postgres import check_target, loaded
from tests.helpers import Warehouse, assert_same_tables, build, pyhousing, write_config
from tests.indices.history.register import FROZEN, files, known_in
from tests.postgres import PASSWORD, running_server

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("postgres")]


@pytest.fixture(scope="module")
def server():
    with running_server() as started, pytest.MonkeyPatch.context() as patch:
        patch.setenv("PGPASSWORD", PASSWORD)
        started.load("deeds", pa.table(known_in(30)))
        yield started


@pytest.fixture(scope="module")
def from_file(tmp_path_factory):
    return build(tmp_path_factory.mktemp("file"), FROZEN, known_in(30))


def publish(url, schema, warehouse):
    with loaded(Publish(database=url, schema=schema), warehouse.path) as commit:
        commit()


def test_a_table_goes_in_and_the_marts_come_out(server, from_file, tmp_path):
    config = FROZEN | {
        "sales": {"database": server.url(), "relation": "public.deeds"},
        "publish": {"database": server.url()},
    }
    finished = pyhousing("run", write_config(tmp_path, config))
    assert finished.returncode == 0, finished.stderr
    tables = Warehouse(tmp_path / "output" / "housing.duckdb").tables()
    assert_same_tables(tables, from_file.tables(), but=["index_releases"])
    for name, rows in tables.items():
        assert sorted(server.rows(f"select * from housing.{name}"), key=repr) == sorted(rows, key=repr), name
    ((table, column),) = server.rows(
        "select obj_description(id), col_description(id, 1) from to_regclass('housing.price_indices') as id"
    )
    assert table.startswith("One row per index")
    assert column == "The fit's key in the config."
    written = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert not any(
        PASSWORD.encode() in each for each in [*written, str(tables).encode(), finished.stdout.encode()]
    )


def test_a_valuations_model_arrives_whole(server, demo):
    publish(server.url(), "valued", demo[2])
    query = "select fit_name, piece, content from {}valuation_models order by 1, 2"
    assert server.rows(query.format("valued.")) == demo[2].rows(query.format("")) != []


def test_a_query_with_the_servers_own_types(server, tmp_path):
    query = """
        select 12345678901234567890123 + i as property_id, (100.5 * i)::money as price, 1.25::numeric(6, 2) as size,
            case i when 3 then 'infinity' else timestamptz '2020-01-31 23:30' end as sale_date,
            md5('a')::uuid as "Deed No", '{"a": 1}'::jsonb as extra, array[1, 2] as rooms, 'a'::char(3) as code,
            100 % 7 as size
        from generate_series(1, 3) as i; """
    warehouse = build(tmp_path, {"sales": {"database": server.url(), "query": query}})
    (first, _) = warehouse.rows(
        "select property_id, sale_date, price, size, extra, code from sales order by 1"
    )
    assert first == ("12345678901234567890124", date(2020, 1, 31), 100.5, 1.25, '{"a": 1}', "a")
    assert warehouse.value("select count(*) from excluded_sales") == 1


def test_reading_fails_whole_and_says_why(server, tmp_path, monkeypatch):
    def fails(message, url=None, **sales):
        with pytest.raises(InputError, match=message) as raised:
            build(tmp_path, {"sales": {"database": url or server.url(), **sales}})
        assert not (tmp_path / "output" / "housing.duckdb").exists()
        return str(raised.value)

    fails('relation "deed" does not exist', relation="deed")
    fails("division by zero", query="select sale_date, price / (sale_id / 8000 - 1) as price from deeds")
    server.execute("create sequence counter")
    fails("read-only transaction", query="select *, nextval('counter') from deeds")
    with server.cut_after(300_000) as url:
        fails("Cannot read `sales` from PostgreSQL", url, relation="deeds")
    monkeypatch.setenv("PGPASSWORD", "mistyped")
    assert "mistyped" not in fails("password authentication failed.*PGPASSWORD", relation="deeds")


def test_views_and_readers_survive_a_republish(server, from_file, tmp_path):
    schema, quoted = 'it\'s "ours"', '"it\'s ""ours"""'
    publish(server.url(), schema, from_file)
    server.execute(f"create view mine as select price, age, size from {quoted}.sales")
    long = "é" * 40
    other = f"sale_date,price,size,xmin,{long}a,{long}b\n2020-01-01,5,7,a\0b,1,2\n"
    rebuilt = build(tmp_path, {}, other)
    with loaded(Publish(database=server.url(), schema=schema), rebuilt.path) as commit:
        # Until the commit, a reader sees all of the last run.
        assert server.rows(f"select count(*) from {quoted}.price_indices") == [(31,)]
        commit()
    assert server.rows("select * from mine") == [(5, None, 7)]
    assert server.rows(f'select xmin_2, "{long[:31]}", "{long[:30]}_2" from {quoted}.sales') == [("ab", 1, 2)]
    with pytest.raises(HousingError, match=r"sales\.size in PostgreSQL is bigint and would become text"):
        publish(server.url(), schema, build(tmp_path, {}, "sale_date,price,size\n2020-01-01,6,big\n"))
    assert server.rows("select * from mine") == [(5, None, 7)]


def test_a_table_that_we_did_not_create_is_never_replaced(server, from_file):
    server.execute(
        "create schema theirs",
        "create table theirs.sales as select 1 as mine",
        "create view theirs.fits as select 1",
    )
    for attempt in (check_target, lambda target: publish(target.database, target.schema, from_file)):
        with pytest.raises(HousingError, match=r"would replace theirs\.fits, theirs\.sales in PostgreSQL"):
            attempt(Publish(database=server.url(), schema="theirs"))
    assert server.rows("select * from theirs.sales") == [(1,)]
    assert server.rows("select count(*) from pg_tables where schemaname = 'theirs'") == [(1,)]


def test_a_connection_lost_while_publishing_changes_nothing(server, tmp_path):
    before = build(
        tmp_path, FROZEN | {"publish": {"database": server.url(), "schema": "cut"}}, known_in(20)
    ).tables()
    with server.cut_after(500_000) as url, pytest.raises(HousingError, match="so nothing was published"):
        build(tmp_path, FROZEN | {"publish": {"database": url, "schema": "cut"}}, known_in(30))
    assert len(files(tmp_path)) == 1
    for name in ("sales", "price_indices", "index_releases"):
        assert server.rows(f"select count(*) from cut.{name}") == [(len(before[name]),)]


def test_replacing_our_rows_deletes_none_of_theirs(server, from_file):
    publish(server.url(), "tied", from_file)
    server.execute(
        "create table tied.notes () inherits (tied.fits)", "insert into tied.notes (fit_name) values ('mine')"
    )
    publish(server.url(), "tied", from_file)
    assert server.rows("select fit_name from tied.notes") == [("mine",)]
    server.execute(
        "alter table tied.fits add unique (fit_name)",
        "create table tied.owners (fit_name text references tied.fits (fit_name) on delete cascade)",
    )
    with pytest.raises(HousingError, match=r"tied\.owners has a foreign key"):
        publish(server.url(), "tied", from_file)


def read(server, query):
    with duckdb.connect() as connection:
        table = open_table(connection, TableOptions(database=server.url(), query=query), Path(), "sales")
        return connection.execute(f"from {table}").fetchall()


def with_segment(warehouse, folder, segment):
    (folder / "housing.duckdb").write_bytes(warehouse.path.read_bytes())
    with duckdb.connect(folder / "housing.duckdb") as connection:
        connection.execute("update price_indices set segment = ?", [segment])
        connection.execute("update index_releases set withdrawal_reason = ?", [f"{segment} 🏠"])
    return Warehouse(folder / "housing.duckdb")


@pytest.mark.parametrize(("encoding", "place"), [("LATIN1", "Süd"), ("WIN1251", "Юг"), ("EUC_JP", "南区")])
def test_text_is_kept_in_a_database_of_any_encoding(
    server, from_file, tmp_path, monkeypatch, encoding, place
):
    own = server.new_database(encoding.lower(), encoding)
    monkeypatch.setenv("PGCLIENTENCODING", encoding)
    publish(own.url(), place, with_segment(from_file, tmp_path, place))
    query = f'select distinct segment, length(segment) as "{place}" from "{place}".price_indices'
    assert own.rows(query) == read(own, query) == [(place, len(place))]
    assert own.rows(f'select withdrawal_reason from "{place}".index_releases') == [(f"{place} ?",)]
    with pytest.raises(HousingError, match=rf"price_indices.*{encoding}.*a database in UTF8"):
        publish(own.url(), place, with_segment(from_file, tmp_path, "🏠"))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("(1e17 + 1)::numeric(18, 0)", 10**17 + 1),
        ("(-1e17 - 1)::numeric(30, 2)", -(10**17) - 1),
        ("1e38 - 1", 10**38 - 1),
        ("1e40 + 1", str(10**40 + 1)),
        ("2.00", 2.0),
    ],
)
def test_whole_numbers_are_read_exactly(server, value, expected):
    ((found,),) = read(server, f"select {value} as title")
    assert (found, type(found)) == (expected, type(expected))


@pytest.mark.parametrize("ending", ["; -- note", " -- a; b", ";;\n/* a; /* b */ */\n-- it's\n", " /* ; */ ;"])
def test_a_query_may_end_in_semicolons_and_comments(server, ending):
    assert read(server, f"select 'ü; -- a' as a, $$;$$ as b{ending}") == [("ü; -- a", ";")]


def test_publishing_again_under_logical_replication(server, from_file):
    own = server.new_database("replicated")
    publish(own.url(), "housing", from_file)
    own.execute("create publication everything for all tables")
    publish(own.url(), "housing", from_file)
    assert own.rows("select count(*) from housing.price_indices") == [(31,)]


def test_a_lock_that_is_not_released_is_named(server, from_file, monkeypatch):
    publish(server.url(), "locked", from_file)
    with server.connect() as other, other.cursor() as cursor:
        cursor.executescript("begin; lock table locked.coefficients")
        monkeypatch.setenv("PGOPTIONS", "-c lock_timeout=50")
        with pytest.raises(HousingError, match=r"locked\.coefficients: .*lock timeout.*End that transaction"):
            publish(server.url(), "locked", from_file)


def test_a_schemas_name_is_limited_in_bytes():
    def config(schema):
        return {"sales": {"path": "a.csv"}, "publish": {"database": "postgresql:///a", "schema": schema}}

    assert parse_config(config("é" * 31), "config").publish.schema == "é" * 31
    with pytest.raises(ConfigError, match=r"publish\.schema: .*64 bytes.*63"):
        parse_config(config("é" * 32), "config")


def test_long_whole_numbers_are_published_exactly(server, from_file, tmp_path):
    warehouse = with_segment(from_file, tmp_path, "all")
    with duckdb.connect(warehouse.path) as connection:
        connection.execute(f"alter table sales add column title decimal(38, 0) default {10**30 + 1}")
    for _ in range(2):
        publish(server.url(), "long", warehouse)
    assert server.rows("select distinct title::text from long.sales") == [(str(10**30 + 1),)]


def test_releases_in_postgres_outlive_a_lost_stale_or_forked_history(server, tmp_path):
    config = FROZEN | {"publish": {"database": server.url(), "schema": "kept"}}
    build(tmp_path / "stale", config, known_in(20))
    shutil.copytree(tmp_path / "stale", tmp_path / "office")
    build(tmp_path / "office", config, known_in(21))
    published = server.rows("select * from kept.index_vintages order by 1, 2, 3, 4")
    shutil.rmtree(tmp_path / "stale" / "output")
    for name, n_kept in [("fresh", 0), ("stale", 1)]:
        with pytest.raises(InputError, match=f"Release 2 was published, but .* holds {n_kept}.*schema kept"):
            build(tmp_path / name, config, known_in(22))
        assert len(files(tmp_path / name)) == n_kept
    # As when two copies of a history both pass the first look, and one publishes before the other.
    with pytest.raises(InputError, match="Release 2 of 'city' was published, but this run holds another"):
        publish(server.url(), "kept", build(tmp_path / "stale", FROZEN, known_in(22)))
    warehouse = build(tmp_path / "without", {"publish": config["publish"]}, known_in(22))
    assert "PostgreSQL holds releases" in warehouse.value(
        "select note from input_notes where severity = 'warning'"
    )
    assert server.rows("select * from kept.index_vintages order by 1, 2, 3, 4") == published
