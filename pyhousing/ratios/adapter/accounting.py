"""Saying which sales and values give no ratio, and why."""

from pyhousing.core.results import Result
from pyhousing.core.sqltext import literal, scalar
from pyhousing.errors import FitError, pluralised
from pyhousing.ratios.adapter.sample import Tables
from pyhousing.ratios.plan import RatioPlan
from pyhousing.ratios.standards import MOST_LEFT_OUT

# If mending the ids' spelling would join a larger share of the sales, it is no coincidence.
_MOST_MISSPELT = 0.01


def pass_on_roll_messages(tables: Tables, fit: RatioPlan, result: Result) -> None:
    for failure, warning, note in tables.connection.execute(f"""
        select failure, warning, note from {tables.roll}
        where fit_name = {literal(result.name)} and property_id is null order by all
    """).fetchall():
        if failure:
            raise FitError(failure)
        (result.warnings if warning else result.notes).append(warning or note)


def account_for_sales(tables: Tables, fit: RatioPlan, result: Result) -> int:
    """Count the sales and values that give no ratio, by cause. Return how many sales are left, and fail if none is."""
    ((n_sales, n_unlisted, n_unvalued, n_unmoved, n_matched),) = tables.connection.execute(f"""
        select count(*), count(*) filter (not is_listed), count(*) filter (is_listed and value is null),
            count(value) filter (growth is null), count(distinct property_id) filter (is_listed)
        from {tables.sales_of(fit)}
    """).fetchall()
    if not n_sales:
        raise FitError("No sales are left to study. Check `where` and `cleaning_funnel`.")
    counts = {
        "n_sales_unmatched": n_unlisted,
        "n_sales_without_value": n_unvalued,
        "n_sales_unmoved": n_unmoved,
    }
    causes = [
        "found no partner in `values`",
        f"[has|have] no value above zero for {fit.settings.value}",
        f"cannot be moved, as the index {fit.settings.index} has no value for [its|their] period or for `as_of`",
    ]
    said = [pluralised(count, cause) for count, cause in zip(counts.values(), causes, strict=True) if count]
    sentence = f"Of {n_sales:,} sales, {', and '.join(said)}." if said else ""
    advice, is_misspelt = _about_ids(tables, fit, n_sales) if n_unlisted else ("", False)
    if not (n_left := n_sales - sum(counts.values())):
        raise FitError(f"No sale has a ratio. {sentence}{advice}")
    if is_misspelt or n_sales - n_left > MOST_LEFT_OUT * n_sales:
        result.warnings.append(f"{sentence} The rest may not be typical.{advice}")
    elif said:
        result.notes.append(sentence)
    if fit.settings.values:
        n_values = scalar(tables.connection, f"select count(*) from {tables.roll_of(fit)}")
        n_unsold = n_values - n_matched
        result.notes.append(
            f"Of {n_values:,} homes in `values`, {pluralised(n_unsold, '[has|have]')} no sale in the study."
        )
        counts |= {"n_values": n_values, "n_values_unmatched": n_unsold}
    result.add_statistics(counts)
    return n_left


def _about_ids(tables: Tables, fit: RatioPlan, n_sales: int) -> tuple[str, bool]:
    """Return a sentence that shows an id of each table, and whether the two spell their ids differently."""
    bare = r"ltrim(regexp_replace(lower(property_id), '[^\pL\pN]', '', 'g'), '0')"
    unlisted = f"(select property_id as sold, {bare} as bare from {tables.sales_of(fit)} where not is_listed)"
    roll = f"(select min(property_id) as listed, {bare} as bare from {tables.roll_of(fit)} group by bare)"
    ((n_alike, sold, listed, any_sold, any_listed),) = tables.connection.execute(f"""
        select count(listed), min(sold) filter (listed is not null), arg_min(listed, sold), min(sold),
            (select min(listed) from {roll})
        from {unlisted} left join {roll} using (bare)
    """).fetchall()
    if n_alike > _MOST_MISSPELT * n_sales:
        return (
            f" {n_alike:,} differ only in zeros, case or punctuation, as '{sold}' among the sales and '{listed}' in "
            "`values` do. Spell the ids alike.",
            True,
        )
    if any_sold is None:
        return " They have no `property_id`.", False
    return f" One such id is '{any_sold}', and those of `values` look like '{any_listed}'.", False
