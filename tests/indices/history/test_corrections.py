"""Withdrawing a release, reopening frozen periods, and previewing."""

import html
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from threading import Event

import pytest

import pyhousing as api
from pyhousing.errors import ConfigError, HousingError, InputError
from pyhousing.indices.history.folder import History
from pyhousing.indices.history.withdrawal import withdraw
from tests.helpers import ROOT, assert_same_tables, command, pyhousing
from tests.indices.history.offices import ALL, IN_THOUSANDS, LOCAL, PAIRS, deliver, figures


@pytest.fixture
def history(tmp_path):
    """Two releases of format 1, the second spliced onto the first."""
    history = History(shutil.copytree(ROOT / "tests/released/history_format_1", tmp_path / "index_history"))
    (first,) = history.releases()
    history.add(first.about.model_copy(update={"release": 2}), first.rows())
    return history


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_same_figures(warehouse, one, other, where="true"):
    assert_same_tables({"a": figures(warehouse, one, where)}, {"a": figures(warehouse, other, where)})


@pytest.mark.slow
def test_after_a_withdrawal_later_releases_are_as_if_it_had_never_been(tmp_path):
    """`clean` takes no part in release 2. Releases 3 and 4 are spliced onto it, and 4 has a new base."""

    def release(month, local=LOCAL, **options):
        offices = {"local": local, "clean": local, "pairs": PAIRS, "clean_pairs": PAIRS}
        return deliver(tmp_path, month, {name: (index, ALL) for name, index in offices.items()}, **options)

    release(3)
    wrong = deliver(
        tmp_path, 5, {"local": (LOCAL, IN_THOUSANDS), "pairs": (PAIRS, IN_THOUSANDS)}, accept_release=True
    )
    published = wrong.rows(
        "select fit_name, segment, period_start, index_value from price_indices order by all"
    )
    release(6, accept_release=True)
    before = release(7, rebased := LOCAL | {"base_year": 2020})
    assert before.value("select min(index_value) from price_indices where fit_name = 'local'") < 1

    done = pyhousing("withdraw", 2, "--reason", "In <b>thousands</b>", cwd=tmp_path)
    assert done.stdout.startswith("Withdrew release 2"), done.stderr
    warehouse = release(8, rebased)
    assert_same_figures(warehouse, "local", "clean")
    assert_same_figures(warehouse, "pairs", "clean_pairs")
    query = "select fit_name, segment, period_start, index_value from index_vintages where is_withdrawn order by all"
    assert warehouse.rows(query) == published
    query = "select distinct release, withdrawal_reason from index_releases where is_withdrawn"
    assert warehouse.rows(query) == [(2, "In <b>thousands</b>")]
    query = "select distinct fit_name from index_revisions where release = 5 and cause like 'withdrawal%' order by 1"
    assert warehouse.column(query) == ["local", "pairs"]

    # Without the withdrawal's file, the error would come back.
    (tmp_path / "index_history" / "withdrawal-000002.json").unlink()
    with pytest.raises(InputError, match=r"withdrawal-000002\.json is missing"):
        History(tmp_path / "index_history").releases()


@pytest.mark.slow
def test_reopening_corrects_frozen_figures_from_a_date_and_records_why(tmp_path):
    deliver(tmp_path, 6, {"hpi": (LOCAL, IN_THOUSANDS), "other": (LOCAL, ALL), "clean": (LOCAL, ALL)})
    right = dict.fromkeys(["hpi", "other", "clean"], (LOCAL, ALL))
    options = {
        "reopen": "2021-01-20",
        "reopen_index": ["hpi"],
        "reason": "Süd's <prices> {{ were }} in thousands",
    }
    # A second run stands for one that was killed after it stored its release.
    for _ in range(2):
        warehouse = deliver(tmp_path, 7, right, **options)
    query = (
        "select release, reason, reopened_from, note from index_releases where release > 1 order by fit_name"
    )
    assert warehouse.rows(query) == [
        (2, reason, day, options["reason"])
        for reason, day in [("data", None), ("reopening", date(2021, 1, 1)), ("data", None)]
    ]
    query = (
        "select index_value, is_final from price_indices where fit_name = ? order by segment, period_start"
    )
    assert warehouse.array(query, "hpi") == pytest.approx(warehouse.array(query, "clean"), rel=1e-3)
    query = "select min(period_start)::text from index_revisions where fit_name = ?"
    assert [warehouse.value(query, name) for name in ("hpi", "other")] == ["2021-01-01", "2021-03-01"]
    query = (
        "select cause from index_revisions where fit_name = 'hpi' and segment = 'Süd' order by period_start"
    )
    assert warehouse.column(query)[0] == "reopening, changed or removed sales"

    cut = {"hpi": (LOCAL, "from sales where sale_date >= '2020-01-01'")}
    with pytest.raises(
        InputError, match="cannot be reopened from 2019-06-01, as these sales give it only from 2020"
    ):
        deliver(tmp_path, 8, cut, reopen="2019-06", reason="A trial")


@pytest.mark.slow
def test_a_preview_shows_the_release_and_touches_nothing_and_the_report_tells_the_rest(tmp_path):
    deliver(tmp_path, 6, {"hpi": (LOCAL, ALL)})
    with pytest.raises(InputError, match="failed its checks"):
        deliver(tmp_path, 7, {"hpi": (LOCAL, IN_THOUSANDS)})
    before = contents(tmp_path)
    shown = pyhousing("run", "--preview", cwd=tmp_path)
    assert (shown.returncode, contents(tmp_path)) == (1, before)
    for words in (
        "hpi Süd 2021-07-01",
        "changed or removed sales",
        "FAILED hpi, old_figures",
        "passed hpi, segments",
    ):
        assert words in " ".join(shown.stdout.split())

    def report(results):
        return html.unescape(results.report.read_text(encoding="utf-8").partition('id="packed"')[0])

    accepted = api.run(tmp_path / "housing.yml", accept_release=True, reason="<i>Checked</i>")
    assert "Release 2 was accepted although it failed a check. In May 2021, the typical price" in report(
        accepted
    )
    assert "<i>Checked" not in accepted.report.read_text(encoding="utf-8")
    withdraw(History(tmp_path / "index_history"), 2, "In thousands")
    warehouse = deliver(tmp_path, 7, {"hpi": (LOCAL, ALL)})
    assert warehouse.column("select distinct previous_release from index_revisions where release = 3") == [1]
    text = report(api.load(tmp_path / "output"))
    assert "Release 2 was withdrawn on " in text
    assert "late sales: " in text.partition("Release 3, of ")[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reopen": "2021-01"}, "reopen needs a reason"),
        ({"reopen": "last year", "reason": "a"}, "reopen: should be a valid date"),
        ({"reopen_index": ["a"]}, "reopen_index needs reopen"),
    ],
)
def test_a_reopening_needs_a_date_and_a_reason(options, message):
    with pytest.raises(ConfigError, match=message):
        api.run({"sales": {"path": "a.csv"}}, **options)


@pytest.mark.parametrize(
    ("number", "reason", "message"),
    [
        (0, "a", "no release 0"),
        (3, "a", "no release 3: .* holds 2"),
        (2, " ", "Give a --reason"),
        (1, "a", "First withdraw 2"),
    ],
)
def test_a_withdrawal_that_cannot_be_made_leaves_nothing(history, number, reason, message):
    with pytest.raises(HousingError, match=message):
        withdraw(history, number, reason)
    assert not any(each.withdrawal for each in history.releases())


def test_a_withdrawal_waits_for_a_run_and_is_made_once(history):
    waiting = Event()
    with ThreadPoolExecutor() as pool, history.locked():
        attempt = pool.submit(withdraw, history, 2, "Wrong", waiting.set)
        assert waiting.wait(10)
        assert not history.releases()[1].withdrawal
    assert attempt.result() == withdraw(history, 2, "Wrong") == history.releases()[1]
    with pytest.raises(HousingError, match=r"already withdrawn on .*: Wrong"):
        withdraw(history, 2, "Another reason")
    assert withdraw(history, 1, "Wrong too").withdrawal


def test_a_killed_withdrawal_is_absent_and_can_be_repeated(history):
    script = f"""import os, pathlib
from pyhousing.indices.history.withdrawal import History, withdraw
pathlib.Path.rename = lambda *_: os._exit(9)
withdraw(History(pathlib.Path({str(history.folder)!r})), 2, "Wrong")"""
    assert command(sys.executable, "-c", script).returncode == 9
    assert not history.releases()[1].withdrawal
    withdraw(history, 2, "Wrong")
    (history.folder / "withdrawal-000002.json").write_text("{")
    with pytest.raises(InputError, match=r"withdrawal-000002\.json is damaged"):
        history.releases()
