"""What the audit costs, how long `init` takes on a large file, and how quickly a limit is refused. Synthetic data.

Usage: python benchmarks/raw_registers.py [N_SALES]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import yaml
from common import PYHOUSING, measure, run_config
from national import CONFIG

from pyhousing.sales.audit.config import FLAGS


def seconds_to_refuse(folder: Path, config: dict[str, object]) -> float:
    (folder / "housing.yml").write_text(yaml.safe_dump(config))
    start = time.perf_counter()
    refused = subprocess.run([PYHOUSING, "run", folder / "housing.yml"], capture_output=True, text=True)
    assert "limit" in refused.stderr, refused.stderr
    return time.perf_counter() - start


def write(n_sales: int, folder: Path) -> None:
    measure(sys.executable, Path(__file__).with_name("national.py"), n_sales, folder / "sales.csv")


def main(n_sales: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write(300_000, folder)
        sales = {"path": "sales.csv", "columns": {"x": "x", "y": "y"}}
        too_large = {
            "hedonic": {"categorical": ["property_id"]},
            "indices": {"method": "hedonic", "period": "month", "by": ["property_id"], "evaluate": True},
            "spatial": {"regressors": ["floor_area"], "absorb": ["building"]},
        }
        for section, fit in too_large.items():
            times = [seconds_to_refuse(folder, {"sales": sales, section: {"a": fit}}) for _ in range(3)]
            print(f"A limit under `{section}` refuses 300,000 sales in {median(times):.1f} s", flush=True)

        write(n_sales, folder)
        started = measure(PYHOUSING, "init", folder / "sales.csv", "--config", folder / "starter.yml")
        print(f"init on {n_sales:,} sales: {started.seconds:.1f} s, {started.peak_gb:.2f} GB", flush=True)
        cleanings = {
            "no audit": {"audit": False},
            "audit, with its rules": {"exclude": list(FLAGS)},
            "audit, and fits made twice": {},
        }
        times = {name: [] for name in cleanings}
        for _ in range(3):
            for name, cleaning in cleanings.items():
                measured, warehouse = run_config(
                    folder, CONFIG | {"cleaning": cleaning}, "--memory-limit", "4GB"
                )
                warehouse.close()
                times[name].append(measured.seconds)
        for name, own in times.items():
            print(f"{name}: {median(own):.0f} s, {median(own) / median(times['no audit']):.2f} times")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3_000_000)
