import json

import pytest
from click.testing import CliRunner

from pyhousing.cli import commands
from pyhousing.results.queries import named_queries
from tests.helpers import write_config


def invoke(*arguments):
    return CliRunner().invoke(commands, [str(each) for each in arguments], catch_exceptions=False)


def query(demo, *arguments):
    return invoke("query", "--output", demo[0] / "output", *arguments)


@pytest.mark.parametrize("name", named_queries())
def test_each_named_query_answers(demo, name):
    assert name in invoke("query").output
    # The demo's only release revises nothing.
    assert bool(json.loads(query(demo, name, "--format", "json").output)) == (name != "latest_revisions")


def test_formats(demo):
    sql = "select '=1+1' as \"@a\", -2.5 as b, chr(27) as c"
    assert query(demo, sql, "--format", "csv").output == "'@a,b,c\n'=1+1,-2.5,\x1b\n"
    assert json.loads(query(demo, sql, "--format", "json").output) == [{"@a": "=1+1", "b": -2.5, "c": "\x1b"}]
    assert query(demo, sql).output.splitlines()[2].split() == ["=1+1", "-2.5", "\\x1b"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("latest_indexes", "Did you mean 'latest_indices'"),
        ("from nowhere", "nowhere"),
        ("drop table sales", "read-only"),
    ],
)
def test_query_mistakes(demo, text, message):
    result = query(demo, text)
    assert result.exit_code == 1
    assert message in result.output


def test_other_mistakes(tmp_path):
    config = write_config(tmp_path, {"sales": {"path": "nothing*.csv"}})
    for arguments, message in [
        (["run", tmp_path / "none.yml"], "pyhousing init"),
        (["run", config], "Error: No file matches"),
        (["run", config, "--output", config], "Cannot write"),
        (["query", "from sales", "--output", tmp_path], "pyhousing run"),
        (["init", "a.csv", "--config", config], "--force"),
        (["demo", tmp_path], "not the demo's own"),
    ]:
        result = invoke(*arguments)
        assert result.exit_code == 1
        assert message in result.output


def test_an_expression_that_fails_on_the_data_gets_a_message(tmp_path):
    config = {"sales": {"derive": {"floor": "level::integer"}}}
    result = invoke("run", write_config(tmp_path, config, "sale_date,price,level\n2020-01-01,1,top\n"))
    assert result.exit_code == 1
    assert "'top'" in result.output
    assert "Traceback" not in result.output
