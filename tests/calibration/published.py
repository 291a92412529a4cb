"""Fitting arrays through the product's own adapters, without dbt, and reading the rows that it would publish."""

from types import SimpleNamespace

import duckdb
import numpy as np
import pyarrow as pa
from pydantic import TypeAdapter
from scipy.spatial import KDTree

from pyhousing.core.results import OVERALL, SHARED_PARTS, Result
from pyhousing.hedonic.adapter.prepared import PERIOD, SalesBySegment
from pyhousing.hedonic.adapter.rows import report_terms
from pyhousing.hedonic.design import Design, Factor, Key, Variable
from pyhousing.hedonic.fit import fit_hedonic
from pyhousing.indices.adapter import repeat_sales, simple, time_dummies
from pyhousing.indices.adapter.aggregates import Aggregates
from pyhousing.indices.adapter.calendar import Calendar
from pyhousing.indices.adapter.market import Market
from pyhousing.indices.adapter.rows import INDEX_PARTS, IndexRows
from pyhousing.indices.adapter.simple import estimate_medians
from pyhousing.indices.adapter.spar import estimate_ratios
from pyhousing.indices.adapter.trends import TREND_PARTS
from pyhousing.indices.adapter.values import Values
from pyhousing.indices.aggregation import Weights
from pyhousing.indices.config import AnyIndex
from pyhousing.indices.plan import Presentation
from pyhousing.numerics.periods import MONTHS
from pyhousing.sales.coordinates import Coordinates
from pyhousing.sales.scope import Scope
from pyhousing.schools.config import Schools
from pyhousing.spatial.adapter import fits as spatial_fits
from pyhousing.spatial.adapter.rows import SPATIAL_PARTS
from pyhousing.spatial.config import Spatial
from pyhousing.spatial.plan import plan_spatial
from pyhousing.spatial.weights import Neighbours
from pyhousing.submarkets.adapter.rows import SUBMARKET_PARTS, add_equations, add_selection
from pyhousing.submarkets.fit import find_submarkets
from pyhousing.valuation.adapter.indices import add_indices

PARTS = SHARED_PARTS | INDEX_PARTS | TREND_PARTS | SPATIAL_PARTS | SUBMARKET_PARTS
INDEX = TypeAdapter(AnyIndex)
# Opening one for each town would take a fifth of a spatial draw.
_DATABASE = duckdb.connect(config={"threads": 1})


class Rows(Result):
    def __init__(self):
        super().__init__("fit", PARTS, n_obs=1)

    def __getitem__(self, part):
        table = pa.concat_tables(self.parts[part])
        return SimpleNamespace(**{name: table[name].to_numpy() for name in table.column_names})

    def term(self, name, part="coefficients"):
        found = self[part]
        return SimpleNamespace(**{key: values[found.term == name] for key, values in vars(found).items()})

    @property
    def statistics(self):
        return dict(zip(self["statistics"].statistic, self["statistics"].value, strict=True))


def regression(y, x, group=None, clusters=(), errors=None, weights=None, period=None, absorbed=(), **options):
    """Return a design and its batches, demeaned as SQL would."""
    codes, weight = (
        np.zeros(len(y), int) if group is None else group,
        np.ones(len(y)) if weights is None else weights,
    )
    totals, dense = np.bincount(codes, weight), np.column_stack([x, y])
    means = np.column_stack([np.bincount(codes, weight * column) / totals for column in dense.T])
    batch = {"outcome": y, "size": totals[codes], "dense": dense - means[codes]}
    batch |= {} if weights is None else {"weight": weights}

    def key(values):
        batch[name := f"k_{len(batch)}"] = values
        return Key(name, values.max() + 1)

    crossed = (
        [np.unique(np.column_stack(clusters), axis=0, return_inverse=True)[1].ravel()]
        if len(clusters) > 1
        else []
    )
    keys, within = [*map(key, [*clusters, *crossed])], None if group is None else key(group)
    labels = [] if period is None else [f"{2000 + each}-01-01" for each in range(period.max() + 1)]
    design = Design(
        [Variable(f"x{i}", mean) for i, mean in enumerate(means[0, :-1])],
        periods=None if period is None else Factor(PERIOD, key(period).column, labels),
        within=within,
        absorbed=[*map(key, absorbed)],
        group=within,
        cluster=keys[0] if keys else None,
        more_clusters=keys[1:],
        errors=errors or ("cluster" if keys else "iid"),
        outcome_mean=means[0, -1],
        **options,
    )
    return design, [batch].__iter__


def hedonic(*arguments, **options):
    (design, batches), rows = regression(*arguments, **options), Rows()
    plan = SimpleNamespace(errors=design.errors, bootstrap=design.bootstrap, period_key=None)
    report_terms(plan, SalesBySegment(*np.zeros((3, 1), int)), 0, OVERALL, fit_hedonic(design, batches), rows)
    return rows


def time_dummy_index(*arguments, period, with_errors=False, **options):
    (design, batches), rows = regression(*arguments, period=period, **options), Rows()
    calendar = Calendar("year", 2000, period.max() + 1)
    found = time_dummies.time_dummies_of(design, fit_hedonic(design, batches), calendar, None)
    index = IndexRows(rows, calendar, "n_sales", None, Presentation(with_errors=with_errors))
    time_dummies.add_index(index, SimpleNamespace(errors=design.errors), OVERALL, found)
    index.finish()
    return rows


def official_index(y, x, period, group=None, **settings):
    fit = INDEX.validate_python(settings | ({} if group is None else {"group": "group"}))
    clusters = [group] * (fit.errors == "cluster")
    (design, batches), rows = regression(y, x, group, clusters, fit.errors, period=period), Rows()
    calendar = Calendar("year", 2000, period.max() + 1)
    index = IndexRows(rows, calendar, "n_sales", None)
    time_dummies.add_index(
        index, fit, OVERALL, time_dummies.official_index(fit, design, batches, calendar, None)
    )
    index.finish()
    return rows


def pair_index(
    pairs, n_periods, elements=None, with_values=False, shares=None, with_errors=False, **settings
):
    elements = np.empty((1, 0), int) if elements is None else elements
    fit = INDEX.validate_python(settings | {"by": list("ab")[: elements.shape[1]]})
    calendar, segments, rows = (
        Calendar("quarter", 8000, n_periods),
        [f"s{i}" for i in range(len(elements))],
        Rows(),
    )
    labels = [[str(each) for each in range(column.max() + 1)] for column in elements.T]
    market = Market(pairs, calendar, segments, labels, elements, np.arange(len(pairs)), np.empty(0))
    values = Values(calendar, segments, pairs, np.ones(len(pairs), bool)) if with_values else None
    aggregates = None
    if shares is not None:
        by_values = {name: list(map(str, own)) for name, own in zip(segments, elements, strict=True)}
        aggregates = Aggregates(calendar, fit.by, [[], ["a"]], by_values, Weights(shares[None], None))
    index = IndexRows(
        rows,
        calendar,
        "n_pairs",
        values,
        Presentation(base_year=fit.base_year, with_errors=with_errors),
        fit.by,
        aggregates,
    )
    repeat_sales.estimate_index(fit, None, market, index, rows)
    return rows


def simple_index(cells, period="quarter", n_rounds=0, robust=False, changes=None):
    """A median index of one segment or, with rounds of appraisals, a SPAR index."""
    appraisals = [SimpleNamespace(name=f"round_{number}") for number in range(n_rounds)]
    fit = SimpleNamespace(
        period=period, months=MONTHS[period], outcome_text="ln(price)", appraisals=appraisals, robust=robust
    )
    rows = Rows()
    calendar, estimates = (
        estimate_ratios(fit, cells, changes, [OVERALL], rows)
        if n_rounds
        else estimate_medians(fit, cells, 1, rows)
    )
    index = IndexRows(rows, calendar, "n_sales")
    for found in estimates:
        simple.add_index(index, OVERALL, found, None)
    index.finish()
    return rows


class Town:
    """Stands for the tables that SQL prepares for a spatial fit."""

    levels = SimpleNamespace(blocks=lambda _: [])

    def __init__(self, neighbours, previous=None, **sales):
        self._neighbours, self._previous = neighbours, previous
        self._connection = _DATABASE.cursor()
        self._connection.register(
            "sales",
            pa.table(
                {"x": sales["outcome"] * 0, "sale_date": np.zeros(len(sales["outcome"]), "M8[D]"), **sales}
            ),
        )

    def fit(self, **settings):
        types = {name: kind for name, kind, *_ in self._connection.sql("describe sales").fetchall()}
        schools = Schools(elementary={"zone_column": "zone", "quality_column": "quality"})
        place = Coordinates(east="x", north="x", in_degrees=False)
        scope = Scope(self._connection, types)
        context = SimpleNamespace(scope=scope, coordinates=place, sections={"schools": schools})
        plan = plan_spatial("fit", Spatial(outcome="outcome", **settings), context)
        spatial_fits._estimate(self, plan, rows := Rows())
        return rows

    def columns(self, fit):
        values = [fit.outcome, *(each.sql for each in fit.variables)]
        values += [f"dense_rank() over (order by {key.sql}) - 1" for key in fit.coded]
        named = ", ".join(f"{sql} as {name}" for sql, name in zip(values, fit.columns(), strict=True))
        found = self._connection.sql(
            f"select {named} from (select *, row_number() over () as n from sales) order by n"
        )
        return found.fetchnumpy() | ({} if self._previous is None else {"previous_point": self._previous})

    def n_missing(self, _):
        return 0

    def neighbours(self, *_):
        return self._neighbours


def nearest(xy, k=5):
    distance, index = KDTree(xy).query(xy, k + 1)
    return Neighbours(index[:, 1:], distance[:, 1:])


def submarkets(sample, counts, settings):
    found, rows = find_submarkets(sample, counts, settings), Rows()
    add_equations(sample, found, ["intercept", *(f"x{i}" for i in range(sample.regressors.shape[1]))], rows)
    add_selection(found, sample.area is not None, rows)
    return rows


def valuation_indices(trend):
    rows, description = Rows(), SimpleNamespace(by=[SimpleNamespace(name="area")])
    labels = [[f"area {number}" for number in range(trend.sales.groups.max() + 1)]]
    add_indices(rows, SimpleNamespace(description=description, registration_days=0), labels, trend)
    return rows["price_index"]
