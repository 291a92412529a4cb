"""Installed outside the checkout, the demo runs."""

import sys

import pytest

from pyhousing import __version__
from tests.helpers import ROOT, command

pytestmark = pytest.mark.install


def test_from_a_wheel_and_from_git(tmp_path):
    def succeeds(*arguments):
        finished = command(*arguments, cwd=tmp_path)
        assert finished.returncode == 0, finished.stdout + finished.stderr
        return finished.stdout

    tools = tmp_path / "environment" / "bin"
    succeeds(sys.executable, "-m", "venv", tools.parent)
    succeeds(tools / "pip", "wheel", "--no-deps", ROOT)
    (wheel,) = tmp_path.glob(f"pyhousing-{__version__}-*.whl")
    tried = None
    for name, source in {"wheel": wheel, "git": f"git+{ROOT.as_uri()}"}.items():
        succeeds(tools / "pip", "install", "--no-compile", source)
        (package,) = tools.parent.glob("lib/*/site-packages/pyhousing")
        files = {path: path.read_bytes() for path in package.rglob("*.*") if path.suffix != ".pyc"}
        # When all is committed, git gives the same files as the wheel, and they need no second demo.
        if files != tried:
            assert "Published" in succeeds(tools / "pyhousing", "demo", name, "--sales", 3000)
            tried, output = files, f"{name}/output"
        assert "bmn" in succeeds(tools / "pyhousing", "query", "latest_indices", "--output", output)
        succeeds(tools / "pip", "uninstall", "--yes", "pyhousing")
