"""What the benchmarks share: running a config, and measuring a process."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from threading import Event, Thread
from typing import Any

import duckdb
import yaml

PYHOUSING = Path(sys.executable).with_name("pyhousing")
RELEASE = "fee6d8b"
SEATTLE_COLUMNS = {
    "sale_id": "sale_id",
    "property_id": "pinx",
    "sale_date": "sale_date",
    "price": "sale_price",
}


def real_markets(seattle: str, uk: str) -> list[tuple[str, dict[str, Any], str, str]]:
    """Return each market's title, its `sales` section, and its columns for the area and the kind of home."""
    from pyhousing.sales.profiling.vocabulary import word_list

    price_paid = {
        "path": str(Path(uk).resolve()),
        "header": word_list("presets")["hm_land_registry"]["header"],
        "columns": {
            "sale_id": "id",
            "property_id": ["postcode", "paon", "saon", "street"],
            "sale_date": "date",
        },
        "derive": {"sector": "postcode[:-3]"},
    }
    return [
        ("Seattle", {"path": str(Path(seattle).resolve()), "columns": SEATTLE_COLUMNS}, "area", "use_type"),
        ("Reading", price_paid, "sector", "property_type"),
    ]


@dataclass(frozen=True)
class Measured:
    seconds: float
    core_seconds: float
    peak_gb: float
    disk_gb: float
    output: str


def measure(*command: object, cwd: Path | None = None) -> Measured:
    """Run a command in a process of its own. Its disk is the most by which the free space fell."""
    # An installed package has its bytecode.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    free, ended = [shutil.disk_usage(tempfile.gettempdir()).free], Event()

    def watch_disk() -> None:
        while not ended.wait(0.5):
            free.append(shutil.disk_usage(tempfile.gettempdir()).free)

    Thread(target=watch_disk, daemon=True).start()
    start = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)), cwd=cwd, env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    ended.set()
    if status:
        raise SystemExit(f"{command} failed:\n{output}")
    return Measured(
        seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6, (free[0] - min(free)) / 1e9, output
    )


def last_release(folder: Path) -> list[object]:
    """Unpack the release that speed is compared with from git, and return its command."""
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=Path(__file__).parents[1], capture_output=True, check=True
    )
    subprocess.run(["tar", "x", "-C", folder], input=archive.stdout, check=True)
    return [
        sys.executable,
        "-c",
        f"import sys; sys.path.insert(0, {str(folder)!r}); import pyhousing.cli as c; c.main()",
    ]


def run_config(
    folder: Path,
    config: dict[str, Any],
    *options: object,
    program: Sequence[object] = (PYHOUSING,),
    afresh: bool = True,
) -> tuple[Measured, duckdb.DuckDBPyConnection]:
    """Time a run of the config, and open its tables. `afresh` leaves no earlier work to reuse."""
    if afresh:
        shutil.rmtree(folder / "output", ignore_errors=True)
    (folder / "housing.yml").write_text(yaml.safe_dump(config, sort_keys=False))
    measured = measure(*program, "run", folder / "housing.yml", *options)
    return measured, duckdb.connect(folder / "output" / "housing.duckdb", read_only=True)


def step_seconds(warehouse: duckdb.DuckDBPyConnection, *prefixes: str) -> dict[str, float]:
    steps = warehouse.execute("select step, round(seconds, 3) from run_steps").fetchall()
    return {step: seconds for step, seconds in steps if step.startswith(prefixes)}
