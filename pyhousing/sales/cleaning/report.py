"""The report's count of kept sales, their number and price over time, and the funnel."""

from collections.abc import Iterator

from pyhousing.core.report.panels import Chart, Finding, Measure, Panel
from pyhousing.core.report.source import Section, Source

_MOST_MONTHS = 480


def _kept(source: Source) -> Iterator[Finding]:
    for total, kept in source.rows(
        "select max(rows_left) as n, min(rows_left) from cleaning_funnel having n > 0"
    ):
        first, last = source.rows("select min(sale_date), max(sale_date) from sales")[0]
        yield Finding(f"{kept:,} of {total:,} sales were kept, from {first:%B %Y} to {last:%B %Y}.")


def _volume(source: Source) -> Iterator[Panel]:
    (n_months,) = source.column("select count(distinct sale_month) from sales")
    period = "month" if n_months <= _MOST_MONTHS else "year"
    table = source.table(f"""
        select date_trunc('{period}', sale_date)::date as period_start, '{period}' as period,
            count(*) as n_sales, median(price) as median_price
        from sales group by 1 order by 1
    """)
    yield Panel(
        "volume",
        f"Sales by {period}",
        "The median price also moves with the mix of homes that sold, so it is no price index.",
        table,
        Chart(
            "columns", "period_start", [Measure("Sales", "n_sales"), Measure("Median price", "median_price")]
        ),
    )


def _funnel(source: Source) -> Iterator[Panel]:
    table = source.table("""
        select if(step = 0, 'input', concat_ws(': ', replace(reason, '_', ' '), nullif(rule, 'exclude'))) as rule,
            rows_dropped, rows_left
        from cleaning_funnel where rows_dropped > 0 or (step = 0 and rows_left > 0) order by step
    """)
    measures = [Measure("Rows left", "rows_left"), Measure("Rows dropped", "rows_dropped")]
    note = "Each rule that dropped any rows, in order. The table excluded_sales lists those rows."
    yield Panel("funnel", "Cleaning", note, table, Chart("bars", "rule", measures))


SECTION = Section("data", [_kept], [_volume, _funnel])
