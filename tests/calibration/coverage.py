"""How often a case's intervals hold the truth."""

from dataclasses import dataclass

import numpy as np


def judged(rows, truth, ends=("conf_low", "conf_high"), used=slice(None)):
    low, high = (getattr(rows, name) for name in ends)
    return np.array([(low <= truth) & (truth <= high), rows.flag != None])[:, used]  # noqa: E711


@dataclass(frozen=True)
class Coverage:
    """Of the intervals with no flag. The error is that of a ratio, since one draw's intervals go together."""

    share: float
    error: float
    flagged: float

    def is_honest(self, errors):
        return self.flagged > 0.9 or 0.93 - errors * self.error <= self.share <= 0.97 + errors * self.error


def calibrate(case, draws):
    found = [case(np.random.default_rng([11, seed])) for seed in range(draws)]
    coverages = {}
    for kind in found[0]:
        held, plain, total = np.array(
            [
                [(covers & ~flagged).sum(), (~flagged).sum(), len(flagged)]
                for covers, flagged in (each[kind] for each in found)
            ]
        ).T
        share = held.sum() / max(plain.sum(), 1)
        error = np.sqrt(np.sum((held - share * plain) ** 2)) / max(plain.sum(), 1)
        coverages[kind] = Coverage(
            share, max(error, np.sqrt(0.0475 / max(plain.sum(), 1))), 1 - plain.sum() / total.sum()
        )
    return coverages
