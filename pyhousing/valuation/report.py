"""The homes tab: what homes are worth, how far to trust that, and one home's reasons."""

from collections.abc import Iterator
from typing import Any

from pyhousing.core.report import maps
from pyhousing.core.report.panels import Chart, Finding, Measure, Panel, cut
from pyhousing.core.report.sentences import amount, caveat, counted, signed
from pyhousing.core.report.source import Section, Source, remembered
from pyhousing.ratios.standards import LIMITS, PRB_LIMIT, price_bias
from pyhousing.ratios.statistics import Estimate

_MOST_HOMES = 400
_MOST_FITS, _MOST_SEGMENTS = 4, 3_000
_OWN, _PLACE = "list_contains($1, fit_name)", "list_position($1, fit_name)"
_LABELS = {"fit_name": "Valuation", "property_id": "Home"}
_TESTED = "valuation_evaluation where model = 'valuation' and sample = 'all'"


@remembered
def _valuations(source: Source) -> list[str]:
    return source.column(
        "select fit_name from fits where section = 'valuations' and status != 'failed' order by n_obs desc, 1"
    )


def _shown(source: Source) -> list[str]:
    return _valuations(source)[:_MOST_FITS]


def _worth(source: Source) -> Iterator[Finding]:
    query = """
        select quantile_cont(value, [0.25, 0.5, 0.75]), count(value), count(value) filter (flag is not null),
            count(*) - count(value), max(valued_period)
        from property_values where fit_name = ? having count(value) > 0
    """
    for name in _shown(source)[:1]:
        for (low, middle, high), n_valued, n_doubtful, n_unvalued, month in source.rows(query, name):
            yield Finding(
                f"The typical home is worth {amount(middle)} in {month:%B %Y}.",
                f"Valuation {name}: {counted(n_valued, 'home')}"
                + f", {n_doubtful:,} of them with a doubtful value" * bool(n_doubtful)
                + f", and {n_unvalued:,} more with none" * bool(n_unvalued),
                n_doubtful > n_valued / 2,
            )
            yield Finding(f"The middle half of homes are worth {amount(low)} to {amount(high)}.")


def _accuracy(source: Source) -> Iterator[Finding]:
    query = f"select n_sales, median_error, coverage from {_TESTED} and breakdown = 'all' and fit_name = ?"
    for name in _shown(source)[:1]:
        if not (found := source.rows(query, name)):
            yield Finding(
                "These values were not tested on later sales. “evaluate: true” in a valuation asks for that."
            )
        for n_sales, error, coverage in found:
            held = "" if coverage is None else f" The 95% intervals held {coverage:.0%} of the prices."
            yield Finding(
                f"Half of the values made before a sale were within {error:.1%} of its price.{held}",
                f"Valuation {name}, tested on {counted(n_sales, 'sale')}",
            )


def _fairness(source: Source) -> Iterator[Finding]:
    query = f"""
        select prb, coalesce(prb_low, 'nan'), coalesce(prb_high, 'nan'), prd from {_TESTED}
        and breakdown = 'all' and fit_name = ? and prb is not null and prd is not null
    """
    for name in _shown(source):
        for prb, low, high, prd in source.rows(query, name):
            verdict = "has little bias between cheap and expensive homes"
            if bias := price_bias(Estimate(prb, low, high)):
                verb = "over-values" if bias.is_sure else "may over-value"
                verdict = f"{verb} {bias.overvalued} homes against {bias.others} ones"
            yield Finding(
                f"The model {verdict}: "
                f"for a home worth twice as much, its value against its price moves by {signed(prb)}.",
                f"Valuation {name}: PRB {prb:.3f} and PRD {prd:.3f}, "
                f"where assessors ask for within {PRB_LIMIT} and under {LIMITS['prd'].high}",
                bool(bias),
            )


def _home_sentence(home: tuple[Any, ...]) -> str:
    _, name, segment, month, value, low, high, sold_on, price, flag = home
    span = "no interval" if low is None or high is None else f"{amount(low)} to {amount(high)}"
    where = f", in {segment}," * (segment != "all")
    last = f"It last sold for {price:,.0f} in {sold_on:%B %Y}." if sold_on else "It has not sold."
    return f"Home {name}{where} is worth {amount(value)} in {month:%B %Y} ({span}).{caveat(flag)} {last}"


def _one_home(source: Source) -> Iterator[Panel]:
    if not (names := _shown(source)):
        return
    # By a hash, so that the sample is fair and stays much the same from run to run.
    sample = f"""
        select fit_name, unnest(min_by(property_id, hash(property_id), {_MOST_HOMES // len(names)})) as property_id
        from property_values where {_OWN} and value is not null group by fit_name
    """
    query = f"""
        select fit_name, property_id, segment, valued_period, value, value_low, value_high, last_sale_date,
            last_price, flag
        from property_values semi join ({sample}) using (fit_name, property_id)
        order by {_PLACE}, flag is not null, property_id
    """
    homes = source.table(query, names)
    if not homes.rows:
        return
    (total,) = source.column(f"select count(value) from property_values where {_OWN}", names)
    yield Panel(
        "home",
        "One home",
        "The interval is for the price that it would fetch, 95 times in 100. To look up any other home, run "
        "“pyhousing value property_id=ID”, or find it in the table property_values.",
        homes,
        picks=["fit_name", "property_id"],
        captions=[(home[:2], _home_sentence(home)) for home in homes.rows],
        labels=_LABELS,
        cuts=cut(len(homes.rows), total, "valued homes, a random sample,", "property_values")
        + cut(len(names), len(_valuations(source)), "valuations", "property_values"),
        is_wide=True,
    )
    chosen = """
        (select unnest($1) as fit_name, unnest($2) as property_id, unnest($3) as value,
            unnest($4::double[]) as value_low, unnest($5::double[]) as value_high) as chosen
        using (fit_name, property_id)
    """
    keys = [[home[at] for home in homes.rows] for at in (0, 1, 4, 5, 6)]
    query = f"""
        select fit_name, property_id, concat_ws(': ', part, feature_value) as part, round(amount, 2) as amount,
            factor - 1 as effect
        from value_parts semi join {chosen} order by fit_name, property_id, step
    """
    yield Panel(
        "parts",
        "What its value is made of",
        "Market is a typical home. Place, the home's last sale (history) and each feature add to that or take away.",
        source.table(query, *keys),
        Chart("waterfall", "part", [Measure("Value", "amount")]),
        changes="effect",
        follows="home",
    )
    query = f"""
        select fit_name, property_id, sold_property_id as comparable, sale_date, price, adjusted_price,
            gross_adjustment, try_cast(distance as bigint) as distance, value, value_low, value_high
        from comparable_sales inner join {chosen} order by fit_name, property_id, rank
    """
    measures = [Measure("Adjusted price", "adjusted_price"), Measure("Price paid", "price")]
    yield Panel(
        "comparables",
        "Its comparable sales",
        "Prices are adjusted for the differences in date, place and features. "
        "The line is this home's value, in its 95% interval. Distances are in metres, or the unit of x and y.",
        source.table(query, *keys),
        Chart("dots", "comparable", measures, reference=Measure("Value", "value", "value_low", "value_high")),
        shares="gross_adjustment",
        follows="home",
    )


def _value_map(source: Source) -> Iterator[Panel]:
    if not _shown(source):
        return
    name = _shown(source)[0]
    fits = source.column("select distinct fit_name from index_segments order by fit_name != ?, 1", name)
    fit, found = next(((fit, found) for fit in fits if (found := maps.places(source, fit))), (None, None))
    if not found:
        return
    if fit == name:
        by_place, *parameters = maps.segments_by_place(name, found[0])
        key, whose = "segment", ""
    else:
        # The places are another fit's, so only a sale tells where a home is.
        place = maps.label_of(source, found[0])
        by_place = f"select sale_id as last_sale_id, min({place}) as place from sales group by 1"
        key, whose, parameters = "last_sale_id", " of homes that have sold", []
    query = f"""
        select place, median(value) as median_value, count(*) as n_homes,
            if(count(flag) > count(*) / 2, 'mostly_doubtful_values', null) as flag
        from ({by_place}) inner join property_values using ({key})
        where fit_name = ? and value is not null group by place order by place
    """
    table, cuts = source.first(_MOST_SEGMENTS, "places", "property_values", query, *parameters, name)
    yield Panel(
        "value_map",
        "What homes are worth",
        f"The median value{whose}, by valuation {name}. {maps.NOTE}",
        table,
        Chart("map", "place", [Measure("Median value", "median_value")], shapes=found[1]),
        labels={"place": found[0]},
        cuts=cuts,
    )


def _tests(source: Source) -> Iterator[Panel]:
    if not (names := _shown(source)):
        return
    query = f"""
        select fit_name, case subset when '01' then '1, cheapest' when '10' then '10, most expensive'
                else ltrim(subset, '0') end as price_tenth,
            median_ratio - 1 as gap, median_ratio_low - 1 as gap_low, median_ratio_high - 1 as gap_high, n_sales,
            flag
        from {_TESTED} and breakdown = 'price_decile' and {_OWN} order by {_PLACE}, subset
    """
    yield Panel(
        "fairness",
        "Are cheap and expensive homes valued alike?",
        "The median gap of value over price in each tenth of sales, with 95% intervals. Even a fair model slopes "
        "a little, as the cheapest sales include bargains.",
        source.table(query, names),
        Chart("dots", "price_tenth", [Measure("Value over price", "gap", "gap_low", "gap_high")]),
        picks=["fit_name"],
        changes="gap gap_low gap_high",
        labels=_LABELS | {"gap": "Value over price"},
    )
    query = f"""
        select fit_name, sample, model, n_sales, median_error, within_10_percent, within_20_percent, coverage,
            cod, prd, prb
        from valuation_evaluation where breakdown = 'all' and {_OWN} order by {_PLACE}, sample, median_error
    """
    yield Panel(
        "accuracy",
        "Tested on later sales",
        "Each sale was valued from earlier ones, beside two baselines: a regression, and the home's last price moved "
        "with the market. Resales are the sales that all three can value.",
        source.table(query, names),
        picks=["fit_name"],
        shares="median_error within_10_percent within_20_percent coverage",
        labels=_LABELS | {name: name.upper() for name in ("cod", "prd", "prb")},
        is_wide=True,
    )


SECTION = Section("homes", [_worth, _accuracy, _fairness], [_one_home, _value_map, _tests])
