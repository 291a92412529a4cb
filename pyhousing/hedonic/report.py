"""The report's coefficients and floor-level gradients."""

import re
from collections.abc import Iterator

from pyhousing.core.names import find_name
from pyhousing.core.report.panels import Chart, Finding, Measure, Panel, Table, cut
from pyhousing.core.report.sentences import LARGEST_LOG, caveat, log_estimate
from pyhousing.core.report.source import Section, Source, remembered
from pyhousing.core.sqltext import quote

_MOST_FITS, _MOST_TERMS, _MOST_GRADIENTS = 24, 40, 6
_MAIN_EFFECT = re.compile(r"([^\[]*)\[([^\]]*)\]")
_FLOOR_WORDS = ["base", "ground", "bottom", "low", "mid", "high", "upper", "top", "pent"]
_MOST_LEVELS = 60

# A level, with its estimate, the ends of its interval and its flag.
Level = tuple[str, float, float | None, float | None, str | None]
_ESTIMATE = Measure("Coefficient", "estimate", "conf_low", "conf_high")


@remembered
def floor_gradients(source: Source) -> dict[str, list[Level]]:
    """For each hedonic fit with a floor-like term, its base level and then the others, from low to high."""
    gradients: dict[str, list[Level]] = {}
    columns: dict[str, str] = {}
    for name, term, *estimates in source.rows("""
        select fit_name, term, estimate, conf_low, conf_high, flag from coefficients inner join fits using (fit_name)
        where section = 'hedonic' and is_floor_term(term) order by method = 'ols', fit_name, term
    """):
        if (match := _MAIN_EFFECT.fullmatch(term)) and columns.setdefault(name, match[1]) == match[1]:
            gradients.setdefault(name, []).append((match[2], *estimates))
    return {
        name: [
            (_base(source, columns[name], levels), 0.0, 0.0, 0.0, None),
            *sorted(levels, key=lambda level: floor_order(level[0])),
        ]
        for name, levels in gradients.items()
        if len(levels) <= _MOST_LEVELS
    }


def floor_order(label: str) -> tuple[float, str]:
    if number := re.search(r"-?\d+(\.\d+)?", label):
        return float(number[0]) - 0.5 * label.startswith("<"), label
    return next((rank - 100 for rank, word in enumerate(_FLOOR_WORDS) if word in label.lower()), 0), label


def _base(source: Source, written: str, levels: list[Level]) -> str:
    column = find_name(written, source.sale_columns)
    values = source.rows(f"select distinct {quote(column)}::varchar from sales limit 200") if column else []
    others = {value for (value,) in values} - {None, *(level[0] for level in levels)}
    return others.pop() if len(others) == 1 else "(base)"


def _floor_premium(source: Source) -> Iterator[Finding]:
    for name, levels in list(floor_gradients(source).items())[:1]:
        top, premium, low, high, flag = max(levels[1:], key=lambda level: (not level[4], abs(level[1])))
        if source.has_log_outcome(name) and abs(premium) < LARGEST_LOG:
            query = "select 1 from coefficients where fit_name = ? and term like '%:%' and contains(term, ?)"
            more = " Its interactions add to this." if source.rows(query, name, f"[{top}]") else ""
            yield Finding(
                f"Against floor level {levels[0][0]}, level {top} changes the price of a home by "
                f"{log_estimate(premium, low, high)}.{more}{caveat(flag)}",
                f"Fit {name}",
                bool(flag),
            )


def _coefficients(source: Source) -> Iterator[Panel]:
    terms = """
        (select *, rowid as place from coefficients) inner join fits using (fit_name)
        where section in ('hedonic', 'spatial') and term != 'intercept'
    """
    table = source.table(f"""
        select fit_name, term, estimate, conf_low, conf_high, flag from {terms}
        qualify row_number() over (partition by fit_name order by place) <= {_MOST_TERMS}
            and dense_rank() over (order by section, fit_name) <= {_MOST_FITS}
        order by section, fit_name, place
    """)
    fits = source.rows(f"select distinct fit_name, outcome, method from {terms} order by 1")
    yield Panel(
        "coefficients",
        "Coefficients",
        "With 95% intervals. On a log price, 0.05 is about 5%.",
        table,
        Chart("dots", "term", [_ESTIMATE]),
        picks=["fit_name"],
        captions=[
            ([name], f"Effects on {outcome}, by {method}.") for name, outcome, method in fits if outcome
        ],
        cuts=cut(len(table.rows), source.column(f"select count(*) from {terms}")[0], "terms", "coefficients"),
    )


def _floors(source: Source) -> Iterator[Panel]:
    if not (gradients := floor_gradients(source)):
        return
    # Only fits with the same base and levels can share an axis.
    labels = [level[0] for level in next(iter(gradients.values()))]
    order = labels if labels[0] == "(base)" else sorted(labels, key=floor_order)
    alike = [name for name, levels in gradients.items() if [level[0] for level in levels] == labels]
    shown = alike[:_MOST_GRADIENTS]
    rows = [(name, *gradients[name][labels.index(label)]) for name in shown for label in order]
    yield Panel(
        "floors",
        "What a floor adds",
        "Each level's coefficient against the base level, with 95% intervals.",
        Table(["fit_name", "floor_level", "estimate", "conf_low", "conf_high", "flag"], rows),
        Chart("lines", "floor_level", [_ESTIMATE], series="fit_name"),
        cuts=cut(len(shown), len(gradients), "fits", "coefficients"),
    )


SECTION = Section("models", [_floor_premium], [_coefficients, _floors])
