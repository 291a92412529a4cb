"""Which rows of a sample stand for one ordinary sale each."""

from itertools import pairwise

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.sales.profiling.sample import Column, Sample, joint_codes
from pyhousing.sales.profiling.vocabulary import suggests

# As in the audit, a price below this share of the usual one is nominal.
NOMINAL_SHARE = 0.01
# Rows are of one sale only if they coincide this many times as often as chance would have it, in this many sales.
_TIMES_CHANCE, _FEWEST_SHARED = 10, 5
# Columns that any two rows share more often than this, as they do a yes or a no, would merge separate deeds.
_MOST_SHARED_BY_CHANCE = 0.05
# Few deeds convey more parcels than this.
_MOST_PARCELS = 20
# Some deeds give each parcel its own price, and some numbers are mistyped.
_MOST_EXCEPTIONS = 0.2
# Of the separate sales that share a date and a price by chance, a sale's key tells at least this share apart.
_FEWEST_TOLD_APART = 0.25
# Sales with several rows count as the register's practice from this share of the rows.
_LEAST_SPLIT = 0.01
# An annex is smaller than its home by this much in logs. With no sizes, a class with this few values shows it.
_ANNEX_GAP, _MOST_KINDS = 0.9, 12
# A sale's key differs within at most this share of the sales. This many such columns are enough to name a sale.
_MOST_VARYING, _MOST_KEYS = 0.05, 4
# A bulk deal is this many sales at one price on one day, which are this share of all the sales at that price.
_FEWEST_IN_BULK, _BULK_SHARE = 3, 0.7
# A placeholder price is on this many sales, and on this share of them all.
_FEWEST_PLACEHOLDERS, _PLACEHOLDER_SHARE = 5, 0.005
# It is also this many times as common as any other price within this distance in logs.
_TIMES_NEARBY, _NEARBY = 5, 0.4


def expected_pairs(sample: Sample, keys: Ints) -> tuple[float, float]:
    """Count the pairs of rows that share these keys and a date, and how many would by chance.

    Chance is judged from the rows that share the keys on neighbouring dates, when prices were the same.
    """
    date = joint_codes(sample.day)
    cells, counts = np.unique(keys * (date.max() + 2) + date, return_counts=True)
    follows = np.flatnonzero(np.diff(cells) == 1)
    return float(counts @ (counts - 1) / 2), float(counts[follows] @ counts[follows + 1] / 2)


def same_sale_columns(sample: Sample, size: Column | None, is_home: Bools) -> list[Column]:
    """Return the columns that the rows of one sale share, if the register gives a sale a row for each part."""
    columns = [column for column in sample.file_columns if column.n_levels > 1 and column.filled > 0.5]
    price, best, most = joint_codes(sample.price), sample.date_and_price, 0.0
    possible_keys = _separating_sales(sample, columns)
    if deed := _deed_columns(sample, possible_keys):
        return deed
    if not possible_keys or sample.date_and_price.max() + 1 > (1 - _LEAST_SPLIT) * len(sample):
        return []
    for column in possible_keys:
        observed, by_chance = expected_pairs(sample, joint_codes(price, column.codes))
        groups = joint_codes(sample.date_and_price, column.codes)
        n_shared = np.sum(np.bincount(groups) > 1)
        if (excess := n_shared * (1 - _TIMES_CHANCE * by_chance / max(observed, 1))) > most:
            best, most = groups, excess
    is_shared = np.bincount(best) > 1

    def varies(codes: Ints | Bools) -> Bools:
        """For each shared group, whether its rows differ."""
        first = np.unique(joint_codes(best, codes), return_index=True)[1]
        return (np.bincount(best[first]) > 1)[is_shared]

    # Flats of one block are alike. The parts of one sale are a home and something else.
    if size is not None:
        largest = np.full(len(is_shared), -np.inf)
        np.fmax.at(largest, best, size.logs)
        has_annex = varies(is_home & (size.logs > largest[best] - _ANNEX_GAP))
    else:
        kinds = [column for column in columns if column.is_text and column.n_levels <= _MOST_KINDS]
        has_annex = np.logical_or.reduce([varies(is_home), *(varies(column.codes) for column in kinds)])
    if min(most, has_annex.sum()) < max(_FEWEST_SHARED, _LEAST_SPLIT * len(sample)):
        return []
    shared = [column for column in possible_keys if varies(column.codes)[has_annex].mean() < _MOST_VARYING]
    keys = sorted(shared, key=lambda column: -column.n_levels)[:_MOST_KEYS]
    shares = np.bincount(joint_codes(0 * price, *(column.codes for column in keys))) / len(sample)
    return keys if shares @ shares < _MOST_SHARED_BY_CHANCE else []


def _separating_sales(sample: Sample, columns: list[Column]) -> list[Column]:
    """Leave out columns that only repeat the date and the price, as a deflator or a deflated price does.

    Rows with one date and price always share such a column, and rows of the next date never do, just as with a deed.
    """
    price = joint_codes(sample.price)
    observed, by_chance = expected_pairs(sample, price)
    if observed > _TIMES_CHANCE * by_chance:
        return columns
    return [
        column
        for column in columns
        if suggests(column.name, "deed", "sale_id")
        or observed - expected_pairs(sample, joint_codes(price, column.codes))[0]
        > _FEWEST_TOLD_APART * by_chance
    ]


def _deed_columns(sample: Sample, columns: list[Column]) -> list[Column]:
    """Return the column, or the two, that name a sale's deed, if several rows share one."""
    found = []
    for parts in [*([column] for column in columns), *map(list, pairwise(columns))]:
        is_named = any(suggests(column.name, "deed", "sale_id") for column in parts)
        if any(_is_amount(column) for column in parts) or not (is_named or len(parts) == 1):
            continue
        is_fine = parts[0].n_levels > (sample.date_and_price.max() + 1) / 2
        if (is_named or is_fine) and (n_deeds := _n_shared_deeds(sample, parts, is_named)):
            found.append((is_named, -len(parts), n_deeds, parts))
    return max(found, key=lambda each: each[:3])[3] if found else []


def _is_amount(column: Column) -> bool:
    return column.has_fractions or suggests(column.name, "price", "amount", "size", "appraisal", "asking")


def _n_shared_deeds(sample: Sample, parts: list[Column], is_named: bool) -> int:
    """Count the deeds with several rows, or return 0 if these columns name no deed.

    Whatever a deed's number is called, rows that share it and a date also share a price, and it is seldom the same a
    day later.
    """
    codes = joint_codes(*(column.codes for column in parts))
    # A value such as 0:0 stands for no deed.
    most_rows = max(_LEAST_SPLIT * len(sample), _MOST_PARCELS)
    is_known = (parts[0].codes >= 0) & (np.bincount(codes)[codes] <= most_rows)
    if is_known.mean() < 0.5:
        return 0
    known, codes = Sample(sample.day, sample.price, {})[is_known], joint_codes(codes[is_known])
    on_a_day, sale = (joint_codes(codes, key) for key in (known.day, known.date_and_price))
    n_shared = int(np.sum(np.bincount(sale) > 1))
    observed, by_chance = expected_pairs(known, codes)
    # A home's id also has one price a day, but then comes again with another.
    n_exceptions = sale.max() - (on_a_day.max() if is_named else codes.max())
    is_deed = n_exceptions < _MOST_EXCEPTIONS * n_shared and observed > _TIMES_CHANCE * by_chance
    return n_shared if is_deed and n_shared >= _FEWEST_SHARED else 0


def has_nominal_price(sample: Sample) -> Bools:
    return sample.price < NOMINAL_SHARE * np.median(np.unique(sample.price))


def ordinary_rows(sample: Sample, size: Column | None, same_sale: list[Column], is_marked: Bools) -> Bools:
    """Return roughly the rows that the audit keeps: no marked row, nominal price, annex, bulk deal or placeholder."""
    is_kept = ~is_marked & ~has_nominal_price(sample)
    if same_sale:
        sale = joint_codes(sample.date_and_price, *(column.codes for column in same_sale))
        sizes = np.zeros(len(sample)) if size is None else np.nan_to_num(size.logs)
        others = (column.codes for column in sample.file_columns)
        order = np.lexsort((*others, -sizes, ~is_kept, sale))
        is_kept[order[1:][np.diff(sale[order]) == 0]] = False
    keys = (sample.date_and_price, joint_codes(sample.price))
    on_the_day, in_all = (np.bincount(key, is_kept)[key] for key in keys)
    is_bulk = (on_the_day >= _FEWEST_IN_BULK) & (on_the_day > _BULK_SHARE * in_all)
    is_ordinary = is_kept & ~is_bulk & ~_is_placeholder(sample.log_price)
    return is_ordinary if is_ordinary.sum() > is_kept.sum() / 2 else is_kept


def _is_placeholder(log_price: Floats) -> Bools:
    prices, own, counts = np.unique(log_price, return_inverse=True, return_counts=True)
    is_placeholder = np.zeros(len(prices), bool)
    for each in np.flatnonzero(counts >= max(_FEWEST_PLACEHOLDERS, _PLACEHOLDER_SHARE * len(log_price))):
        is_nearby = (np.abs(prices - prices[each]) < _NEARBY) & (prices != prices[each])
        is_placeholder[each] = counts[each] >= _TIMES_NEARBY * counts[is_nearby].max(initial=1)
    return is_placeholder[own]
