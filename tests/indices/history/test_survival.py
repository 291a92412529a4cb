"""Whatever happens to a run or its config, no release is lost or changed."""

import shutil
import subprocess
import sys

import duckdb
import numpy as np
import pytest
from pyarrow import parquet

from pyhousing import __version__
from pyhousing.errors import HousingError, InputError
from pyhousing.indices.history.files import write_release
from pyhousing.indices.history.folder import History
from pyhousing.running.config.loading import parse_config
from pyhousing.running.run import run
from pyhousing.running.safeguards import check_history
from tests.helpers import BIN, Warehouse, build, command, write_config
from tests.indices.history.register import FROZEN, PAIRS, files, known_in

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("survival")]

CITY = FROZEN["indices"]["city"]
CPI = {"values": {year: year - 1900 for year in range(2019, 2023)}}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    build(folder := tmp_path_factory.mktemp("first"), FROZEN, known_in(20))
    return folder


@pytest.fixture
def folder(first, tmp_path):
    """With one release. Every test leaves that release as it was, or mends it."""
    yield shutil.copytree(first, tmp_path / "it's {{ here }}")
    assert files(first).items() <= files(tmp_path / "it's {{ here }}").items()


def city(folder, columns="index_value"):
    query = f"select {columns} from price_indices where fit_name = 'city' order by period_start"
    return Warehouse(folder / "output" / "housing.duckdb").array(query).squeeze()


def with_city(**changes):
    return FROZEN | {"indices": {"city": CITY | changes}}


def test_a_new_method_is_spliced_on_and_a_new_base_rescales(first, folder):
    before, is_final = city(first, "index_value, is_final").T
    n_final, changed = int(is_final.sum()), {"method": "arithmetic"}
    build(folder, with_city(**changed), known_in(25))
    spliced = city(folder)
    assert list(spliced[:n_final]) == list(before[:n_final])
    warehouse = build(folder, with_city(**changed, base_year=2019), known_in(25))
    value, low, high = city(folder, "index_value, conf_low, conf_high").T
    assert value == pytest.approx(100 * spliced / spliced[:12].mean())
    assert ((low < value) & (value < high)).all()
    assert warehouse.rows("select distinct base_period, base_year from price_indices") == [(None, 2019)]
    assert warehouse.column("select reason from index_releases") == ["first", "config", "config"]


def test_other_figures_from_the_same_sales_are_put_down_to_a_new_version(first, tmp_path):
    (release,) = History(shutil.copytree(first / "index_history", tmp_path / "index_history")).releases()
    rows = release.rows()
    rows = rows.set_column(rows.column_names.index("conf_low"), "conf_low", rows["index_value"])
    write_release(release.file, release.about.model_copy(update={"version": "0.1.0"}), rows)
    found = build(tmp_path, FROZEN, known_in(20)).rows("select version, reason from index_releases")
    assert found == [("0.1.0", "first"), (__version__, "version")]


def test_only_recent_sales_keep_the_old_figures_and_base(first, folder):
    before, is_final = city(first, "index_value, is_final").T
    config = FROZEN | {"indices": {"city": CITY, "fresh": PAIRS}}
    warehouse = build(folder, config, known_in(30, since=10))
    fresh = warehouse.array(
        "select index_value from price_indices where fit_name = 'fresh' order by period_start"
    )[:, 0]
    link, (value, low, high) = int(is_final.sum()) - 1, city(folder, "index_value, conf_low, conf_high").T
    assert value == pytest.approx(
        np.append(before[:link], before[link] * fresh[link - 10 :] / fresh[link - 10])
    )
    assert ((low <= value) & (value <= high)).all()
    assert warehouse.column(
        "select distinct base_period::text from price_indices where fit_name = 'city'"
    ) == ["2019-01-01"]


@pytest.mark.parametrize(
    ("config", "since", "message"),
    [
        (with_city(period="quarter"), 0, "indices.city.period was month when its figures were frozen"),
        (with_city(price="real_price") | {"sales": {"cpi": CPI}}, 0, "indices.city.price was nominal when"),
        (FROZEN, 22, "no value for any frozen period"),
        (FROZEN | {"index_history": "elsewhere"}, 0, "Release 1 was published, but .*elsewhere holds 0"),
        (FROZEN | {"index_history": False}, 0, "revision_window needs `index_history: true`"),
        (FROZEN | {"hedonic": {"bad": {"regressors": ["1 / 0"]}}}, 0, "Fit 'bad' failed"),
    ],
)
def test_a_run_that_cannot_go_on_adds_no_release(folder, config, since, message):
    with pytest.raises(HousingError, match=message):
        build(folder, config, known_in(39, since))
    assert len(files(folder)) == 1


def test_an_index_that_leaves_the_config_stays_in_the_history_and_can_come_back(first, folder):
    other = FROZEN | {"indices": {"other": PAIRS}, "hedonic": {"size": {"regressors": ["size"]}}}
    assert build(folder, other, known_in(22)).column("select distinct fit_name from price_indices") == [
        "other"
    ]
    run(folder / "housing.yml", folder / "output", sections=["hedonic"])
    warehouse = Warehouse(folder / "output" / "housing.duckdb")
    assert warehouse.rows("select release, fit_name from index_releases") == [(1, "city"), (2, "other")]
    shutil.rmtree(folder / "output")
    build(folder, FROZEN, known_in(24))
    assert list(city(folder)[:15]) == list(city(first)[:15])
    assert warehouse.rows("select distinct release, previous_release from index_revisions") == [(3, 1)]


def test_damage_is_found_and_named(first, tmp_path):
    (release,) = History(shutil.copytree(first / "index_history", tmp_path / "copy")).releases()
    history, whole, rows = History(tmp_path / "copy"), release.file.read_bytes(), release.rows()
    column = parquet.read_metadata(release.file).row_group(0).column(rows.column_names.index("index_value"))
    spot = column.data_page_offset + column.total_compressed_size // 2
    for damaged in (whole[:-100], b"", whole[:spot] + bytes([whole[spot] ^ 1]) + whole[spot + 1 :]):
        release.file.write_bytes(damaged)
        with pytest.raises(InputError, match=r"000001\.parquet is damaged"):
            history.releases()[0].rows()
    write_release(release.file, release.about.model_copy(update={"format": 3}), rows)
    with pytest.raises(InputError, match="format 3, from a later pyhousing"):
        history.releases()
    release.file.rename(release.file.with_name("release-000002.parquet"))
    with pytest.raises(InputError, match=r"000001\.parquet is missing"):
        history.releases()


def test_a_full_disk_leaves_no_part_of_a_release(folder):
    script = f"""import pathlib, resource
from pyhousing.indices.history.folder import History
history = History(pathlib.Path({str(folder / "index_history")!r}))
(last,) = history.releases()
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
history.add(last.about.model_copy(update=dict(release=2)), last.rows())"""
    assert "The earlier ones are unharmed" in command(sys.executable, "-c", script).stderr
    assert {path.name for path in (folder / "index_history").iterdir()} - {".lock"} == {
        "release-000001.parquet"
    }


@pytest.mark.parametrize(
    ("call", "target", "n_kept"), [("rename", "release-000002.parquet", 1), ("replace", "housing.duckdb", 2)]
)
def test_a_killed_run_is_repeated_with_one_release(folder, call, target, n_kept):
    config = write_config(folder, FROZEN, known_in(21))
    script = f"""import os, pathlib
from pyhousing.running.run import run
move = pathlib.Path.{call}
pathlib.Path.{call} = lambda old, new: os._exit(9) if new.name == {target!r} else move(old, new)
run(pathlib.Path({str(config)!r}), pathlib.Path({str(folder / "output")!r}))"""
    assert command(sys.executable, "-c", script).returncode == 9
    assert (len(files(folder)), len(city(folder))) == (n_kept, 21)
    assert build(folder, FROZEN, known_in(21)).column("select release from index_releases") == [1, 2]
    assert len(city(folder)) == 22


def test_two_runs_into_two_outputs_take_turns_on_one_history(folder):
    shared = FROZEN | {"index_history": "../index_history"}
    configs = [write_config(folder / str(month), shared, known_in(month)) for month in (21, 22)]
    # Either may come second, and the earlier month then fails its checks.
    runs = [subprocess.Popen([BIN / "pyhousing", "run", config, "--accept-release"]) for config in configs]
    assert [each.wait() for each in runs] == [0, 0]
    latest = [
        Warehouse(config.parent / "output" / "housing.duckdb").value(
            "select max(release) from index_releases"
        )
        for config in configs
    ]
    assert (sorted(latest), len(files(folder))) == ([2, 3], 3)


def check(folder, **settings):
    config = {"sales": {"path": "a.csv"}, "base_dir": str(folder)} | FROZEN | settings
    return check_history(parse_config(config, "config"), folder / "output")


@pytest.mark.parametrize("deleted", ["housing.duckdb", "parquet/index_releases.parquet"])
@pytest.mark.parametrize("change", ["figure", "input"])
def test_another_release_of_the_same_number_does_not_replace_a_published_one(
    first, tmp_path, deleted, change
):
    folder = shutil.copytree(first, tmp_path / "copy")
    (folder / "output" / deleted).unlink()
    assert check(folder) == []
    (release,) = History(folder / "index_history").releases()
    rows, about = release.rows(), release.about
    if change == "figure":
        rows = rows.set_column(rows.column_names.index("index_value"), "index_value", rows["conf_high"])
    else:
        about = about.model_copy(update={"input_fingerprint": "other"})
        (folder / "output" / deleted).write_bytes((first / "output" / deleted).read_bytes())
    write_release(release.file, about, rows)
    with pytest.raises(
        InputError, match=r"Release 1 of 'city' was published, but .* holds another release 1"
    ):
        check(folder)


def test_a_backup_from_before_a_withdrawal_does_not_bring_the_release_back(folder):
    with duckdb.connect(folder / "output" / "housing.duckdb") as connection:
        connection.execute("update index_releases set is_withdrawn = true")
    with pytest.raises(InputError, match="Release 1 was published as withdrawn"):
        check(folder)


def test_a_history_inside_the_output_gets_a_warning(tmp_path):
    warehouse = build(tmp_path, FROZEN | {"index_history": "other/../output/kept"}, known_in(20))
    assert "lies inside the output folder" in warehouse.value(
        "select note from input_notes where severity = 'warning'"
    )
