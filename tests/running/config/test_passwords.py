"""A password in the config is refused and never shown, by Python and by the dbt package alike."""

import re
from types import SimpleNamespace

import pytest
import yaml
from dbt_common.clients.jinja import get_environment

from pyhousing.core.resources import DBT_PROJECT
from pyhousing.errors import ConfigError
from pyhousing.running.config.loading import load_vars

ADDRESSES = [
    "postgresql://me:hunter2@127.0.0.1/b",
    "postgresql://me:two hunter2@127.0.0.1/b",
    "postgresql+psycopg://me:a/hunter2@127.0.0.1/b",
    "postgres://127.0.0.1/b?password=hunter2",
    "postgres://127.0.0.1/b?sslmode=require&sslpassword=hunter2",
    "postgres://127.0.0.1/b?pass%77ord=hunter2",
    "postgres://127.0.0.1/b?%50ASSWORD%3Dhunter2",
    "POSTGRESQL://me:hunter2@127.0.0.1/b",
    "host=127.0.0.1 password=hunter2",
    "password=hunter2 host=127.0.0.1",
    "password = 'hunter2'\n dbname = b",
    "Host=127.0.0.1;Username=me;Password=hunter2",
    "Driver={PostgreSQL};Server=127.0.0.1;Uid=me;Pwd=hunter2;",
    "jdbc:postgresql://127.0.0.1/b?user=me&Password=hunter2",
    "jdbc:postgresql:b?password=hunter2",
    "mysql://me:hunter2@127.0.0.1/b",
]
REFUSED = [
    *({"sales": {"relation": "a", "database": address}} for address in ADDRESSES),
    *({"sales": {"path": [address]}} for address in ADDRESSES),
    {"publish": ADDRESSES[0]},
    {"publish": {ADDRESSES[0]: None}},
    {"publish": {"database": "postgresql:///b", "Password": "hunter2"}},
    {"sales": {"relation": "a", "database": "password=hunter2"}},
    {"sales": {"relation": "a", "database": "me:hunter2@127.0.0.1/b"}},
]
ALLOWED = [
    {"path": "year=2020/sales.csv", "where": "pwd = 1", "derive": {"pwd": "kind = 'a:b@c'"}},
    {"relation": "a", "database": "C:\\me@home\\a.duckdb"},
    {"relation": "a", "database": "postgresql://me@127.0.0.1:5432/b?passfile=/a@b"},
    {"query": "select * from a where b like '%a'", "database": "postgresql://127.0.0.1:5432/b?user=me@here"},
]


class Returned(Exception):
    pass


def dbt_finds_a_password(value):
    """Run the package's macro with the little that it needs of dbt."""

    def leave(result):
        raise Returned(result)

    def holds_password(*arguments):
        with pytest.raises(Returned) as returned:
            macros.dbt_macro__holds_password(*arguments)
        return returned.value.args[0]

    package = SimpleNamespace(holds_password=holds_password)
    context = {"return": leave, "pyhousing": package, "modules": SimpleNamespace(re=re)}
    source = (DBT_PROJECT / "macros" / "passwords.sql").read_text(encoding="utf-8")
    macros = get_environment().from_string(source).make_module(context)
    return bool(holds_password(value))


def assert_refused(folder, text, message):
    (folder / "housing.yml").write_text(text)
    with pytest.raises(ConfigError, match=message) as raised:
        load_vars(folder / "housing.yml")
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize("config", REFUSED, ids=range(len(REFUSED)))
def test_a_password_is_refused_and_not_shown(tmp_path, config):
    assert_refused(tmp_path, yaml.safe_dump(config), "holds a password")
    assert dbt_finds_a_password(config)


@pytest.mark.parametrize("address", ["postgresql://me:hunter2@h", "Server=h;PWD=hunter2"])
def test_broken_yaml_is_not_quoted(tmp_path, address):
    assert_refused(tmp_path, f"publish: {{database: '{address}", "not valid YAML")


@pytest.mark.parametrize("sales", ALLOWED)
def test_other_text_is_not_taken_for_one(tmp_path, sales):
    (tmp_path / "housing.yml").write_text(yaml.safe_dump({"sales": sales}))
    assert load_vars(tmp_path / "housing.yml")["sales"] == sales
    assert not dbt_finds_a_password({"sales": sales})
