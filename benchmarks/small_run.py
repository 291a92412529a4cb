"""One index on the Seattle file beside the last release, the demo, and the demo again with one fit changed.

Usage: python benchmarks/small_run.py SEATTLE_CSV. The first turn of each parses the dbt project, and is left out.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

import yaml
from common import PYHOUSING, RELEASE, SEATTLE_COLUMNS, last_release, measure, run_config


def seconds(folder: Path, config: dict[str, object], **options: object) -> float:
    measured, warehouse = run_config(folder, config, **options)
    warehouse.close()
    return measured.seconds


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as code:
        folder, released = Path(scratch), last_release(Path(code))
        sales = {"path": str(Path(sys.argv[1]).resolve()), "columns": SEATTLE_COLUMNS}
        config = {"sales": sales, "indices": {"city": {"method": "bmn"}}}
        turns = [(seconds(folder, config), seconds(folder, config, program=released)) for _ in range(6)][1:]
        now, then = map(median, zip(*turns, strict=True))
        print(
            f"Seattle: {now:.1f} s against {then:.1f} s at {RELEASE}, or {then / now:.2f} times as fast",
            flush=True,
        )

        measure(PYHOUSING, "demo", demo := folder / "demo")
        config, turns = yaml.safe_load((demo / "housing.yml").read_text()), []
        for _ in range(3):
            clean = seconds(demo, config)
            config["indices"]["bmn"]["min_holding_days"] = 200 + len(turns)
            turns.append((clean, seconds(demo, config, afresh=False)))
        print(
            "The demo: {:.1f} s, and {:.1f} s with one fit changed".format(
                *map(median, zip(*turns, strict=True))
            )
        )
