"""The report's comparison of index methods."""

from collections.abc import Iterator

from pyhousing.core.report.panels import Chart, Finding, Measure, Panel
from pyhousing.core.report.source import Section, Source
from pyhousing.indices.report.choice import INDEX_LABEL, index_cuts, shown

_MOST_FITS = 50


def _best_method(source: Source) -> Iterator[Finding]:
    ranked = source.rows("""
        select fit_name, common_kfold_median_error from index_evaluation
        where kfold_share_predicted > 0.95 and n_common_pairs > 0 order by 2, 1
    """)
    if len(ranked) > 1:
        (best, error), (second, other) = ranked[:2]
        yield Finding(
            f"The best index predicts held-out resale prices with a typical error of {error:.1%}, "
            f"against {other:.1%} for the next.",
            f"Indices {best} and {second}",
        )


def _whole_market(source: Source) -> Iterator[Panel]:
    names = [index.name for index in shown(source) if index.has_whole]
    query = """
        select fit_name, period_start, period, index_value, conf_low, conf_high, flag, is_provisional
        from price_indices where segment = 'all' and list_contains($1, fit_name)
        order by list_position($1, fit_name), period_start
    """
    measure = Measure("Index", "index_value", "conf_low", "conf_high")
    if len(names) > 1:
        yield Panel(
            "methods",
            "The whole market, by each index",
            "Each index has its own base, prices and sales, as its config says.",
            source.table(query, names),
            Chart("lines", "period_start", [measure], "fit_name"),
            labels=INDEX_LABEL,
            cuts=index_cuts(source, "price_indices", {}),
            is_wide=True,
        )


def _comparison(source: Source) -> Iterator[Panel]:
    labels = {
        "common_kfold_median_error": "Held-out error",
        "kfold_share_predicted": "Share predicted",
        "common_forward_median_error": "Forward error",
        "return_revision": "Revision",
        "return_std": "Volatility",
    }
    query = f"select fit_name, method, {', '.join(labels)} from index_evaluation order by rank, fit_name"
    table, cuts = source.first(_MOST_FITS, "indices", "index_evaluation", query)
    if len(table.rows) > 1:
        yield Panel(
            "comparison",
            "Index methods compared",
            "Lower errors are better. They are blank for an index that was not evaluated.",
            table,
            shares=" ".join(labels),
            labels=labels | INDEX_LABEL,
            cuts=cuts,
            is_wide=True,
        )


SECTION = Section("models", [_best_method], [_whole_market, _comparison])
