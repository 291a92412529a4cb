import math
import re
import subprocess
import sys
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import yaml
from pyarrow import csv

from pyhousing.running.run import run

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(sys.executable).parent


class Warehouse:
    def __init__(self, path):
        self.path = path

    def rows(self, sql, *parameters):
        with duckdb.connect(self.path, read_only=True) as connection:
            return connection.execute(sql, parameters).fetchall()

    def value(self, sql, *parameters):
        ((value,),) = self.rows(sql, *parameters)
        return value

    def column(self, sql, *parameters):
        return [value for (value,) in self.rows(sql, *parameters)]

    def array(self, sql, *parameters):
        """Return the rows as floats, with NaN for null."""
        return np.array(self.rows(sql, *parameters), float)

    def fit(self, name):
        return self.rows("select status, coalesce(message, ''), n_obs from fits where fit_name = ?", name)[0]

    def statistics(self, name):
        return dict(self.rows("select statistic, value from fit_statistics where fit_name = ?", name))

    def coefficients(self, name):
        rows = self.rows("select term, estimate, std_error from coefficients where fit_name = ?", name)
        return {term: (estimate, error) for term, estimate, error in rows}

    def tables(self):
        names = self.column("select table_name from information_schema.tables where table_schema = 'main'")
        with duckdb.connect(self.path, read_only=True) as connection:
            return {name: connection.execute(f"from main.{name} order by all").fetchall() for name in names}


def assert_same_tables(found, expected, but=()):
    """To nine digits. The tables in `but` need only as many rows."""
    for name, rows in expected.items():
        # A model's bytes show its last bits. The values that it gives are compared.
        if name in ("runs", "run_steps", "valuation_models"):
            continue
        assert len(found[name]) == len(rows), name
        if name not in but and found[name] != rows:
            for own, other in zip(sorted(found[name], key=_rounded), sorted(rows, key=_rounded), strict=True):
                assert all(map(_is_close, own, other)), (name, own, other)


def _rounded(row):
    floats = [round(cell, 5) for cell in row if isinstance(cell, float)]
    return [str(cell) for cell in row if not isinstance(cell, float)], floats


def _is_close(one, other):
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-11)
    return one == other


def write_config(folder, config, sales=None):
    """Write housing.yml, and sales.csv from text or a dict of columns."""
    folder.mkdir(parents=True, exist_ok=True)
    if isinstance(sales, str):
        (folder / "sales.csv").write_text(sales, encoding="utf-8")
    elif sales is not None:
        csv.write_csv(pa.table(sales), folder / "sales.csv")
    if sales is not None:
        config = config | {"sales": {"path": "sales.csv", **config.get("sales", {})}}
    (folder / "housing.yml").write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
    return folder / "housing.yml"


def build(folder, config, sales=None, keep_going=False):
    return Warehouse(run(write_config(folder, config, sales), folder / "output", keep_going).warehouse)


def command(*arguments, **options):
    return subprocess.run([str(each) for each in arguments], capture_output=True, text=True, **options)


def pyhousing(*arguments, **options):
    return command(BIN / "pyhousing", *arguments, **options)


def days(*texts):
    return np.array(texts, "datetime64[D]")


def drop_valuations(config):
    """Cut the valuation out of a config that `init` wrote. It is most of a run's time, and has no part in the index."""
    config.write_text(re.sub(r"\nvaluations:\n( .*\n)+", "", config.read_text("utf-8")), "utf-8")
