"""A check's result, and the warning that a fit's failed checks add up to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyhousing.errors import some
from pyhousing.sales.profiling.leaks import Leak

LEAKS = "leaking_columns"


@dataclass(frozen=True)
class Check:
    name: str
    # None where there was nothing to compare.
    passed: bool | None
    finding: str
    likely_cause: str = ""

    @property
    def detail(self) -> str:
        return f"{self.finding} {self.likely_cause}".strip()


def leak_check(columns: Sequence[str], leaks: Mapping[str, Leak]) -> Check:
    """Say whether any of a fit's columns gives the price away."""
    sentences = {name: f"The column {name} {leak.reason}." for name, leak in leaks.items()}
    if certain := [sentences[name] for name, leak in leaks.items() if leak.is_certain]:
        gives, them = ("it gives", "it") if len(certain) == 1 else ("they give", "them")
        remedy = f"So {gives} the price away, and the results mean little. Remove {them} from the fit."
        return Check(LEAKS, False, " ".join(certain), remedy)
    if leaks:
        return Check(LEAKS, None, " ".join(sentences.values()), "That may be a leak, or a fair feature.")
    return Check(LEAKS, True, f"No column gives the price away, of {some(columns)}.")


def warning(checks: Sequence[Check]) -> str | None:
    """Return what the failed checks found, with each likely cause once."""
    failed = [each for each in checks if each.passed is False]
    causes = [each.likely_cause for each in failed]
    sentences = [
        each.finding if each.likely_cause in causes[position + 1 :] else each.detail
        for position, each in enumerate(failed)
    ]
    return " ".join(sentences) or None
