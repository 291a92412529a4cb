"""Mutation testing: how many small errors in the estimators' formulas change a result and fail no test?

Usage: python scripts/mutate.py [COUNT [SEED]]. It draws that many mutants, and takes some 7 core-seconds for each.

Each runs in a fork, with the module changed in memory. One that passes its subject's tests is then run on a draw of
each calibration case, to see whether it changes what would be published.
"""

import ast
import importlib.machinery
import os
import random
import signal
import sys
import time
from collections import Counter
from collections.abc import Iterator
from multiprocessing import Pool
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import pytest
import scipy.stats  # noqa: F401  Loaded once, for all the forks.

ROOT = Path(__file__).parents[1]
HEDONIC = "hedonic/test_inference hedonic/test_fit hedonic/test_bootstrap indices/test_wild"
INDICES = "indices/test_classic indices/test_values indices/test_wild"
SPATIAL = "spatial/test_inference spatial/test_estimators spatial/test_tables"
TRENDS = "indices/trends/test_precision indices/trends/test_routes"
# Each folder's estimators, and their tests with the quickest first.
SUBJECTS = {
    "hedonic": ("bootstrap box_cox fit moments partialled residuals robust sandwich solve", HEDONIC),
    "indices": ("classic paths resales", INDICES),
    "indices/trends": ("chain gibbs marginal model noise precision priors variances", TRENDS),
    "inference": ("__init__ concentration", f"{HEDONIC} {INDICES} {TRENDS}"),
    "ratios": (
        "chasing equity standards statistics trimming",
        "ratios/test_statistics ratios/test_equity ratios/test_chasing",
    ),
    "spatial": ("dependence error_process estimators impacts iv projected quality weights", SPATIAL),
    "submarkets": ("equations fit holdout mixture", "submarkets/test_fit"),
    "valuation": (
        "calibration cells comparables doubts fit forests history kernel kernel_fit margins model neighbors "
        "neighbors_fit places slopes support surroundings tilt trees trend/bordered trend/effects trend/fit "
        "trend/model trend/terms",
        "valuation/test_formulas valuation/test_estimators valuation/test_model",
    ),
}
SWAPS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.Pow: ast.Mult}
MOST_SECONDS = 120
Mutant = tuple[Path, int, str]


def changes(tree: ast.AST) -> Iterator[tuple[ast.AST, str, object]]:
    """Yield a node, one of its fields and a wrong value for that: an operator, a number in a formula or a root."""
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp | ast.AugAssign) and type(node.op) in SWAPS:
            yield node, "op", SWAPS[type(node.op)]()
            for side in (node.left, node.right) if isinstance(node, ast.BinOp) else ():
                if isinstance(side, ast.Constant) and type(side.value) in (int, float):
                    yield side, "value", side.value + 1
        elif isinstance(node, ast.Attribute) and node.attr == "sqrt":
            yield node, "attr", "cbrt"


def mutated(path: Path, number: int) -> tuple[ast.Module, str]:
    node, field, value = list(changes(tree := ast.parse(path.read_text())))[number]
    before = ast.unparse(node)
    setattr(node, field, value)
    return tree, f"{path.relative_to(ROOT)}:{node.lineno}: {before} -> {ast.unparse(node)}"


def in_a_fork(mutant: Mutant | None, task) -> int:
    if not (child := os.fork()):
        signal.alarm(MOST_SECONDS)
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        loader, plain = importlib.machinery.SourceFileLoader, importlib.machinery.SourceFileLoader.get_code
        if mutant:
            code = compile(mutated(*mutant[:2])[0], mutant[0], "exec")
            loader.get_code = lambda self, name: code if Path(self.path) == mutant[0] else plain(self, name)
        try:
            os._exit(int(task()))
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1]


def published() -> dict[str, np.ndarray]:
    from tests.calibration import published as through
    from tests.calibration.cases import CASES

    found, add = {}, through.Rows.add

    def record(self, part, **values):
        add(self, part, **values)
        table = self.parts[part][-1]
        # A sampler's other numbers move with any change to its path, rightly or wrongly.
        names = ["index_value", "conf_low", "conf_high"] if "sampled" in case else table.column_names
        if "sampled" not in case or part == "price_index":
            found.setdefault(case, []).extend(
                table[name].to_numpy() for name in names if table[name].type == "double"
            )

    through.Rows.add = record
    for case, (function, _) in CASES.items():  # noqa: B007
        function(np.random.default_rng(1))
    return {case: np.concatenate(values) for case, values in found.items()}


def differs(expected: Path) -> bool:
    with np.load(expected) as before:
        return any(
            not np.allclose(values, before[case], 0.02 if "sampled" in case else 0.01, 1e-4, equal_nan=True)
            for case, values in published().items()
        )


def fails(names: str, mutant: Mutant | None = None) -> bool:
    tests = [str(ROOT / "tests" / f"{name}.py") for name in names.split()]
    options = [
        "-x",
        "-q",
        "-m",
        "not slow",
        "--tb=no",
        "-p",
        "no:xdist",
        "--basetemp",
        f"{EXPECTED}.{os.getpid()}",
    ]
    return bool(in_a_fork(mutant, lambda: pytest.main([*options, *tests])))


def judge(mutant: Mutant) -> tuple[str, str]:
    if fails(mutant[2], mutant):
        verdict = "killed"
    else:
        verdict = "survived" if in_a_fork(mutant, lambda: differs(EXPECTED)) else "unseen"
    return verdict, mutated(*mutant[:2])[1]


EXPECTED = ROOT / ".pytest_cache" / "mutation" / "expected.npz"

if __name__ == "__main__":
    sys.path.insert(0, str(ROOT))
    count, seed = [*map(int, sys.argv[1:]), *[100, 1][len(sys.argv) - 1 :]]
    files = [
        (ROOT / "pyhousing" / folder / f"{name}.py", tests)
        for folder, (names, tests) in SUBJECTS.items()
        for name in names.split()
    ]
    mutants = [
        (path, i, tests) for path, tests in files for i, _ in enumerate(changes(ast.parse(path.read_text())))
    ]
    EXPECTED.parent.mkdir(parents=True, exist_ok=True)
    if in_a_fork(None, lambda: np.savez(EXPECTED, **published()) or 0):
        sys.exit("The calibration cases fail with no mutant.")
    verdicts, start = Counter[str](), time.monotonic()
    with Pool() as pool:
        if any(pool.map(fails, {tests for _, tests in files})):
            sys.exit("Some tests fail with no mutant.")
        for verdict, change in pool.imap_unordered(judge, random.Random(seed).sample(mutants, count)):
            verdicts[verdict] += 1
            print(verdict, change, flush=True)
    share = verdicts["survived"] / (verdicts["survived"] + verdicts["killed"])
    print(f"{count} of {len(mutants)} in {time.monotonic() - start:.0f} s: {dict(verdicts)}")
    print(f"{share:.1%} of those that matter survive")
