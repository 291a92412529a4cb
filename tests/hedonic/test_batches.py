"""However a fit's rows reach the solver, the result is the same."""

from types import SimpleNamespace

import duckdb
import numpy as np
import pyarrow as pa
import pytest

from pyhousing.hedonic.adapter import batches
from pyhousing.hedonic.design import Design, Key, Variable
from pyhousing.hedonic.fit import fit_hedonic
from pyhousing.numerics import codes

SIZES = np.array([300, 0, 200, 150_000, 40])
FIT = SimpleNamespace(
    name="f",
    by=["a"],
    variables=["x"],
    is_pairwise=False,
    weights=None,
    effects=[0],
    columns=lambda: ["y", "x_0", "k_0"],
)
DESIGN = Design([Variable("x")], cluster=Key("k_0", 99), errors="cluster")


@pytest.mark.parametrize(("kept_cells", "threads"), [(10**7, 1), (4000, 5)])
def test_each_segment_gets_the_textbooks_clustered_error(monkeypatch, kept_cells, threads):
    monkeypatch.setattr(batches, "_KEPT_CELLS", kept_cells)
    random = np.random.default_rng(threads)
    segment = random.permutation(np.repeat(np.arange(len(SIZES)), SIZES))
    (x, y), cluster = random.normal(size=(2, len(segment))), random.integers(99, size=len(segment))
    with duckdb.connect(config={"threads": threads}) as connection:
        connection.register("given", pa.table({"x_0": x, "y": y, "k_0": cluster, "segment_number": segment}))
        connection.execute("create table demeaned as select *, y as outcome, 'f' as fit_name from given")
        for number, passes in enumerate(batches.batches_by_segment(connection, "demeaned", FIT, SIZES)):
            own, n = segment == number, SIZES[number]
            assert sum(len(batch["outcome"]) for batch in passes()) == n
            for one, again in zip(passes(), passes(), strict=True):
                assert np.array_equal(one["dense"], again["dense"])
            if n:
                regressors = np.column_stack([np.ones(n), x[own]])
                influence = np.linalg.pinv(regressors)
                residuals = y[own] - regressors @ (influence @ y[own])
                scores, g = np.bincount(cluster[own], influence[1] * residuals), len(set(cluster[own]))
                expected = np.sqrt(scores @ scores * g / (g - 1) * (n - 1) / (n - 2))
                assert fit_hedonic(DESIGN, passes, threads).coefficients.std_error[1] == pytest.approx(
                    expected, rel=1e-9
                )
    assert number == len(SIZES) - 1


@pytest.mark.parametrize("dense_cells", [0, 100])
def test_totals_equal_a_table_of_sums(monkeypatch, dense_cells):
    monkeypatch.setattr(codes, "_DENSE_CELLS", dense_cells)
    random, totals, expected = np.random.default_rng(1), codes.Totals(7, 5), np.zeros((7, 5))
    for size in (10, 3_000_000, 10):
        rows, columns, values = (
            random.integers(7, size=size),
            random.integers(5, size=size),
            random.random(size),
        )
        totals.add(rows, columns, values)
        expected += np.histogram2d(rows, columns, (range(8), range(6)), weights=values)[0]
    assert totals.matrix().toarray() == pytest.approx(expected)
