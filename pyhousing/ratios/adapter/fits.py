"""The model that makes the ratio studies."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import OVERALL, Result
from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation, as_sql, columns
from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Ints
from pyhousing.numerics.codes import decile_codes, rows_by_code
from pyhousing.ratios.adapter.accounting import account_for_sales, pass_on_roll_messages
from pyhousing.ratios.adapter.groups import Group
from pyhousing.ratios.adapter.messages import describe, lopsided_trimming
from pyhousing.ratios.adapter.moving import index_draws
from pyhousing.ratios.adapter.sample import Sample, Tables, read_sample
from pyhousing.ratios.adapter.tests import TESTS, add_tests
from pyhousing.ratios.plan import DECILES, WHOLE, RatioPlan
from pyhousing.ratios.statistics import STATISTICS, RatioStudy, market_value

RATIO_PARTS = {
    "ratios": columns(
        text=" ".join(["breakdown subset flag", *(f"{name}_verdict" for name in STATISTICS)]),
        int="n_sales n_trimmed",
        float=" ".join(["median_price", *RatioStudy().columns()]),
    ),
    "tests": TESTS,
    "sales": columns(int="_position value_decile", bool="is_trimmed"),
}


def ratio_fits(
    connection: Connection, fits: list[RatioPlan], sales: Relation, roll: Relation, moves: Relation
) -> Relation:
    tables = Tables(connection, as_sql(sales), as_sql(roll), as_sql(moves))
    return run_fits(connection, fits, RATIO_PARTS, partial(_estimate, tables))


def _estimate(tables: Tables, fit: RatioPlan, result: Result) -> None:
    pass_on_roll_messages(tables, fit, result)
    draws = index_draws(tables, fit, result)
    sample = read_sample(tables, fit, account_for_sales(tables, fit, result), draws)
    whole = Group.of(sample, WHOLE, OVERALL, np.arange(len(sample.sales)), fit.settings.trim)
    if not len(whole.kept):
        raise FitError("`trim` leaves no sale. It counts interquartile ranges, so use 1.5 or 3.")
    deciles, is_trimmed = _deciles(sample, whole), np.ones(len(sample.sales), bool)
    is_trimmed[whole.kept] = False
    if warning := lopsided_trimming(whole, deciles, is_trimmed):
        result.warnings.append(warning)
        whole = replace(whole, flag="lopsided_trim")
    groups, result.n_obs, failed_test = [whole], len(whole.kept), None
    # Only the whole is compared with and without the flagged sales.
    if not fit.sensitivity_of:
        result.add("sales", _position=sample.sales.position, value_decile=deciles + 1, is_trimmed=is_trimmed)
        groups += _breakdowns(sample, deciles, fit.settings.trim)
        describe(fit, sample, groups, result)
        failed_test = add_tests(tables, fit, sample, groups, result)
    rows = [group.row(whole, failed_test) for group in groups]
    result.add("ratios", **{name: [row[name] for row in rows] for name in rows[0]})


def _deciles(sample: Sample, whole: Group) -> Ints:
    """Return each sale's tenth by its worth, from 0."""
    worth = market_value(sample.sales.value, sample.sales.price, whole.study.median_ratio.value)
    return decile_codes(worth)


def _breakdowns(sample: Sample, deciles: Ints, trim: float | None) -> Iterator[Group]:
    tenths = deciles, [f"{number:02}" for number in range(1, 11)]
    for name, (codes, labels) in ({DECILES: tenths} | sample.groups).items():
        for label, rows in zip(labels, rows_by_code(codes, len(labels)), strict=True):
            if len(rows):
                yield Group.of(sample, name, label, rows, trim)
