"""What a hedonic regression contains, and how its categorical part stays sparse."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from pyhousing.errors import FitError, suggest
from pyhousing.inference import INTERCEPT
from pyhousing.numerics.arrays import Floats, Ints

# The cross-products of the terms are dense, so memory grows with the square of this and time with its cube.
MAX_TERMS = 2_000

# Some rows, as columns by name. `fit_hedonic` lists them.
Batch = Mapping[str, NDArray[Any]]
# Starts a pass over the rows, which may come in any order.
Batches = Callable[[], Iterable[Batch]]


def n_rows(batch: Batch) -> int:
    return len(next(iter(batch.values())))


@dataclass(frozen=True)
class Variable:
    """A numeric term.

    Attributes:
        name: The term's name in the results.
        mean: What demeaning took off it. With groups, the group mean that is farthest from zero.
    """

    name: str
    mean: float = 0.0


@dataclass(frozen=True)
class Multiplier:
    """A numeric variable in an interaction with factors.

    Attributes:
        name: Its name within the terms' names.
        column: The batches' column that holds it, not demeaned.
    """

    name: str
    column: str


@dataclass(frozen=True)
class Key:
    """A grouping of the sales, such as their buildings.

    Attributes:
        column: The batches' column that holds each sale's code, from 0 to `size` - 1.
        size: The number of codes. Some may have no sales.
    """

    column: str
    size: int


@dataclass(frozen=True)
class Factor:
    """A categorical variable, which gets a term for each level but its base.

    Attributes:
        name: Its name within the terms' names, as in `name[label]`.
        column: The batches' column that holds each sale's position in `labels`.
        labels: The levels' names.
        base: The label of the base level. Default: the first level that occurs.
    """

    name: str
    column: str
    labels: Sequence[str]
    base: str | None = None

    def base_code(self, counts: Ints) -> int:
        present = {self.labels[code]: code for code in np.flatnonzero(counts).tolist()}
        if self.base is None:
            return min(present.values())
        # YAML reads no as false and 2.0 as 2, whatever the column holds.
        spellings = {"true": ["yes", "1"], "false": ["no", "0"]}.get(self.base, [f"{self.base}.0"])
        alike = {label.lower(): code for label, code in present.items()} | present
        for spelling in (self.base, self.base.lower(), *spellings):
            if spelling in alike:
                return int(alike[spelling])
        raise FitError(f"No sale has the base level {self.name} = {self.base}. {suggest(self.base, present)}")


@dataclass(frozen=True)
class Block:
    """A categorical term or an interaction: a column for each combination of its factors' levels.

    Attributes:
        parts: The factors and numeric variables that are multiplied. With none, the block is the intercept.
    """

    parts: Sequence[Factor | Multiplier]

    @property
    def factors(self) -> list[Factor]:
        return [part for part in self.parts if isinstance(part, Factor)]

    @property
    def shape(self) -> list[int]:
        return [len(factor.labels) for factor in self.factors]

    def cells(self, batch: Batch) -> tuple[Ints, Floats]:
        """Return each row's column within the block, and its value there."""
        cell, value = np.zeros(n_rows(batch), np.int64), np.ones(n_rows(batch))
        for part in self.parts:
            if isinstance(part, Factor):
                cell = cell * len(part.labels) + batch[part.column]
            else:
                value = value * batch[part.column]
        return cell, value

    def terms(self, level_counts: Mapping[str, Ints]) -> dict[int, str]:
        """Name the cells in which every factor is at a level that occurs and is not its base."""
        named: dict[int, list[str]] = {0: []}
        for part in self.parts:
            if isinstance(part, Multiplier):
                named = {cell: [*words, part.name] for cell, words in named.items()}
                continue
            counts = level_counts[part.column]
            codes = sorted(set(np.flatnonzero(counts).tolist()) - {part.base_code(counts)})
            named = {
                cell * len(part.labels) + code: [*words, f"{part.name}[{part.labels[code]}]"]
                for cell, words in named.items()
                for code in codes
            }
        return {cell: ":".join(words) or INTERCEPT for cell, words in named.items()}


@dataclass(frozen=True)
class Design:
    """The terms, fixed effects and standard errors of a regression.

    Attributes:
        variables: The numeric terms, in the order of the batches' `dense` columns.
        blocks: The categorical terms and their interactions.
        periods: Time dummies. They come first, so that a regressor collinear with time is the one dropped.
        within: The fixed effect by which the rows were demeaned. Without one, the fit has an intercept.
        absorbed: More fixed effects, which the fit removes itself. They need a `within`.
        group: The location that the nugget effect and unbalancedness refer to.
        cluster: What clustered errors are clustered by.
        errors: The kind of standard errors.
        pairwise: Whether to fit differences between all pairs in a `within` group, by weighting with its `size`.
        outcome_mean: What demeaning took off the outcome, as for `Variable.mean`.
        bootstrap: The number of draws of a wild cluster bootstrap, or 0 for none.
        seed: The bootstrap's seed.
        more_clusters: For two-way clustering, the second cluster and then the cells in which the two cross.
        box_cox: Whether to test the log outcome against other powers of the price.
    """

    variables: Sequence[Variable] = ()
    blocks: Sequence[Block] = ()
    periods: Factor | None = None
    within: Key | None = None
    absorbed: Sequence[Key] = ()
    group: Key | None = None
    cluster: Key | None = None
    errors: Literal["iid", "robust", "cluster"] = "iid"
    pairwise: bool = False
    outcome_mean: float = 0.0
    bootstrap: int = 0
    seed: int = 1
    more_clusters: Sequence[Key] = ()
    box_cox: bool = False

    def __post_init__(self) -> None:
        for block in self.all_blocks:
            check_block_size(math.prod(block.shape))

    def without_errors(self) -> "Design":
        """Return the design without pairwise weights or clusters, for a refit that needs no standard errors."""
        return replace(self, pairwise=False, cluster=None, more_clusters=(), errors="iid")

    @property
    def leading_blocks(self) -> list[Block]:
        return ([] if self.within else [Block([])]) + ([Block([self.periods])] if self.periods else [])

    @property
    def all_blocks(self) -> list[Block]:
        return [*self.leading_blocks, *self.blocks]

    @property
    def effects(self) -> list[Key]:
        return [self.within, *self.absorbed] if self.within else []

    @property
    def clusters(self) -> list[Key]:
        """The one or two ways in which errors are clustered."""
        return [self.cluster, *self.more_clusters[:1]] if self.cluster else []

    @cached_property
    def offsets(self) -> Ints:
        """Where each block, then each absorbed effect, starts among the sparse columns; last, their count."""
        sizes = [math.prod(block.shape) for block in self.all_blocks] + [key.size for key in self.absorbed]
        return np.cumsum([0, *sizes])

    def entries(self, batch: Batch) -> list[tuple[Ints, Floats]]:
        """Return each row's sparse column and its value there, for each block and then each absorbed effect."""
        own = [block.cells(batch) for block in self.all_blocks]
        own += [(batch[key.column], np.ones(n_rows(batch))) for key in self.absorbed]
        return [(cell + offset, value) for (cell, value), offset in zip(own, self.offsets, strict=False)]

    def sparse(self, batch: Batch) -> sparse.csr_array:
        """Return the batch's rows of Z, the matrix of all blocks and absorbed effects."""
        rows, offsets, entries = n_rows(batch), self.offsets, self.entries(batch)
        columns, values = np.empty((rows, len(entries)), np.int32), np.empty((rows, len(entries)))
        for position, (cell, value) in enumerate(entries):
            columns[:, position], values[:, position] = cell, value
        starts = np.arange(rows + 1, dtype=np.int32) * len(entries)
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(rows, offsets[-1]))

    def groups(self, batch: Batch) -> Ints:
        """Return the codes by which the rows were demeaned."""
        return batch[self.within.column] if self.within else np.zeros(n_rows(batch), np.int32)

    def weights(self, batch: Batch) -> Floats:
        weights = batch["size"].astype(float) if self.pairwise else np.ones(n_rows(batch))
        return weights * batch["weight"] if "weight" in batch else weights


def check_block_size(n_cells: int) -> None:
    """Refuse a block with far too many cells. Some may prove empty, so `MAX_TERMS` is checked later."""
    if n_cells > 10 * MAX_TERMS:
        raise too_many_terms(n_cells)


def too_many_terms(count: int) -> FitError:
    return FitError(
        f"The model has {count:,} terms and the limit is {MAX_TERMS:,}. "
        "Move columns with many levels from `categorical` to `absorb`."
    )
