"""The model that checks every fit on a sample of its sales."""

from collections.abc import Sequence
from dataclasses import dataclass

import duckdb
import numpy as np
import pyarrow as pa

from pyhousing.core.fitting import one_model_at_a_time
from pyhousing.core.plan import Fit
from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.subject import Subject
from pyhousing.core.tables import Relation, as_sql, columns, read_arrays
from pyhousing.inference import critical_value
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.periods import MONTHS
from pyhousing.running.checks.checker import LEAKS, Checker
from pyhousing.running.checks.opinions import Check, Control, IndexedSales, warning
from pyhousing.sales.plan import SalesPlan, columns_read
from pyhousing.sales.profiling.backfit import Term
from pyhousing.sales.profiling.drawing import DRAWN, PRICES, drawn_sample
from pyhousing.sales.profiling.sample import Resales, joint_codes
from pyhousing.sales.profiling.spans import time_spans

_SCHEMA = columns(text="fit_name check_name detail warning", bool="passed", int="place")


def int_checks(
    connection: Connection, fits: Sequence[Fit], plan: SalesPlan, sales: Relation, indices: Relation
) -> Relation:
    """Return a row for each fit and check. `indices` has every index's values as today's sales give them."""
    by_filter: dict[str, list[Subject]] = {}
    for subject in filter(None, (fit.subject() for fit in fits)):
        by_filter.setdefault(subject.where, []).append(subject)
    rows = []
    with one_model_at_a_time():
        for where, subjects in by_filter.items():
            found = _check(connection, subjects, plan, f"from {as_sql(sales)} where {where}", as_sql(indices))
            rows += [
                (name, check.name, check.detail, warning(checks), check.passed, place)
                for subject, checks in zip(subjects, found, strict=True)
                for name in subject.names
                for place, check in enumerate(checks)
            ]
    records = [dict(zip(_SCHEMA.names, row, strict=True)) for row in rows]
    return connection.from_arrow(pa.Table.from_pylist(records, _SCHEMA))


def _check(
    connection: Connection, subjects: list[Subject], plan: SalesPlan, rows: str, indices: str
) -> list[list[Check]]:
    """Return each subject's checks, on one sample of the `rows` query."""
    indexed = [each for each in subjects if each.period]
    needed = (sql for each in indexed for sql in (each.outcome, each.segment, *each.numbers, *each.classes))
    values = list(dict.fromkeys(needed))
    # A failed statement would end the transaction that dbt runs this model in.
    try:
        with connection.cursor() as own, drawn_sample(own, rows, "home", values) as sample:
            checker = Checker(sample, Resales.of(sample, [sample.columns["property_id"]]))
            each_subject = _SubjectChecker(own, checker, plan, indices, values)
            return [each_subject.checks(subject) for subject in subjects]
    except (duckdb.ConversionException, duckdb.OutOfRangeException, duckdb.InvalidInputException):
        if len(subjects) > 1:
            return [checks for each in subjects for checks in _check(connection, [each], plan, rows, indices)]
        return [[Check(LEAKS, None, "Its expressions cannot be computed for every sale.")]]


@dataclass(frozen=True)
class _SubjectChecker:
    connection: Connection
    checker: Checker
    plan: SalesPlan
    indices: str
    # The expressions that were drawn with the sample.
    values: list[str]

    def checks(self, subject: Subject) -> list[Check]:
        terms = [*subject.numbers, *subject.classes, *subject.by]
        read = list(dict.fromkeys(name for sql in terms for name in self._columns(sql)))
        # A fit of something else, such as the days on the market, may well control for the price.
        if set(PRICES).isdisjoint(columns_read(subject.outcome, self.plan)):
            found, read = [Check(LEAKS, None, "Its outcome is not made from the price.")], []
        else:
            found = self.checker.leak_checks(read)
        return found + (self._second_opinions(subject, read) if subject.period else [])

    def _columns(self, sql: str) -> tuple[str, ...]:
        return self.checker.columns_in(sql, self.plan.numbers.get("floor_area", ""))

    def _value(self, sql: str) -> str:
        return f"_value_{self.values.index(sql)}"

    def _second_opinions(self, subject: Subject, read: list[str]) -> list[Check]:
        assert subject.period
        numbers = [f"{self._value(sql)}::double" for sql in subject.numbers]
        codes = [f"hash({self._value(sql)}) >> 12" for sql in (subject.segment, *subject.classes)]
        terms = "".join(f", ({sql})::double as term_{i}" for i, sql in enumerate([*codes, *numbers]))
        found = read_arrays(
            self.connection,
            f"""
            select {self._value(subject.outcome)}::double as outcome,
                indices.log_index, indices.level_width, indices.step_width{terms}
            from {DRAWN} as drawn left join {self.indices} as indices
                on indices.fit_name = {literal(subject.names[0])} and indices.segment = {self._value(subject.segment)}
                and indices.period_start = date_trunc('{subject.period}', drawn.sale_date)
            order by drawn.rowid
            """,
        )
        rows, sample = np.isfinite(found["outcome"] + found["log_index"]), self.checker.sample
        if not rows.any():
            return []
        outcome, level, level_width, step_width, segment, *values = (each[rows] for each in found.values())
        held = [Term(codes=joint_codes(own)) for own in values[: len(subject.classes)]]
        held += map(Term.of_numbers, values[len(held) :])
        controls = list(map(Control, held, map(self._columns, [*subject.classes, *subject.numbers])))
        months, segment = MONTHS[subject.period], joint_codes(segment)
        span = time_spans(sample.month[rows], months)
        variances = _index_variances(span, segment, sample.month[rows] // months, level_width, step_width)
        index = IndexedSales(
            sample.day[rows], span, segment, outcome, level, variances, controls, subject.is_from_resales
        )
        return self.checker.second_opinions(index, rows, read)


def _index_variances(
    span: Ints, segment: Ints, period: Ints, level_width: Floats, step_width: Floats
) -> Floats:
    """Return roughly the variance of an index's change between each two spans, from its published intervals.

    The widths are those of each sale's index value and of its change on the period before. Each period has an error
    of its own, which a span averages out, and errors can also pile up from the base, as in a chained index.
    """
    of_level, of_step = (np.nan_to_num([level_width, step_width]) / (2 * critical_value(np.inf))) ** 2
    n_sales, cell = np.bincount(span), joint_codes(segment, period)
    of_period = np.where(of_step > 0, of_step, of_level) / 2
    own = np.bincount(span, np.bincount(cell)[cell] * of_period) / n_sales**2
    piled = np.bincount(span, of_level * np.bincount(segment)[segment] / len(segment)) / n_sales
    return np.maximum(own[:, None] + own, np.abs(piled[:, None] - piled))
