"""Each public call's docstring names its arguments and its result, and has an example that runs."""

import doctest
import inspect
import re
from pkgutil import resolve_name

import pytest

import pyhousing
from tests.helpers import ROOT

PAGE = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
LISTED = [
    f"{module}.{name}" for name, module in re.findall(r"(?m)^\| `(\w+)`[^|]*\| `(pyhousing[\w.]+)`", PAGE)
]
CALLS = ["pyhousing.run", "pyhousing.load", "pyhousing.Results", *LISTED]
# Their examples make whole runs.
SLOW = ["pyhousing.run", "pyhousing.load", "pyhousing.Results", "pyhousing.running.run.run"]


def arguments(call):
    return [name for name in inspect.signature(call).parameters if name != "self"]


def test_the_estimators_are_found_in_the_docs():
    assert len(LISTED) >= 9


@pytest.mark.parametrize("path", CALLS)
def test_every_argument_and_the_result_are_described(path):
    text = inspect.getdoc(call := resolve_name(path))
    section = re.search(r"(?m)^Args:\n((?: .*\n?)*)", text)[1]
    assert re.findall(r"(?m)^ {4}(\w+): \S", section) == arguments(call)
    assert inspect.isclass(call) or re.search(r"(?m)^(Returns|Yields):$", text)


def test_the_methods_of_results_name_their_arguments():
    for name, method in inspect.getmembers(pyhousing.Results, inspect.isfunction):
        if not name.startswith("_"):
            assert set(arguments(method)) <= set(re.findall(r"(\w+)[`:]", method.__doc__)), name


@pytest.mark.parametrize(
    "path", [pytest.param(path, marks=[pytest.mark.slow] * (path in SLOW)) for path in CALLS]
)
def test_the_examples_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(verbose=False), []
    for examples in doctest.DocTestFinder().find(resolve_name(path)):
        assert not any(each.options.get(doctest.SKIP) for each in examples.examples)
        runner.run(examples, out=report.append)
    assert runner.failures == 0, "".join(report)
    assert runner.tries > 0
