"""Mending a home's area, postcode or other code from where it stands, if the code is missing, new or wrong."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints, Rows
from pyhousing.numerics.codes import rows_by_code
from pyhousing.valuation.cells import Cells
from pyhousing.valuation.homes import Homes, in_chunks

# The nearest few sales vote on a code. It is out of place if none of the nearest many has it.
_VOTERS, _WITNESSES = 5, 30
# A column follows the map if the vote mends this share of the mistakes that a guess by frequency would make.
_FOLLOWS_MAP = 0.5
# It names places if also its sales lie this much nearer to their own value's middle than to that of all sales. Types of
# home cluster too, but all over a town.
_COMPACT = 0.8
# A place's extent holds this share of its sales, and takes at least this many to tell.
_EXTENT, _FEWEST_FOR_EXTENT = 0.9, 5
# A finer column, such as the street, tells a coarser one if it does so for this share of the sales.
_NESTED = 0.95
# Enough sales to judge a column by.
_TRIED = 2000


@dataclass(frozen=True)
class Nesting:
    """The usual value of one column for each value of a finer one."""

    column: int
    finer: int
    usual: Ints
    # Whether enough sales have each finer value, and all of them agree.
    is_sure: Bools


@dataclass(frozen=True)
class Mended(Rows):
    homes: Homes
    # Both (homes, codes): where the code was missing or new and is now guessed, and where it was out of place.
    is_guessed: Bools
    is_misplaced: Bools


@dataclass(frozen=True)
class Places:
    # For each column of codes: the one that stands for a missing value or -1, and the share of votes that are wrong.
    missing_codes: Ints
    vote_errors: Floats
    follows_map: Bools
    # For each column that names places, (values, 3): their middles and extents. It is empty for the others.
    extents: Sequence[Floats]

    def mend(self, earlier: Mended, of_homes: Ints, sales: Homes, cells: Cells) -> Mended:
        """Give homes on the map the codes of the nearest sales, where their own are unknown or out of place."""
        homes, codes = earlier.homes, earlier.homes.codes
        is_mapped = (of_homes < cells.n_mapped)[:, None]
        is_guessed = ((codes < 0) | (codes == self.missing_codes)) & self.follows_map & is_mapped
        is_misplaced = np.zeros_like(is_guessed)
        for column, extents in enumerate(self.extents):
            if len(extents):
                own = extents[np.maximum(codes[:, column], 0)]
                is_misplaced[:, column] = np.hypot(*(homes.place - own[:, :2]).T) > own[:, 2]
        is_misplaced &= is_mapped & ~is_guessed
        for rows in in_chunks(np.flatnonzero((is_guessed | is_misplaced).any(axis=1))):
            nearest = _nearest_codes(homes[rows], cells.pools(of_homes[rows]), sales)
            is_misplaced[rows] &= (nearest != codes[rows, None]).all(axis=1)
            votes = _vote(nearest, self.missing_codes)
            is_known = votes != self.missing_codes
            is_guessed[rows] &= is_known
            is_misplaced[rows] &= is_known
            codes[rows] = np.where(is_guessed[rows] | is_misplaced[rows], votes, codes[rows])
        return Mended(
            homes.with_codes(codes), is_guessed | earlier.is_guessed, is_misplaced | earlier.is_misplaced
        )


def learn_places(sales: Homes, of_sales: Ints, cells: Cells, missing_codes: Ints) -> Places:
    """Find the columns of codes that follow the map, and among them those that name places."""
    codes, located = sales.codes, np.flatnonzero(of_sales < cells.n_mapped)
    errors, follows_map = np.ones(codes.shape[1]), np.zeros(codes.shape[1], bool)
    extents = [np.zeros((0, 3))] * codes.shape[1]
    if not len(located):
        return Places(missing_codes, errors, follows_map, extents)
    tried = located[:: len(located) // _TRIED + 1]
    votes = _vote(_nearest_codes(sales[tried], cells.pools(of_sales[tried]), sales), missing_codes)
    for column, missing in enumerate(missing_codes):
        own, known = codes[tried, column], located[codes[located, column] != missing]
        if len(np.unique(own[own != missing])) < 2:
            continue
        errors[column] = np.mean((votes[:, column] != own)[own != missing])
        by_chance = 1 - np.sum((np.bincount(codes[known, column]) / len(known)) ** 2)
        follows_map[column] = errors[column] < (1 - _FOLLOWS_MAP) * by_chance
        if follows_map[column]:
            extents[column] = _extents(sales.place[known], codes[known, column], codes[:, column].max() + 1)
    return Places(missing_codes, errors, follows_map, extents)


def find_nestings(sales: Homes, missing_codes: Ints) -> list[Nesting]:
    """Find, for each `by` column, the coarsest finer column that tells it, as a street tells its district."""
    codes, found = sales.codes, []
    sizes = codes.max(axis=0) + 1
    for column in range(sales.categories.shape[1], codes.shape[1]):
        known = codes[codes[:, column] != missing_codes[column]].astype(np.int64)
        for finer in (each for each in np.argsort(sizes, kind="stable") if sizes[each] > sizes[column] > 1):
            pairs, counts = np.unique(known[:, finer] * sizes[column] + known[:, column], return_counts=True)
            usual, pairs = np.full(sizes[finer], -1, np.int32), pairs[np.argsort(counts, kind="stable")]
            usual[pairs // sizes[column]] = pairs % sizes[column]
            # Each value's first sale agrees with it in any case.
            n_wrong, n_tests = (
                np.sum(usual[known[:, finer]] != known[:, column]),
                len(known) - np.sum(usual >= 0),
            )
            if n_wrong < (1 - _NESTED) * n_tests * (1 - np.bincount(known[:, column]).max() / len(known)):
                is_sure = np.bincount(known[:, finer], minlength=len(usual)) >= _FEWEST_FOR_EXTENT
                is_sure &= np.bincount(pairs // sizes[column], minlength=len(usual)) == 1
                found.append(Nesting(column, int(finer), usual, is_sure))
                break
    return found


def mend_from_finer(homes: Homes, nestings: Sequence[Nesting], missing_codes: Ints) -> Mended:
    """Give homes off the map the codes that their finer ones tell, where their own are unknown or out of place."""
    codes = homes.codes
    is_unknown, (is_guessed, is_misplaced) = (
        (codes < 0) | (codes == missing_codes),
        np.zeros((2, *codes.shape), bool),
    )
    for each in nestings:
        own, finer = codes[:, each.column], np.maximum(codes[:, each.finer], 0)
        differs = (
            ~homes.is_located
            & ~is_unknown[:, each.finer]
            & (each.usual[finer] >= 0)
            & (each.usual[finer] != own)
        )
        is_guessed[:, each.column] = differs & is_unknown[:, each.column]
        is_misplaced[:, each.column] = differs & ~is_unknown[:, each.column] & each.is_sure[finer]
        own[:] = np.where(is_guessed[:, each.column] | is_misplaced[:, each.column], each.usual[finer], own)
    return Mended(homes.with_codes(codes), is_guessed, is_misplaced)


def _nearest_codes(homes: Homes, pools: Ints, sales: Homes) -> Ints:
    """Return (homes, witnesses, codes) of the nearest sales of other homes, the nearest first."""
    squares = np.sum((sales.place[pools] - homes.place[:, None]) ** 2, axis=2)
    squares[sales.home[pools] == homes.home[:, None]] = np.inf
    order = np.argsort(squares, axis=1, kind="stable")[:, : min(_WITNESSES, pools.shape[1] // 2)]
    rows = np.take_along_axis(pools, order, axis=1)
    return np.concatenate([sales.categories[rows], sales.groups[rows]], axis=2)


def _vote(nearest: Ints, missing_codes: Ints) -> Ints:
    """Return the commonest code of the nearest sales that have one. The nearer wins a tie."""
    order = np.argsort(nearest == missing_codes, axis=1, kind="stable")[:, :_VOTERS]
    voters = np.take_along_axis(nearest, order, axis=1)
    counts = (voters[:, :, None] == voters[:, None]).sum(axis=2) * (voters != missing_codes)
    return np.asarray(np.take_along_axis(voters, counts.argmax(axis=1)[:, None], axis=1)[:, 0])


def _extents(place: Floats, codes: Ints, n_codes: int) -> Floats:
    """Return each code's middle and extent, or nothing if the codes are no places."""
    extents, distances = np.tile([0, 0, np.inf], (n_codes, 1)), np.zeros(len(codes))
    for code, rows in enumerate(rows_by_code(codes)):
        if len(rows) >= _FEWEST_FOR_EXTENT:
            middle = np.median(place[rows], axis=0)
            distances[rows] = np.hypot(*(place[rows] - middle).T)
            extents[code] = *middle, np.quantile(distances[rows], _EXTENT)
    overall = np.hypot(*(place - np.median(place, axis=0)).T)
    return extents if np.median(distances) < _COMPACT * np.median(overall) else np.zeros((0, 3))
