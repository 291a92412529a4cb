"""Whatever happens to a run, the published warehouse is whole."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import duckdb
import pytest

from pyhousing.errors import ConfigError, FitError, HousingError
from pyhousing.running.publish import publish
from pyhousing.running.run import run
from tests.helpers import BIN, Warehouse, build, command, pyhousing, write_config


def sales(count):
    return "sale_date,price\n" + "".join(f"2020-01-01,{price}\n" for price in range(1, count + 1))


def start(config, output):
    arguments = [BIN / "pyhousing", "run", config, "--output", output]
    return subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


@pytest.fixture(scope="module")
def first_output(tmp_path_factory):
    return build(tmp_path_factory.mktemp("first"), {}, sales(3)).path.parent


@pytest.fixture
def output(first_output, tmp_path):
    """A published folder with three sales."""
    return shutil.copytree(first_output, tmp_path / "output")


def count_if_whole(output):
    warehouse = Warehouse(output / "housing.duckdb")
    tables = warehouse.tables()
    assert sorted(path.stem for path in (output / "parquet").iterdir()) == sorted(tables)
    for name in tables:
        warehouse.rows(f"from '{output}/parquet/{name}.parquet'")
    assert warehouse.value("select min(rows_left) from cleaning_funnel") == len(tables["sales"])
    return len(tables["sales"])


@pytest.mark.slow
def test_a_reader_neither_blocks_a_run_nor_sees_half_of_one(output, tmp_path):
    with duckdb.connect(output / "housing.duckdb", read_only=True) as reader:
        finished = pyhousing("run", write_config(tmp_path, {}, sales(5)))
        assert finished.returncode == 0, finished.stderr
        assert reader.execute("select count(*) from sales").fetchall() == [(3,)]
    assert count_if_whole(output) == 5


@pytest.mark.slow
def test_a_writers_log_is_not_replayed_into_the_new_file(output, tmp_path):
    writer = f"""import duckdb, os
connection = duckdb.connect({str(output / "housing.duckdb")!r})
connection.execute("delete from sales")
os._exit(0)"""
    command(sys.executable, "-c", writer)
    for ending in ("checkpoint", "recovery"):
        shutil.copy(output / "housing.duckdb.wal", output / f"housing.duckdb.wal.{ending}")
    # DuckDB and dbt would cut this path short.
    odd = output.rename(tmp_path / "what? #1")
    run(write_config(tmp_path, {}, sales(5)), odd)
    assert count_if_whole(odd.rename(output)) == 5


@pytest.mark.slow
def test_nothing_is_published_under_a_writer(output, tmp_path):
    writer = f"import duckdb; kept = duckdb.connect({str(output / 'housing.duckdb')!r}); print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", writer], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        with pytest.raises(HousingError, match="open for writing"):
            build(tmp_path, {}, sales(5))
        (tmp_path / "staged").mkdir()
        (tmp_path / "staged" / "housing.duckdb").write_text("new")
        with pytest.raises(HousingError, match="open for writing"):
            publish(tmp_path / "staged", output)
        process.communicate(b"\n")
    assert count_if_whole(output) == 3


@pytest.mark.slow
def test_two_runs_into_one_folder_take_turns(output, tmp_path):
    runs = [start(write_config(tmp_path / str(count), {}, sales(count)), output) for count in (5, 7)]
    printed = [each.communicate()[0] for each in runs]
    assert [each.returncode for each in runs] == [0, 0], printed
    count = count_if_whole(output)
    assert count in (5, 7)
    assert duckdb.execute(f"select count(*) from '{output}/parquet/sales.parquet'").fetchall() == [(count,)]


@pytest.mark.slow
@pytest.mark.parametrize("sent", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.parametrize("once_there_is", ["build.duckdb", "staged/housing.duckdb"])
def test_a_stopped_run_leaves_a_whole_warehouse(output, tmp_path, once_there_is, sent):
    process = start(write_config(tmp_path, {}, sales(5)), output)
    while process.poll() is None and not (output / ".pyhousing" / "work" / once_there_is).exists():
        time.sleep(0.001)
    process.send_signal(sent)
    assert "Traceback" not in process.communicate()[0]
    assert process.returncode != 0
    assert count_if_whole(output) in (3, 5)


@pytest.mark.slow
def test_a_run_killed_between_swaps_is_whole_and_the_next_one_works(output, tmp_path):
    config = write_config(tmp_path, {}, sales(5))
    script = f"""import os, pathlib
from pyhousing.running.run import run
replace = pathlib.Path.replace
pathlib.Path.replace = lambda old, new: os._exit(9) if new.name == "fits.parquet" else replace(old, new)
run(pathlib.Path({str(config)!r}), pathlib.Path({str(output)!r}))"""
    assert command(sys.executable, "-c", script).returncode == 9
    assert count_if_whole(output) == 5
    build(tmp_path, {}, sales(7))
    assert count_if_whole(output) == 7


@pytest.mark.slow
@pytest.mark.parametrize("most_bytes", [100_000, 1_500_000])
def test_a_full_disk_leaves_the_last_output(output, tmp_path, most_bytes):
    def fill_up():
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    finished = pyhousing("run", write_config(tmp_path, {}, sales(50_000)), preexec_fn=fill_up)
    assert (finished.returncode, "Traceback" in finished.stderr) == (1, False)
    assert "--output" in finished.stderr
    assert count_if_whole(output) == 3


@pytest.mark.slow
def test_a_failed_fit_publishes_nothing_unless_told_to_keep_going(output, tmp_path):
    config = write_config(tmp_path, {"hedonic": {"good": {}, "bad": {"regressors": ["rooms"]}}}, sales(5))
    with pytest.raises(
        FitError, match=r"Fit 'bad' failed\. hedonic\.bad\.regressors: there is no column 'rooms'"
    ):
        run(config, output)
    assert count_if_whole(output) == 3
    assert pyhousing("run", config, "--keep-going").returncode == 3
    fits = Warehouse(output / "housing.duckdb").rows("select fit_name, status from fits")
    assert fits == [("bad", "failed"), ("good", "ok")]


@pytest.mark.slow
def test_a_run_never_replaces_its_input(output, tmp_path):
    with pytest.raises(ConfigError, match="its own input"):
        build(tmp_path, {"sales": {"path": "output/parquet/sales.parquet"}})


@pytest.mark.slow
def test_the_file_has_the_storage_format_of_duckdb_1_0(output):
    tags = Warehouse(output / "housing.duckdb").value(
        "select tags from duckdb_databases() where not internal"
    )
    assert tags["storage_version"].startswith("v1.0.0")


@pytest.mark.install
def test_duckdb_1_4_opens_the_file(demo, tmp_path):
    installed = command(sys.executable, "-m", "pip", "install", "--target", tmp_path, "duckdb==1.4.*")
    assert installed.returncode == 0, installed.stderr
    script = f"""import duckdb
connection = duckdb.connect({str(demo[2].path)!r}, read_only=True)
tables = [name for (name,) in connection.execute("show tables").fetchall()]
assert connection.execute("select move_price(5, '2015-01-01', '2015-02-01', 'bmn')").fetchall() == [(5,)]
print(duckdb.__version__[:3], sum(len(connection.execute(f"from {{name}}").fetchall()) for name in tables))"""
    finished = command(sys.executable, "-c", script, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert finished.stdout.split() == ["1.4", str(sum(map(len, demo[2].tables().values())))], finished.stderr
