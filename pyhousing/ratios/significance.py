"""What the tests of a roll share: their level, and their result."""

from dataclasses import dataclass

# A study makes several tests, and a failed one accuses the assessor. So each needs more than the usual 5%.
LEVEL = 0.01


@dataclass(frozen=True)
class Outcome:
    """A test of whether a fault is larger than its tolerance. Each test says what its `statistic` is."""

    n_sales: int
    statistic: float
    p_value: float

    @property
    def passed(self) -> bool:
        return self.p_value >= LEVEL
