"""The demo's results beside the synthetic city's truth."""

import math
from pathlib import Path

import duckdb

from pyhousing.reading.files import path_literal


def headlines(warehouse: Path, folder: Path) -> list[str]:
    """Return the lines that `pyhousing demo` prints, from its warehouse and the truth files in `folder`."""
    with duckdb.connect(warehouse, read_only=True) as connection:
        indices, coefficients, submarkets = (
            f"read_csv({path_literal(str(folder / f'truth_{name}.csv'))})"
            for name in ("indices", "coefficients", "submarkets")
        )
        lines = ["City-wide index in the last quarter (first quarter = 100)"]
        for name, value, low, high in connection.execute("""
            select fit_name, index_value, conf_low, conf_high from price_indices
            where segment = 'all' and conf_low is not null and period = 'quarter'
            qualify period_start = max(period_start) over (partition by fit_name) order by fit_name
        """).fetchall():
            lines.append(f"  {name:<14}{value:6.1f}  ({low:.1f} to {high:.1f})")

        lines.append("Local indices against the truth")
        for name, error, covered in connection.execute(f"""
            select fit_name, median(abs(ln(found.index_value / truth.index_value))),
                avg((truth.index_value between conf_low and conf_high)::integer)
            from price_indices as found inner join {indices} as truth using (segment, period_start)
            where period_start > base_period and conf_low is not null and period = 'quarter'
            group by fit_name order by fit_name
        """).fetchall():
            lines.append(f"  {name:<14}typical error {error:.1%}, intervals cover {covered:.0%}")

        lines.append("Home values against later sales")
        query = "select fit_name, value from fit_statistics where statistic = 'median_error'"
        for name, error in connection.execute(query).fetchall():
            lines.append(f"  {name:<14}typical error {error:.1%}")

        lines.append("The tax roll's values over prices")
        lines += _assessments(connection, folder)

        lines.append("Elasticity of price to floor area")
        for name, value, low, high, truth in connection.execute(f"""
            select fit_name, estimate, conf_low, conf_high, value
            from coefficients inner join {coefficients} using (term)
            where term = 'ln(floor_area)' and fit_name in ('ols', 'fe', 'pd') order by fit_name
        """).fetchall():
            lines.append(f"  {name:<14}{value:6.3f}  ({low:.3f} to {high:.3f}), truth {truth:.3f}")

        lines.append("What a balcony adds in each submarket found")
        for number, value, low, high, truths in connection.execute(f"""
            select submarket, estimate, conf_low, conf_high, list(distinct balcony_premium order by balcony_premium)
            from submarket_coefficients
            inner join (select distinct submarket, area from submarket_assignments) using (submarket)
            inner join {submarkets} using (area)
            where term = 'has_balcony' group by all order by estimate
        """).fetchall():
            truth = " and ".join(f"{each:.3f}" for each in truths)
            lines.append(f"  {number:<14}{value:6.3f}  ({low:.3f} to {high:.3f}), truth {truth}")

        lines.append("Premium for a standard deviation of school quality")
        for name, value, low, high, truth in connection.execute(f"""
            select fit_name, total_premium, total_low, total_high, value
            from school_premiums inner join {coefficients} on term = level || '_quality' order by fit_name
        """).fetchall():
            bounds = "" if low is None else f"  ({low:.3f} to {high:.3f})"
            premium = math.nan if value is None else value
            lines.append(f"  {name:<20}{premium:6.3f}{bounds}, truth {truth:.3f}")
    return lines


def _assessments(connection: duckdb.DuckDBPyConnection, folder: Path) -> list[str]:
    """The truth is the same homes' values over what they were worth."""
    rows = connection.execute(f"""
        select if(subset = '01', 'cheapest tenth', 'dearest tenth'), median_ratio, median_ratio_low, median_ratio_high,
            median(value / worth)
        from ratio_statistics
        inner join (select * replace (printf('%02d', value_decile) as value_decile) from sale_ratios) using (fit_name)
        inner join sales using (sale_id)
        inner join read_csv({path_literal(str(folder / "truth_values.csv"))}) as truth
            on sales.property_id = truth.property_id::varchar
        where breakdown = 'value_decile' and subset = value_decile and subset in ('01', '10')
        group by all order by 1
    """).fetchall()
    return [
        f"  {name:<16}{ratio:4.0%}{'' if low is None else f'  ({low:.0%} to {high:.0%})'}, truth {truth:.0%}"
        for name, ratio, low, high, truth in rows
    ]
