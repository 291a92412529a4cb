"""The report's count and map of submarkets."""

from collections.abc import Iterator

from pyhousing.core.report import maps
from pyhousing.core.report.panels import Chart, Finding, Measure, Panel, cut
from pyhousing.core.report.source import Section, Source


def _submarkets(source: Source) -> Iterator[Finding]:
    for name, count, gain in source.rows("""
        select fit_name, n_submarkets,
            1 - holdout_rmse / nullif(least(pooled_holdout_rmse, local_level_holdout_rmse), 0)
        from submarket_selection where is_chosen order by fit_name
    """):
        effect = (
            f"predict held-out prices {gain:.0%} better than the best single equation"
            if gain and gain >= 0.01
            else "predict no better than a single equation"
        )
        split = f"The market splits into {count} submarkets, which {effect}."
        yield Finding(split if count > 1 else "The sales form one single market.", f"Search {name}")


def _map(source: Source) -> Iterator[Panel]:
    names = source.column(
        "select fit_name from submarket_selection where is_chosen and n_submarkets > 1 order by fit_name"
    )
    if not names:
        return
    assigned = (
        "(select sale_id, 'Submarket ' || submarket as _name from submarket_assignments where fit_name = ?)"
    )
    shapes = maps.regions(source, "_name", f"sales inner join {assigned} using (sale_id)", names[0])
    query = """
        select fit_name, 'Submarket ' || submarket as name, count(*) as n_sales from submarket_assignments
        where fit_name = ? group by fit_name, submarket order by submarket
    """
    yield Panel(
        "submarkets",
        "Submarkets",
        f"The commonest submarket in each spot. {maps.NOTE}" if shapes else "The sales in each.",
        source.table(query, names[0]),
        Chart("classes" if shapes else "bars", "name", [Measure("Sales", "n_sales")], shapes=shapes),
        cuts=cut(1, len(names), "searches", "submarket_assignments"),
    )


SECTION = Section("models", [_submarkets], [_map])
