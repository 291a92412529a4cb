"""Finding the rows that a register's own codes mark as not a market sale, or as not a home."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyhousing.core.config import listed
from pyhousing.core.sqltext import literal
from pyhousing.numerics.arrays import Bools, Floats
from pyhousing.sales.profiling.presets import Rule, preset_rules
from pyhousing.sales.profiling.sample import Column, Sample
from pyhousing.sales.profiling.vocabulary import has_word, is_named, normalised, suggests, word_list

# A file that is nearly all land, or all forced sales, is a register of those.
_MOST_MARKED = 0.9
# More values than this would make a condition too long to read.
_MOST_LISTED = 25
# A column with more values, or longer ones, is prose.
_MOST_KINDS, _LONGEST_KIND = 200, 100
# Assessors accept well over this share of sales. A rarer `valid` is a remark, and no verdict on the others.
_FEWEST_VALID = 0.15
# Fewer sales have no steady median.
_FEWEST_TO_COMPARE = 10
# In logs. Kinds of homes lie within this of each other, and bare land is further off in its price or its area.
_MOST_UNLIKE = 0.5
# Of a class of homes, at least this share has a floor area, relative to the other homes.
_FEWEST_SIZED = 0.8
# Words alone put at most this share of the sales off the market. Beyond it, their prices must differ too.
_MANY = 1 / 3
# With this many sales, the quartiles of like prices agree to within this, in logs.
_FEWEST_FOR_QUARTILES, _SAME_PRICES = 200, 0.07


@dataclass(frozen=True)
class Marked:
    """An SQL condition on a column, and the rows of the sample that meet it."""

    column: Column
    condition: str
    rows: Bools


def find_marked(sample: Sample, kind: str) -> list[Marked]:
    """Find the rows that codes or words mark as `non_market`, or as `not_a_home`."""
    publishers = list(preset_rules(sample.columns, kind))
    rules = [*publishers, *word_list("codes")[kind]]
    # A publisher's own list of sound codes knows better than the words beside them.
    listing = [rule for rule in publishers if "unless" in rule]
    is_known = any(_applies(rule, column) for rule in listing for column in sample.file_columns)
    verdicts = _validity_column(sample) if kind == "non_market" and not is_known else None
    found = []
    for column in sample.file_columns:
        own = [rule for rule in rules if _applies(rule, column)]
        is_marked = np.zeros(len(column.labels), bool)
        for rule in own:
            is_marked |= _marks(rule, column, sample)
        if column is verdicts:
            is_marked |= [not (_is_valid(label) or _says(label, "undecided")) for label in column.labels]
        is_by_words = kind == "non_market" and all("role" in rule for rule in own)
        if is_by_words and _priced_like_the_rest(sample, column.rows_with(is_marked)):
            continue
        if 0 < column.counts[is_marked].sum() <= _MOST_MARKED * len(sample):
            is_open = column is verdicts or any("unless" in rule for rule in own)
            mark = mark_values(column, is_marked, is_open)
            if not is_open and is_marked.sum() > _MOST_LISTED:
                mark = replace(mark, condition=_by_words(column, is_marked, own) or mark.condition)
            found.append(mark)
    return found


def mark_values(column: Column, is_marked: Bools, is_open: bool = False) -> Marked:
    """Mark the rows with these labels. An open list also marks the values that the sample did not show."""
    labels = np.array(column.labels, object)
    is_open = is_open and int((~is_marked).sum()) <= _MOST_LISTED
    values = ", ".join(map(literal, labels[~is_marked if is_open else is_marked]))
    condition = f"{'not ' * is_open}in ({values})" if values else "is not null"
    return Marked(column, f"{column.sql} {condition}", column.rows_with(is_marked))


def _by_words(column: Column, is_marked: Bools, rules: Sequence[Rule]) -> str | None:
    """Return a condition on the words of free remarks, which is short and also finds those that the sample lacks."""
    labels = np.array([label.lower() for label in column.labels], str)
    is_left, distinctive = is_marked.copy(), []
    for word in (entry.strip("-") for rule in rules for entry in rule["values"]):
        has_it = np.char.find(labels, word) >= 0
        if re.fullmatch(r"[\w ]+", word) and (has_it & is_left).any() and not (has_it & ~is_marked).any():
            is_left &= ~has_it
            # DuckDB's \b knows only English letters.
            distinctive.append(r"\b" * word.isascii() + word)
    if not distinctive:
        return None
    condition = f"regexp_matches(lower({column.sql}), {literal('|'.join(distinctive))})"
    return f"{condition} or {mark_values(column, is_left).condition}" if is_left.any() else condition


def _applies(rule: Rule, column: Column) -> bool:
    if "column" in rule:
        return is_named(column.name, rule["column"]) and (
            "among" not in rule or all(re.fullmatch(rule["among"], _code(label)) for label in column.labels)
        )
    if is_named(column.name, rule.get("except_column", [])):
        return False
    # An advertisement mentions garages, shops and land, and is still of a home.
    return _has_role(column, rule["role"]) and not (rule["role"] == "kind" and _is_prose(column))


def _has_role(column: Column, role: str) -> bool:
    return column.is_text and suggests(column.name, role) and not suggests(column.name, "other_subject")


def _is_prose(column: Column) -> bool:
    return column.n_levels > _MOST_KINDS or max(map(len, column.labels), default=0) > _LONGEST_KIND


def _code(label: str) -> str:
    return normalised(label).replace("/", " ")


def _marks(rule: Rule, column: Column, sample: Sample) -> Bools:
    """Return which of the column's labels the rule marks."""
    if "unless" in rule:
        return np.array([not re.fullmatch(rule["unless"], _code(label)) for label in column.labels], bool)
    exceptions = [word for entry in rule.get("except", []) for word in listed(entry)]
    home_words = [word for entry in rule.get("of_a_home", []) for word in listed(entry)]
    labels = (label.replace("/", " ") for label in column.labels)
    marks = [has_word(each, rule["values"]) and not has_word(each, exceptions) for each in labels]
    is_marked = np.array(marks, bool)
    others = ~column.rows_with(is_marked)
    for code in np.flatnonzero(is_marked):
        if "doubtful" in rule:
            is_marked[code] = not _are_like_homes(sample, column.codes == code, others)
        elif has_word(column.labels[code], home_words):
            is_marked[code] = not _are_alike(sample.detrended, column.codes == code, others)
    return is_marked


def _are_alike(logs: Floats, rows: Bools, homes: Bools) -> bool:
    """Whether these sales have a value as often as the homes do, and about as large a one."""
    own, others = (logs[each & np.isfinite(logs)] for each in (rows, homes))
    return bool(
        min(len(own), len(others)) >= _FEWEST_TO_COMPARE
        and len(own) / rows.sum() >= _FEWEST_SIZED * len(others) / homes.sum()
        and abs(np.median(own) - np.median(others)) < _MOST_UNLIKE
    )


def _are_like_homes(sample: Sample, rows: Bools, homes: Bools) -> bool:
    """Whether these sales have floor areas as the homes do, and are of about their size and price."""
    # A bare `size` or `area` may be the land's.
    areas = [
        column
        for column in sample.file_columns
        if suggests(column.name, "size") and suggests(column.name, "living", "per_area")
        if not suggests(column.name, "plot", "price", "amount")
    ]
    is_sized = any(_are_alike(column.logs, rows, homes) for column in areas)
    return is_sized and _are_alike(sample.detrended, rows, homes)


def _priced_like_the_rest(sample: Sample, rows: Bools) -> bool:
    """Whether these sales are many, and have the same quartiles of price as the rest."""
    if rows.mean() < _MANY or min(rows.sum(), (~rows).sum()) < _FEWEST_FOR_QUARTILES:
        return False
    own, others = (np.quantile(sample.detrended[each], [0.25, 0.5, 0.75]) for each in (rows, ~rows))
    return bool(np.abs(own - others).max() < _SAME_PRICES)


def _validity_column(sample: Sample) -> Column | None:
    """Return the column that says which sales are valid. The finest one tells unchecked from rejected."""
    found = [
        column
        for column in sample.file_columns
        if _has_role(column, "terms") and column.n_levels <= _MOST_KINDS
        if column.counts[[_is_valid(label) for label in column.labels]].sum() >= _FEWEST_VALID * len(sample)
    ]
    return max(found, key=lambda column: column.n_levels, default=None)


def _is_valid(label: str) -> bool:
    return _says(label, "valid") and not _says(label, "denied")


def _says(label: str, verdict: str) -> bool:
    return has_word(label, word_list("codes")["verdicts"][verdict])
