"""Each home's flag, and the messages that name the columns behind the flags."""

from collections.abc import Iterator

import numpy as np

from pyhousing.core.names import MISSING
from pyhousing.core.results import Result
from pyhousing.errors import pluralised, some, suggest
from pyhousing.numerics.arrays import Bools, Floats
from pyhousing.sales.plain_names import plain_name
from pyhousing.valuation.adapter.tables import Items, Sample
from pyhousing.valuation.plan import ValuationPlan
from pyhousing.valuation.support import Support, unit_ratio

WITHOUT_VALUE = ("unreadable", "duplicate_id", "other_units")
# A trend carried further than a year is a guess.
_MOST_DAYS_AHEAD = 366
# A flag on more of the homes makes the fit a warning.
_MANY = 0.2


def flag_homes(result: Result, fit: ValuationPlan, items: Items, sample: Sample, support: Support) -> Floats:
    """Return each home's first flag, or None."""
    problems, n_homes = items.problems[sample.home_items], len(sample.homes)
    flags: dict[str, Bools] = {name: problems == name for name in WITHOUT_VALUE}
    for flag, is_so, sentence in _doubts(fit, items, sample, support):
        is_so = is_so & ~flags["unreadable"]
        if count := int(is_so.sum()):
            flags[flag] = flags.get(flag, np.zeros(n_homes, bool)) | is_so
            # Sold homes cannot be spelled or measured otherwise than the sales.
            is_warning = count > _MANY * n_homes and (fit.settings.homes or flag == "past_the_data")
            (result.warnings if is_warning else result.notes).append(
                pluralised(count, f"[home|homes] {sentence}")
            )
    return np.select(list(flags.values()), [np.array(name, object) for name in flags], np.array(None))


def _doubts(
    fit: ValuationPlan, items: Items, sample: Sample, support: Support
) -> Iterator[tuple[str, Bools, str]]:
    sales, homes, everyone = sample.sales, sample.homes, np.ones(len(sample.homes), bool)
    for column, number in enumerate(fit.numbers if fit.settings.homes else []):
        if ratio := unit_ratio(sales.numbers[:, column], homes.numbers[:, column], homes.previous):
            why = f"as [its|their] {plain_name(number.name)} is {ratio:.3g} times the sales'"
            yield "other_units", everyone, f"[has|have] no value, {why}. Give it in their unit."
    names = "longitude and latitude" if fit.in_degrees else "x and y"
    yield "far_from_sales", sample.is_far, f"[lies|lie] far from any sale. Check [its|their] {names}."
    for number, is_beyond in zip(fit.numbers, support.is_beyond.T, strict=True):
        yield "out_of_range", is_beyond, f"[lies|lie] outside the sales' range of {plain_name(number.name)}."
    codes = items.homes.codes[sample.home_items]
    for column, key in enumerate(fit.keys):
        labels, is_unseen = items.labels[column], support.is_unseen[:, column]
        is_missing = codes[:, column] == (labels.index(MISSING) if MISSING in labels else -1)
        if unseen := [labels[code] for code in np.unique(codes[is_unseen & ~is_missing, column])]:
            hint = suggest(unseen[0], [labels[code] for code in sample.known_codes[column][:1000]])
            sentence = f"[has|have] a {plain_name(key.name)} that no sale has: {some(map(repr, unseen), 3)}."
            yield "unseen_category", is_unseen & ~is_missing, sentence + f" {hint}" * hint.endswith("?")
        yield "missing_feature", is_unseen & is_missing, f"[has|have] no {plain_name(key.name)}."
    for column, number in enumerate(fit.numbers):
        yield "missing_feature", support.is_missing[:, column], f"[has|have] no {plain_name(number.name)}."
    if sales.is_located.any():
        yield "no_location", ~homes.is_located, f"[has|have] no {names}."
    last = np.datetime64(int(sales.day[-1]), "D")
    is_late = homes.day - sales.day[-1] > _MOST_DAYS_AHEAD
    yield (
        "past_the_data",
        is_late,
        f"[is|are] valued over a year after the last sale, on {last}. Check `as_of`.",
    )
