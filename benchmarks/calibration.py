"""How often each estimator's unflagged 95% intervals hold the truth, on synthetic data.

Usage: python benchmarks/calibration.py [SHARE [PATTERN]], for that share of the draws and the cases that match.
The cases are those of tests/calibration/cases/.
"""

import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.calibration.cases import CASES
from tests.calibration.coverage import coverages, draw


def row(name: str) -> str:
    draws, start = round(CASES[name][1] * float(sys.argv[1] if sys.argv[1:] else 1)), time.process_time()
    with threadpool_limits(1):
        found = coverages(draw(CASES[name][0], range(draws)))
    cells = []
    for kind, each in found.items():
        share = f" {100 * each.share:.1f} ± {100 * each.error:.1f}" if each.is_judged else ""
        flagged = f" ({each.flagged:.0%} flagged)" if each.flagged >= 0.005 else ""
        cells.append(f"{kind}{share}{flagged}{'' if each.covers(errors=0) else ' **out**'}")
    print(f"{name}: {time.process_time() - start:.0f} s", file=sys.stderr)
    return f"| {name} | {draws:,} | {'; '.join(cells)} |"


if __name__ == "__main__":
    print("| Case | Draws | Coverage, % |\n|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for line in pool.map(row, [name for name in CASES if re.search("".join(sys.argv[2:]), name)]):
            print(line, flush=True)
