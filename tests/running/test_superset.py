"""The Superset bundle, with each chart's query put together as Superset does it."""

import json
import shutil
import zipfile
from pathlib import Path

import duckdb
import jinja2
import pytest
import yaml

from pyhousing.core.report.sentences import amount
from pyhousing.core.report.source import Source
from pyhousing.core.sqltext import literal, quote
from pyhousing.indices.report import choice, market
from pyhousing.running.config.publish import Publish
from pyhousing.running.postgres import loaded
from pyhousing.running.superset.address import Address
from pyhousing.running.superset.bundle import write_bundle
from tests.postgres import PASSWORD, running_server

# Every version has given the dashboard this id.
DASHBOARD_ID = "2b43b046-cf47-5616-a153-083b17eaa2d2"
INDEX_TABLES = ["price_indices", "index_returns", "market_prices", "index_contributions"]
BIG_NUMBERS = ["Typical price", "Change in a year", "Sales in the period"]
# A first release revises nothing.
A_REVISION = """insert into index_revisions (release, fit_name, segment, period_start, revision)
    values (2, 'bmn', 'all', '2024-01-01', 0.01)"""


class Bundle:
    def __init__(self, path):
        with zipfile.ZipFile(path) as archive:
            self.text = "\n---\n".join(archive.read(name).decode() for name in archive.namelist())
        files = list(yaml.load_all(self.text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
        self.by_id = {each["uuid"]: each for each in files if "uuid" in each}
        (self.dashboard,) = (each for each in files if "position" in each)
        (self.database,) = (each for each in files if "sqlalchemy_uri" in each)
        self.datasets = [each for each in files if "table_name" in each]
        layout = self.dashboard["position"]
        self.pages = [
            layout[tab]["meta"]["text"] for tab in layout[layout["ROOT_ID"]["children"][0]]["children"]
        ]
        nodes = [node for name, node in layout.items() if name.startswith("CHART")]
        self.charts = {self.by_id[node["meta"]["uuid"]]["slice_name"]: node for node in nodes}
        assert len(self.charts) == len(nodes)

    def queries(self, title, is_filtered=True):
        """Return a chart's queries, with the filters that its page opens on."""
        node = self.charts[title]
        chart = self.by_id[node["meta"]["uuid"]]
        params, sql = chart["params"], jinja2.Template(self.by_id[chart["dataset_uuid"]]["sql"]).render()
        conditions = [
            f"{each['col']} = {literal(each['val'][0])}"
            for menu in self.dashboard["metadata"]["native_filter_configuration"]
            if is_filtered and menu["scope"]["rootPath"][0] in node["parents"]
            if node["meta"]["chartId"] not in menu["scope"]["excluded"]
            for each in menu["defaultDataMask"]["extraFormData"].get("filters", [])
        ]
        rows = f"from ({sql}) as virtual_table where {' and '.join(['true', *conditions])}"
        if "all_columns" in params:
            order = ", ".join([*(quote(json.loads(each)[0]) for each in params["order_by_cols"]), "1"])
            return [f"select {', '.join(map(quote, params['all_columns']))} {rows} order by {order}"]
        if "metric" in params:
            return [f"select {params['metric']['sqlExpression']} {rows}"]
        found = []
        for ending in ("", "_b") if "metrics_b" in params else ("",):
            keys = ", ".join(map(quote, [params["x_axis"], *params[f"groupby{ending}"]]))
            values = ", ".join(each["sqlExpression"] for each in params[f"metrics{ending}"])
            found.append(f"select {keys}, {values} {rows} group by {keys} order by {keys}")
        return found

    def rows(self, connection, title, query=0, **options):
        return connection.execute(self.queries(title, **options)[query]).fetchall()

    def big_numbers(self, connection):
        return [self.rows(connection, title)[0][0] for title in BIG_NUMBERS]


@pytest.fixture(scope="module")
def bundle(demo):
    return Bundle(demo[0] / "output" / "superset_dashboard.zip")


@pytest.fixture
def tables(demo, tmp_path):
    """A copy of the demo's tables, to change."""
    with duckdb.connect(shutil.copy(demo[2].path, tmp_path)) as connection:
        yield connection


@pytest.fixture
def rewritten(tables, tmp_path):
    def write(**publish):
        write_bundle(tables, Address.of(Path("/housing.duckdb"), Publish(**publish)), tmp_path / "bundle.zip")
        return Bundle(tmp_path / "bundle.zip")

    return write


def test_every_chart_has_something_to_show(demo, bundle, tables):
    assert bundle.pages == [
        "Market",
        "Segments",
        "Contributions",
        "Indices",
        "Homes",
        "Ratios",
        "Models",
        "Data",
    ]
    assert bundle.database["sqlalchemy_uri"] == f"duckdb:///{demo[2].path.as_posix()}?access_mode=read_only"
    for title in bundle.charts:
        first, *_ = (tables.execute(query).fetchall() for query in bundle.queries(title))
        assert any(row[-1] is not None for row in first), title
    assert not any(title.startswith("Revisions") for title in bundle.charts)


def test_the_big_numbers_are_the_last_quarters(bundle, tables):
    levels = (
        "select index_value from price_indices where fit_name = ? and segment = 'all' order by period_start"
    )
    index = [value for (value,) in tables.execute(levels, [choice.headline(Source(tables)).name]).fetchall()]
    base, n_sales = tables.execute("""
        select exp(avg(ln(price)) filter (sale_date < '2015-04-01')), count(*) filter (sale_date >= '2024-10-01')
        from sales
    """).fetchone()
    assert bundle.big_numbers(tables) == pytest.approx(
        [base * index[-1] / 100, index[-1] / index[-5] - 1, n_sales]
    )


@pytest.mark.parametrize(
    ("flag", "since", "period", "caution"),
    [
        ("provisional", "2024-10-01", "Q3 2024", ""),
        ("thin", "2024-01-01", "Q4 2023", ""),
        ("thin", "2023-10-01", "Q4 2024", "Doubtful: very few sales"),
        ("provisional", "2023-10-01", "Q4 2024", "Provisional"),
    ],
)
def test_the_big_numbers_follow_the_report_past_flags(bundle, tables, flag, since, period, caution):
    """The bundle is older than these tables, as it is when nobody imports it again after a run."""
    for table in INDEX_TABLES[:3]:
        tables.execute(f"update {table} set flag = ? where period_start >= ?", [flag, since])
    tables.execute("update price_indices set is_provisional = true where flag = 'provisional'")
    changes, (home,) = (list(finding(Source(tables))) for finding in market.SECTION.findings[:2])
    price, change, n_sales = bundle.big_numbers(tables)
    assert f"cost {amount(price)} in {period}" in home.text
    assert f"of {n_sales:,} sales" in home.text
    assert f"{abs(change):.1%}" in changes[0].text
    assert period in changes[0].text
    about = bundle.rows(tables, "About this change, and any later one")
    assert [bool(row[-1]) for row in about] == [each.is_doubtful for each in changes]
    for row in (
        about[0],
        *bundle.rows(tables, "About this price"),
        *bundle.rows(tables, "About these sales"),
    ):
        assert (row[0], row[-1]) == (period, caution)
    marked = [str(start) for start, value in bundle.rows(tables, "Price index", query=1) if value]
    assert marked[0] == since


def test_contributions_stack_up_to_the_whole_markets_change(bundle, tables):
    title = "Contributions to the change in a year"
    bars = bundle.rows(tables, title)
    changes = dict(
        tables.execute(
            "select period_start, annual_return from index_returns where fit_name = 'local_hrs' and segment = 'all'"
        ).fetchall()
    )
    for start, dot, _ in bundle.rows(tables, title, query=1):
        assert sum(part for when, _, part in bars if when == start) == pytest.approx(changes[start]) == dot


def test_without_its_filter_a_chart_is_blank_and_mixes_no_fits(bundle, tables):
    rows = bundle.rows(tables, "Contributions to the change in a year", query=1, is_filtered=False)
    assert {dot for _, dot, _ in rows} == {None}


def test_the_ranking_has_the_reports_ends(bundle, tables):
    (finding,) = market.SECTION.findings[-1](Source(tables))
    rows = sorted(bundle.rows(tables, "The ten strongest and weakest"), key=lambda row: row[-1])
    rows = [row for row in rows if row[1] == "Unflagged"]
    assert f"best in {rows[-1][0]}," in finding.text
    assert f"worst in {rows[0][0]}," in finding.text


def test_the_ratios_are_those_of_one_studys_sales(bundle, tables):
    tables.execute(
        "insert into ratio_statistics select * replace ('other' as fit_name) from ratio_statistics"
    )
    expected = tables.execute("""
        select median(ratio), 100 * avg(abs(ratio / middle - 1)), avg(ratio) * sum(moved_price) / sum(value), count(*)
        from (select *, median(ratio) over () as middle from sale_ratios where not is_trimmed)
    """).fetchone()
    found = [bundle.rows(tables, title)[0][0] for title in ("Median ratio", "COD", "PRD", "Sales studied")]
    assert found == pytest.approx(expected)
    assert bundle.rows(tables, "COD", is_filtered=False) == [(None,)]
    _, cod, *_ = bundle.rows(tables, "Against the standard")
    assert (cod[1], cod[4]) == (found[1], "5 to 15")


def test_a_fits_name_stays_text(bundle, tables, rewritten):
    name, old = "it's {{ 1 / 0 }} {% x <b>5%</b> :a \\ $when\n--", choice.headline(Source(tables)).name
    before = bundle.big_numbers(tables)
    for table in [*INDEX_TABLES, "fits", "index_evaluation"]:
        tables.execute(f"update {table} set fit_name = ? where fit_name = ?", [name, old])
    renamed = rewritten()
    assert renamed.big_numbers(tables) == before
    assert all(renamed.rows(tables, title) for title in renamed.charts)
    notes = [node["meta"]["code"] for key, node in renamed.dashboard["position"].items() if "MARKDOWN" in key]
    assert not any("<b>" in note for note in notes)


def test_a_run_with_no_index_has_no_pages_for_one(tables, rewritten):
    for table in [*INDEX_TABLES, "index_evaluation", "property_values", "value_parts", "comparable_sales"]:
        tables.execute(f"delete from {table}")
    found = rewritten()
    assert found.pages == ["Ratios", "Models", "Data"]
    menus = found.dashboard["metadata"]["native_filter_configuration"]
    assert all(menu["targets"][0]["datasetUuid"] in found.by_id for menu in menus)


def test_whatever_changes_gets_a_new_id_but_the_dashboard(bundle, rewritten):
    """Superset's import overwrites only the dashboard, and refuses a dataset's name that it has."""
    moved = rewritten()
    assert moved.by_id.keys() & bundle.by_id.keys() == {DASHBOARD_ID}
    assert not {each["table_name"] for each in moved.datasets} & {
        each["table_name"] for each in bundle.datasets
    }
    assert rewritten().text == moved.text


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("postgres://ann@db:5433/homes?sslmode=require", "ann@db:5433/homes?sslmode=require"),
        ("postgresql://ann:secret@db/homes", "ann@db/homes"),
        ("postgresql://ann:a@secret?secret#@db/homes", "ann@db/homes"),
        ("postgresql://:secret@[::1]:5433", "[::1]:5433/"),
        ("postgresql://db/homes?password=secret&user=ann&pass%77ord=secret", "db/homes?user=ann"),
        ("postgresql://db/my%20homes?sslpassword=secret&oauth_client_secret=secret", "db/my homes"),
        ("postgresql://ann@one:1,[::1]:2/homes", "ann@/homes?host=one%2C%3A%3A1&port=1%2C2"),
        ("postgresql://%2Frun%2Fpostgresql/homes", "/homes?host=%2Frun%2Fpostgresql&port="),
    ],
)
def test_an_address_loses_its_secrets(url, expected):
    assert Address.of(Path(), Publish(database=url)) == Address(f"postgresql://{expected}", "housing")


def test_with_publish_it_points_at_postgres_and_holds_no_password(rewritten, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", "secret")
    found = rewritten(database="postgresql://ann:secret@db/homes?password=secret", schema='my "own"')
    assert found.database["sqlalchemy_uri"] == "postgresql://ann@db/homes"
    assert {each["schema"] for each in found.datasets} == {'my ""own""'}
    assert not any(word in found.text for word in ("secret", "password", "duckdb"))


@pytest.mark.slow
def test_postgres_gives_every_chart_the_same_rows(tables, rewritten, tmp_path, monkeypatch):
    tables.execute(f"{A_REVISION}; update fits set status = 'warning', message = 'Take care.'")
    found = rewritten()
    expected = {
        query: tables.execute(query).fetchall() for title in found.charts for query in found.queries(title)
    }
    tables.close()
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    with running_server() as server:
        with loaded(Publish(database=server.url(), schema="public"), tmp_path / "housing.duckdb") as commit:
            commit()
        with server.connect() as connection, connection.cursor() as cursor:
            for query, rows in expected.items():
                cursor.execute(query)
                for own, other in zip(cursor.fetchall(), rows, strict=True):
                    assert own == other or own == pytest.approx(other), query
