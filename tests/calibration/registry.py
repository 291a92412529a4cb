"""How a calibration case is declared."""

from functools import partial

# For each case: its function, and its draws in the full run.
CASES = {}


def case(draws, variants):
    def register(function):
        CASES.update({name: (partial(function, **options), draws) for name, options in variants.items()})
        return function

    return register


def seed_of(random):
    return int(random.integers(1 << 30))
