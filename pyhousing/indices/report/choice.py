"""Which indices the report shows, and what to call the prices that they follow."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

from pyhousing.core.report.panels import Panel, Remark, cut
from pyhousing.core.report.sentences import period_name
from pyhousing.core.report.source import Source, remembered

_MOST_FITS = 12
_PRICES = {
    "ln(price)": "Prices",
    "ln(real_price)": "Real prices",
    "ln(unit_price)": "Prices per unit of floor area",
    "ln(real_unit_price)": "Real prices per unit of floor area",
}
# An index's rows with their returns. A return's flag also covers the period that it starts from.
VALUES = """(
    select price_indices.*, returns.* exclude (fit_name, segment, period_start, flag), returns.flag as change_flag
    from price_indices inner join index_returns as returns using (fit_name, segment, period_start)
)"""
CHANGES = "annual_return annual_return_low annual_return_high"
INDEX_LABEL = {"fit_name": "Index"}
# A wide panel with a menu of the indices.
index_panel = partial(Panel, picks=["fit_name"], labels=INDEX_LABEL, is_wide=True)
# In a query whose first parameter lists the indices that are shown.
IS_SHOWN, PLACE = "list_contains($1, fit_name)", "list_position($1, fit_name)"


@dataclass(frozen=True)
class Index:
    name: str
    # Such as "Real prices".
    prices: str
    period: str
    n_segments: int
    n_periods: int
    has_whole: bool
    # The last period that has a value, and the last that is not provisional, if there is one.
    latest: date
    settled: date
    # Its segments' level with the most of them.
    finest: str
    moves_with_audit: bool

    @property
    def basis(self) -> str:
        doubt = ", which moves with the sales that the audit flagged" * self.moves_with_audit
        return f"Index {self.name}{doubt}"

    def when(self, start: date) -> str:
        return period_name(start, self.period)

    def in_year_to(self, start: date) -> str:
        return f"in {'the year to ' * (self.period != 'year')}{self.when(start)}"


@remembered
def _ranked(source: Source) -> list[Index]:
    """Return the indices that have values, the most trustworthy first."""
    query = """
        with levels as (
            select fit_name, level, any_value(period) as period, count(distinct segment) as n_segments,
                count(*) as n_rows, max(period_start) filter (index_value is not null) as latest,
                max(period_start) filter (index_value is not null and not is_provisional) as settled,
                max(period_start) filter (flag is null) as sound
            from price_indices group by fit_name, level
        ),
        indices as (
            select fit_name, any_value(period) as period, sum(n_segments) as n_segments,
                sum(n_rows) // sum(n_segments) as n_periods, bool_or(level = 'all') as has_whole,
                max(latest) as latest, coalesce(max(settled), max(latest)) as settled,
                arg_max(level, (n_segments, length(level))) as finest,
                fit_name in (select fit_name from audit_effects where is_material) as moves_with_audit,
                coalesce(max(sound), '0001-01-01') >= max(latest) - interval 1 year as is_sound
            from levels group by fit_name having max(latest) is not null
        )
        select fit_name, coalesce(outcome, 'ln(price)') as followed, indices.* exclude (fit_name, is_sound)
        from indices inner join fits using (fit_name) left join index_evaluation using (fit_name)
        order by not is_sound, moves_with_audit, followed != 'ln(price)', list_contains(?::varchar[], fit_name),
            coalesce(kfold_share_predicted < 0.95, false), fits.method = 'median', section = 'valuations', rank,
            fits.method = 'spar', n_obs desc, fit_name
    """
    filters = {name: own["where"] for name, own in index_settings(source).items() if own.get("where")}
    rows = source.rows(query, list(filters))
    return [Index(name, _prices(outcome, filters.get(name)), *rest) for name, outcome, *rest in rows]


def index_settings(source: Source) -> dict[str, dict[str, Any]]:
    return {str(name): own or {} for name, own in (source.config.get("indices") or {}).items()}


def _prices(outcome: str, where: str | None) -> str:
    named = _PRICES.get(outcome.lower().replace(" ", ""))
    followed = named or f"Values of {outcome.removeprefix('ln(').removesuffix(')')}"
    return f"{followed}, for sales where {where}," if where else followed


def headline(source: Source) -> Index | None:
    """Return the most trustworthy index of the whole market."""
    return next((index for index in _ranked(source) if index.has_whole), None)


def local(source: Source) -> Index | None:
    """Return the most trustworthy index with segments."""
    return next((index for index in _ranked(source) if index.finest != "all"), None)


def shown(source: Source) -> list[Index]:
    first = (headline(source), local(source))
    return sorted(_ranked(source), key=lambda index: (index != first[0], index != first[1]))[:_MOST_FITS]


def first_in(source: Source, table: str) -> Index | None:
    present = source.column(f"select distinct fit_name from {table}")
    return next((index for index in shown(source) if index.name in present), None)


def names(source: Source) -> list[str]:
    return [index.name for index in shown(source)]


def busiest(table: str = "price_indices", count: str = "coalesce(n_pairs, n_sales)") -> str:
    """Return SQL for the whole market and the busiest segments: `$2` says how many, for each index in `$1`."""
    return f"""(
        select fit_name, segment from {table} where {IS_SHOWN} group by fit_name, segment
        qualify row_number() over (
            partition by fit_name order by segment != 'all', sum({count}) desc, segment
        ) <= $2[{PLACE}]
    )"""


def segment_quotas(indices: list[Index], most_rows: int) -> dict[str, int]:
    """Return how many segments of each index fit. What a small index does not need goes to the larger."""
    quotas, left = {}, most_rows
    for place, index in enumerate(sorted(indices, key=lambda each: each.n_segments * each.n_periods)):
        share = left // (len(indices) - place) // index.n_periods
        quotas[index.name] = min(max(share, 1), index.n_segments)
        left -= quotas[index.name] * index.n_periods
    return quotas


def index_cuts(source: Source, table: str, quotas: Mapping[str, int]) -> list[Remark]:
    """Say which indices are left out, and which have only their quota of segments."""
    found = cut(_MOST_FITS, len(_ranked(source)), "indices", table)
    for index in shown(source):
        if index.name in quotas:
            found += cut(quotas[index.name], index.n_segments, "segments, the busiest,", table, index.name)
    return found
