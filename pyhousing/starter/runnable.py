"""Changing a proposal until a run accepts it."""

from collections.abc import Sequence

import numpy as np

from pyhousing.indices.adapter.calendar import MAX_GAP_YEARS, MAX_PERIODS
from pyhousing.numerics.periods import period_start
from pyhousing.reading.files import Source
from pyhousing.sales.profiling.sample import Sample
from pyhousing.starter.choices import Choice, Proposal, settings_of
from pyhousing.starter.trial import refusals

# Beyond this share of unreadable rows, the column or its format is more likely wrong than the rows are.
_MOST_UNREADABLE = 0.5


def without_stray_years(sample: Sample, found: Proposal) -> Sample:
    """Bound the dates where an index could not span them, as when 1900 stands for an unknown date."""
    months = np.unique(sample.month)
    stretch = np.searchsorted(months[1:][np.diff(months) > 12 * MAX_GAP_YEARS], sample.month, "right")
    is_kept = stretch == np.bincount(stretch).argmax()
    is_kept &= sample.month > sample.month[is_kept].max() - MAX_PERIODS
    if is_kept.all():
        return sample
    first, last = sample.month[is_kept].min(), sample.month[is_kept].max()
    # A year either side, since the sample may lack the first and last sales.
    limits = {"min": Choice(period_start(int(first) // 12 - 1, "year"))} if first > months[0] else {}
    limits |= {"max": Choice(period_start(int(last) // 12 + 10, "year"))} if last < months[-1] else {}
    why = f"{1 - is_kept.mean():.1%} of the dates lie decades from the rest, and are taken for slips or placeholders."
    found.cleaning["bounds"] = Choice({"sale_date": Choice(limits)}, why)
    return sample[is_kept]


def make_runnable(found: Proposal, sources: Sequence[Source]) -> None:
    """Try the proposal on what was read. Mend or ask about whatever a run would refuse."""
    files = list(dict.fromkeys(source.location for source in sources))

    def refused() -> dict[str | None, str]:
        return refusals({name: settings_of(keys) for name, keys in found.sections(files).items()})

    if found.questions.blocking or not (reasons := refused()):
        return
    sheet, *others = {source.sheet for source in sources}
    if None in reasons and sheet and not others:
        found.reading["sheet"] = Choice(sheet, "Other sheets have a date and a price too, but other columns.")
        if (narrower := refused()) == reasons:
            del found.reading["sheet"]
        else:
            found.questions.to_check.append(f"Only the sheet '{sheet}' is read. Does it hold all the sales?")
        reasons = narrower
    if reason := reasons.get(None):
        found.reading["max_unreadable"] = Choice(
            _MOST_UNREADABLE, "Many rows have no readable date or price."
        )
        if None in (reasons := refused()):
            del found.reading["max_unreadable"]
            found.questions.blocking.append(reason)
            return
        finding = reason.partition(" To go on")[0]
        found.questions.to_check.append(f"{finding} As it stands, such rows are left out.")
    for name, reason in reasons.items():
        section = next(keys for keys in (found.indices, found.valuations, found.hedonic) if name in keys)
        if section is found.indices and len(section) == 1:
            found.questions.blocking.append(reason)
        else:
            del section[str(name)]
            found.questions.to_check.append(
                f"The fit `{name}` was left out, as a run would refuse it. {reason}"
            )
