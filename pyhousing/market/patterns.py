"""Finding the chains and loops (Zhang 2018, Table 3.2) among accepted bids."""

from dataclasses import dataclass

import numpy as np

from pyhousing.market.rules import PURE_BUYER, PURE_SELLER
from pyhousing.numerics.arrays import Ints

# From a pure buyer to a pure seller; from a pure buyer; to a pure seller; with neither; and a closed loop.
CHAIN, FROM_BUYER, TO_SELLER, OPEN, LOOP = range(1, 6)


@dataclass(frozen=True)
class Patterns:
    # For each accepted bid: its buyer, and its pattern.
    buyer: Ints
    pattern: Ints
    # For each pattern: its type, its number of bids, and one of its buyers.
    type: Ints
    length: Ints
    member: Ints


def find_patterns(target: Ints, kind: Ints) -> Patterns:
    """Group the accepted bids into patterns. `target` is the household whose home each one has a contract on, or -1.

    A household has at most one bid out and one in, so patterns are paths and cycles. Each bid jumps to
    its pattern's last in strides that double, so a pattern of length n takes log n steps.
    """
    buyer = np.flatnonzero(target >= 0)
    seller, bids = target[buyer], np.arange(len(buyer))
    bid_of = np.full(len(target), -1)
    bid_of[buyer] = bids
    following = bid_of[seller]
    is_last = following < 0
    reach, lowest = np.where(is_last, bids, following), bids.copy()
    moving = np.flatnonzero(~is_last[reach])
    while len(moving):
        ahead = reach[moving]
        lowest_ahead = lowest[ahead]
        is_lower = lowest_ahead < lowest[moving]
        lowest[moving[is_lower]] = lowest_ahead[is_lower]
        reach[moving] = further = reach[ahead]
        has_arrived = is_last[further]
        # Each step ends some path's bid or lowers some loop's label, until only whole loops are left.
        if not has_arrived.any() and not is_lower.any():
            reach[moving] = lowest[moving]
            break
        moving = moving[~has_arrived]

    named = np.flatnonzero(reach == bids)
    number = np.empty(len(bids), np.int64)
    number[named] = np.arange(len(named))
    pattern = number[reach]
    types = np.where(kind[seller[named]] == PURE_SELLER, TO_SELLER, OPEN)
    types[pattern[np.flatnonzero(kind[buyer] == PURE_BUYER)]] -= 2
    types[pattern[moving]] = LOOP
    return Patterns(buyer, pattern, types, np.bincount(pattern, minlength=len(named)), buyer[named])
