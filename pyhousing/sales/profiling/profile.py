"""What a sample says about a register: its codes, its rows, and what explains its prices."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from pyhousing.sales.profiling.codes import Marked, find_marked
from pyhousing.sales.profiling.controls import Controls, choose_controls
from pyhousing.sales.profiling.leaks import LeakTest
from pyhousing.sales.profiling.rows import ordinary_rows, same_sale_columns
from pyhousing.sales.profiling.sample import Column, Resales, Sample
from pyhousing.sales.profiling.vocabulary import suggests

# The audit compares a sale with those that share this many columns. More would leave it too few to compare with.
_MOST_PEERS = 3


@dataclass(frozen=True)
class Profile:
    non_market: list[Marked]
    not_a_home: list[Marked]
    same_sale: list[Column]
    # The ordinary sales, and what explains their prices.
    ordinary: Sample
    controls: Controls

    @property
    def peers(self) -> list[Column]:
        """The columns that make sales comparable, the one with the fewest levels first."""
        by_gain = np.argsort(np.diff(self.controls.errors), kind="stable")
        levels = [self.controls.chosen[i].column for i in by_gain if self.controls.chosen[i].form == "levels"]
        # A sale's terms are no reason for it to be judged by other prices.
        levels = [column for column in levels if not suggests(column.name, "terms")]
        return sorted(levels[:_MOST_PEERS], key=lambda column: column.n_levels)


def profile(
    sample: Sample,
    size: Column | None,
    left_out: Collection[str],
    most_controls: int,
    most_rows: int,
    home_id: Collection[str] = (),
    more_non_market: Collection[Marked] = (),
    more_not_homes: Collection[Marked] = (),
) -> Profile:
    """Find a sample's ordinary sales, and choose controls on at most `most_rows` of them.

    `left_out` columns are never controls. `home_id` are the columns that name a home, if they are known.
    """
    non_market = [*find_marked(sample, "non_market"), *more_non_market]
    not_a_home = [*find_marked(sample, "not_a_home"), *more_not_homes]
    is_no_home = np.logical_or.reduce([np.zeros(len(sample), bool), *(each.rows for each in not_a_home)])
    is_marked = np.logical_or.reduce([is_no_home, *(each.rows for each in non_market)])
    same_sale = same_sale_columns(sample, size, ~is_no_home)
    ordinary = sample[ordinary_rows(sample, size, same_sale, is_marked)]
    test = LeakTest(ordinary, Resales.of(ordinary, [ordinary.columns[name] for name in home_id]))
    controls = choose_controls(ordinary.at_most(most_rows), size, left_out, most_controls, test)
    return Profile(non_market, not_a_home, same_sale, ordinary, controls)
