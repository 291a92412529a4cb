"""The market tab's prices in money, and its numbers of sales."""

from collections.abc import Iterator

from pyhousing.core.report.panels import Chart, Finding, Measure, Panel
from pyhousing.core.report.sentences import amount, caveat, counted
from pyhousing.core.report.source import Source
from pyhousing.indices.report import choice
from pyhousing.indices.report.choice import INDEX_LABEL, PLACE

# Each is on the page three times: as a typical price, as a median and as a number of sales.
_MOST_PERIODS = 10_000
# A scale from sales outside the base is no reason for doubt.
_PRICES = """(
    select market_prices.* replace (nullif(market_prices.flag, 'no_base_sales') as flag), period, is_provisional
    from market_prices inner join price_indices using (fit_name, segment, period_start)
)"""
_BUSIEST = f"{_PRICES} semi join {choice.busiest('market_prices', 'n_sales')} using (fit_name, segment)"
_ORDER = f"order by {PLACE}, segment != 'all', segment"


def typical_home(source: Source) -> Iterator[Finding]:
    """Give the typical price: the latest unflagged one, unless that is over a year old."""
    if not (index := choice.headline(source)):
        return
    query = f"""
        select period_start, flag, is_provisional, n_sales, median_price,
            typical_price, typical_price_low, typical_price_high
        from {_PRICES} where fit_name = ? and segment = 'all' and typical_price is not null
        qualify period_start >= max(period_start) over () - interval 1 year
        order by flag is not null, period_start desc limit 1
    """
    for start, flag, is_provisional, n_sales, median, typical, low, high in source.rows(query, index.name):
        interval = f" ({amount(low)} to {amount(high)})" if low and high else ""
        lead = "A typical home cost" if index.prices == "Prices" else f"{index.prices} were typically"
        text = f"{lead} {amount(typical)} in {index.when(start)}{interval}"
        if n_sales:
            text += f"; the median of {counted(n_sales, 'sale')} was {amount(median)}"
        yield Finding(f"{text}.{caveat(flag, is_provisional)}", index.basis, bool(flag or is_provisional))


def prices_and_volumes(source: Source) -> Iterator[Panel]:
    if not (indices := choice.shown(source)):
        return
    quotas, names = choice.segment_quotas(indices, _MOST_PERIODS), [index.name for index in indices]
    parameters = names, [quotas[name] for name in names]
    query = f"""
        select fit_name, segment, unnest(['Typical price', 'Median price']) as measure, period_start, period,
            unnest([typical_price, median_price]) as price, unnest([typical_price_low, null]) as price_low,
            unnest([typical_price_high, null]) as price_high, unnest([flag, null]) as flag, is_provisional
        from {_BUSIEST} {_ORDER}, measure desc, period_start
    """
    yield Panel(
        "money",
        "What a home costs",
        "The typical price follows the index, from the geometric mean price in its base. The median also moves with "
        "the kinds of homes sold. The band is a 95% interval.",
        source.table(query, *parameters),
        Chart(
            "lines", "period_start", [Measure("Price", "price", "price_low", "price_high")], series="measure"
        ),
        picks=["fit_name", "segment"],
        captions=[
            ([index.name], f"{index.prices.rstrip(',')}.") for index in indices if index.prices != "Prices"
        ],
        labels=INDEX_LABEL,
        cuts=choice.index_cuts(source, "market_prices", quotas),
    )
    query = f"""
        select fit_name, segment, period_start, period, n_sales, is_provisional
        from {_BUSIEST} {_ORDER}, period_start
    """
    yield Panel(
        "sold",
        "Homes sold",
        "The sales behind the prices, for the same index and segment. Pale bars are provisional.",
        source.table(query, *parameters),
        Chart("columns", "period_start", [Measure("Sales", "n_sales")]),
        follows="money",
    )
