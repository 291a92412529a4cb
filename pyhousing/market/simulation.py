"""The market's rounds (section 3.3.4), with households as arrays.

Several replications run side by side, which spreads NumPy's overhead. Each has its own stream of random
numbers, so its result does not depend on which others it runs with.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.market.patterns import CHAIN, LOOP, Patterns, find_patterns
from pyhousing.market.rules import BUY_SELLER, KIND_NAMES, KINDS, PURE_BUYER, PURE_SELLER, Rules
from pyhousing.numerics.arrays import Ints


@dataclass(frozen=True)
class Round:
    """What happened in one round. A replication is given by its position among those that were asked for.

    Attributes:
        counts: One count for each replication, by name, such as `houses_sold` and `broken_contracts`.
        lengths: Completed chains and loops, as four rows: replication, pattern type, length and how many.
        edges: On request, every bid made or still held, as eight rows: replication, buyer, seller, buyer's kind,
            seller's kind, pattern type or 0 if declined, whether it is new, and whether it expires now.
    """

    counts: dict[str, Ints]
    lengths: Ints
    edges: Ints | None


class Market:
    """The households still looking, sorted by replication and then by arrival."""

    def __init__(self, randoms: Sequence[np.random.Generator]) -> None:
        self._randoms, self._n_arrived = randoms, 0
        self.replication, self.kind = np.empty(0, np.int16), np.empty(0, np.int8)
        self.household, self.entered, self.expiry = (np.empty(0, np.int32) for _ in range(3))
        self.target: Ints = np.empty(0, np.int64)
        self._stays: Ints = np.empty(0, np.int64)

    def play(self, number: int, rules: Rules, with_edges: bool = False) -> Round:
        self._admit(number, rules)
        bidders, wanted, winners = self._bid(rules)
        self.target[bidders[winners]] = wanted[winners]
        self.expiry[bidders[winners]] = number + rules.contract_term - 1
        patterns = find_patterns(self.target, self.kind)
        is_complete = (patterns.type == CHAIN) | (patterns.type == LOOP)
        completes = is_complete[patterns.pattern]
        bought, held = patterns.buyer[np.flatnonzero(completes)], patterns.buyer[np.flatnonzero(~completes)]
        broken = held[np.flatnonzero(self.expiry[held] <= number)]
        is_done = np.zeros(len(self.kind), bool)
        is_done[bought] = is_done[self.target[bought]] = True
        done, self._stays = np.flatnonzero(is_done), np.flatnonzero(~is_done)

        by_type = self._count(patterns.member, patterns.type - 1, 5)
        matched = self._count(done, self.kind[done], 3)
        waited = self._count(done, self.kind[done], 3, number - self.entered[done])
        waiting = self._count(self._stays, self.kind[self._stays], 3)
        counts = {
            "completed_chains": by_type[:, CHAIN - 1] + by_type[:, LOOP - 1],
            "completed_loops": by_type[:, LOOP - 1],
            "houses_sold": matched[:, PURE_SELLER] + matched[:, BUY_SELLER],
            "broken_contracts": np.bincount(self.replication[broken], minlength=len(self._randoms)),
            **{f"pending_p{type_}": by_type[:, type_ - 1] for type_ in (2, 3, 4)},
        }
        for kind, name in zip(KINDS, KIND_NAMES, strict=True):
            counts[f"new_{name}"] = np.full(len(self._randoms), rules.entrants[kind])
            counts |= {f"matched_{name}": matched[:, kind], f"waited_{name}": waited[:, kind]}
            counts[f"waiting_{name}"] = waiting[:, kind]
        edges = self._edges(bidders, wanted, patterns, broken) if with_edges else None
        self.target[broken] = -1
        return Round(counts, self._lengths(patterns, np.flatnonzero(is_complete)), edges)

    def _admit(self, number: int, rules: Rules) -> None:
        """Drop last round's movers and add the entrants, in one reordering."""
        kinds = np.repeat(np.array(KINDS, np.int8), rules.entrants)
        copies = len(self._randoms)
        stays = self._stays
        replication = np.append(
            self.replication[stays], np.repeat(np.arange(copies, dtype=np.int16), len(kinds))
        )
        order = np.argsort(replication, kind="stable") if copies > 1 else slice(None)

        def merged(old: Ints, new: Ints | int) -> Ints:
            values = np.empty(len(replication), old.dtype)
            values[: len(stays)] = old[stays]
            values[len(stays) :].reshape(copies, -1)[:] = new
            return values[order]

        # The extra last entry keeps a target of -1 as it is.
        moved_to = np.full(len(self.kind) + 1, -1)
        moved_to[stays] = np.arange(len(stays)) + self.replication[stays].astype(np.int64) * len(kinds)
        self.target = merged(moved_to[self.target], -1)
        self.kind = merged(self.kind, kinds)
        self.entered = merged(self.entered, number)
        self.expiry = merged(self.expiry, 0)
        self.household = merged(self.household, self._n_arrived + np.arange(1, len(kinds) + 1))
        self.replication, self._n_arrived = replication[order], self._n_arrived + len(kinds)

    def _bid(self, rules: Rules) -> tuple[Ints, Ints, Ints]:
        """Return the bidders, the seller each one chose, and the positions of the accepted bids."""
        is_selling = np.append(self.kind != PURE_BUYER, False)
        is_selling[self.target] = False
        sellers = np.flatnonzero(is_selling)
        buyers = np.flatnonzero((self.kind != PURE_SELLER) & (self.target < 0))
        copies = np.arange(len(self._randoms) + 1, dtype=np.int16)
        ends = np.searchsorted(self.replication, copies)
        n_buyers, seller_ends = np.diff(np.searchsorted(buyers, ends)), np.searchsorted(sellers, ends)
        choice, luck = np.hstack(
            [random.random((2, n)) for random, n in zip(self._randoms, n_buyers, strict=True)]
        )

        # A buy-seller chooses among the other sellers, so it skips its own place in the list.
        is_own = is_selling[buyers]
        n_options = np.repeat(np.diff(seller_ends), n_buyers) - is_own
        place = np.repeat(seller_ends[:-1], n_buyers) + (choice * n_options).astype(np.int64)
        if not n_options.all():
            buyers, is_own, place, luck = (each[n_options > 0] for each in (buyers, is_own, place, luck))
        wanted = sellers[place + (is_own & (sellers[place] >= buyers))]
        # The highest of uniform numbers raised to 1 / weight wins in proportion to its weight.
        if rules.bidding_power != 1:
            luck = np.where(self.kind[buyers] == BUY_SELLER, luck ** (1 / rules.bidding_power), luck)
        best = np.zeros(len(self.kind))
        np.maximum.at(best, wanted, luck)
        winners = np.flatnonzero(luck == best[wanted])
        if len(winners) > np.count_nonzero(best):
            # An exact tie, which needs an extreme bidding power. The earlier arrival wins.
            winners = np.sort(winners[np.unique(wanted[winners], return_index=True)[1]])
        return buyers, wanted, winners

    def _count(self, households: Ints, category: Ints, size: int, weights: Ints | None = None) -> Ints:
        """Return (replications, categories)."""
        cells = self.replication[households].astype(np.int64) * size + category
        return np.bincount(cells, weights, len(self._randoms) * size).reshape(-1, size).astype(np.int64)

    def _lengths(self, patterns: Patterns, complete: Ints) -> Ints:
        length, is_loop = patterns.length[complete], patterns.type[complete] == LOOP
        counts = self._count(patterns.member[complete], 2 * length + is_loop, 2 * length.max(initial=0) + 2)
        replication, cell = np.nonzero(counts)
        return np.array([replication, np.where(cell % 2, LOOP, CHAIN), cell // 2, counts[replication, cell]])

    def _edges(self, bidders: Ints, wanted: Ints, patterns: Patterns, broken: Ints) -> Ints:
        seller, (pattern_type, is_new, expires) = self.target.copy(), np.zeros((3, len(self.kind)), np.int64)
        seller[bidders], is_new[bidders], expires[broken] = wanted, 1, 1
        pattern_type[patterns.buyer] = patterns.type[patterns.pattern]
        own = np.flatnonzero(seller >= 0)
        ends = [values[side] for values in (self.household, self.kind) for side in (own, seller[own])]
        return np.array([self.replication[own], *ends, pattern_type[own], is_new[own], expires[own]])


def simulate(
    schedule: Sequence[Rules], seed: int, replications: Sequence[int], with_edges: bool = False
) -> Iterator[Round]:
    """Simulate a market in which some households can buy only if they also sell, so that sales form chains.

    Args:
        schedule: The rules of each round, starting with round 0.
        seed: Fixes the random numbers.
        replications: The numbers of the independent runs to make. Each gives the same results alone.
        with_edges: Whether to return every bid too.

    Returns:
        The rounds, one at a time.

    Example:
        >>> rules = Rules(new_buyers=1, new_sellers=1, buy_seller_share=0, contract_term=2)
        >>> [each.counts["houses_sold"].tolist() for each in simulate([rules] * 3, seed=1, replications=[1, 2])]
        [[1, 1], [1, 1], [1, 1]]
    """
    market = Market([np.random.default_rng([seed, replication]) for replication in replications])
    return (market.play(number, rules, with_edges) for number, rules in enumerate(schedule))
