"""Proposing a register's fits."""

import numpy as np

from pyhousing.running.checks.evidence import Evidence
from pyhousing.sales.profiling.candidates import splits_time
from pyhousing.sales.profiling.controls import FEWEST_TO_MODEL
from pyhousing.sales.profiling.profile import Profile
from pyhousing.sales.profiling.resales import Resales
from pyhousing.sales.profiling.sample import Column, Sample
from pyhousing.sales.profiling.vocabulary import could_be_place
from pyhousing.starter.choices import Choice, Keys, Proposal
from pyhousing.starter.indices import (
    local_segments,
    pairs_evidence,
    prefers_pairs,
    sales_evidence,
    timing,
)
from pyhousing.starter.model import Writer, why_these
from pyhousing.starter.trial import doubt_of_regression, doubt_of_resales

# Homes that lose more than this a year to age would pull a repeat-sales index well below the market.
_SLIGHT_AGEING = 0.005
# A smaller loss to age adds up to under 2% in a decade.
_NOTABLE_AGEING = 0.002
_ROBUST: Keys = {"robust": Choice(True)}


def why_only_sized(sample: Sample, size: Column) -> str:
    """Say why sales of unknown size must be left out of a regression, if they must."""
    logs = sample.columns[size.name].logs
    known = np.isfinite(logs)
    if not 0.3 < known.mean() < 0.98 or known.sum() < 4 * FEWEST_TO_MODEL:
        return ""
    if splits_time(sample, known.astype(np.int64)):
        return "Some periods have no sizes at all, so the index leaves them out."
    in_order = logs[known][np.lexsort((logs[known], sample.day[known]))]
    drift = np.ptp([part.mean() for part in np.array_split(in_order, 3)])
    if drift * (1 - known.mean()) > 0.007 and drift > 3 * in_order.std() * np.sqrt(6 / known.sum()):
        return (
            f"Sizes drift over time, so the index leaves out the {1 - known.mean():.0%} of sales with none."
        )
    return ""


def propose_fits(
    learned: Profile,
    modelled: Profile,
    only_sized: str,
    resales: Resales | None,
    writer: Writer,
    found: Proposal,
) -> None:
    """`modelled` is of the sales that a regression would use, and `only_sized` says why if they are fewer."""
    sales, pairs = (
        sales_evidence(modelled, found.share),
        pairs_evidence(learned.ordinary, resales, found.share),
    )
    all_sales = sales_evidence(learned, found.share)
    ageing = modelled.controls.ageing if modelled.controls and _has_place(modelled) else 0
    of_ageing = f"Homes lose {-ageing:.1%} a year to age, which resales count as a fall in prices."
    where: Keys = {"where": Choice("floor_area > 0")} if only_sized else {}
    is_preferred = bool(pairs and prefers_pairs(sales, pairs) and ageing > -_SLIGHT_AGEING)
    uses_pairs, doubt = _tried(learned, modelled, resales if pairs else None, is_preferred)
    found.questions.to_check += [doubt] * bool(doubt)
    if pairs and uses_pairs:
        keys = {"method": Choice("case_shiller"), **_ROBUST, **timing(pairs, all_sales, "pairs")}
        why = (
            "Enough homes sell twice, so this" if is_preferred else "A regression failed its checks, so this"
        )
        found.indices["repeat_sales"] = Choice(keys, f"{why} index compares each home with itself.")
        model = writer.regression(modelled.controls, shows_levels=True)
        if model.keys() & {"regressors", "categorical"}:
            model["absorb"] = Choice([*model.get("absorb", Choice([])).value, "sale_quarter"])
            found.hedonic["features"] = Choice(model | where, why_these(modelled.controls))
    else:
        why = (
            "Too few homes are seen to sell twice."
            if not pairs
            else "Resales alone would give a noisier index."
        )
        why = of_ageing if pairs and prefers_pairs(sales, pairs) else why
        why = "An index from resales failed its checks." if is_preferred else why
        keys = {"method": Choice("hedonic"), **_ROBUST, **timing(sales, sales, "sales"), **where}
        keys |= writer.regression(modelled.controls)
        why += " So this is a regression."
        if ageing < -_NOTABLE_AGEING:
            why += f" It follows homes of one age, so the same home gains about {-ageing:.1%} a year less."
        found.indices["time_dummy"] = Choice(keys, f"{why} {why_these(modelled.controls)}")
        found.questions.to_check += [only_sized] * bool(only_sized)
        if modelled.controls and not _has_place(modelled):
            found.questions.to_check.append(
                "No column for the place was found to explain prices, so the index moves if sales shift between "
                "places. If the file has one, add it under `absorb`."
            )
    if resales and pairs and (segments := local_segments(learned.ordinary, resales, pairs)):
        # Thin places borrow from the whole market, but months would cost more than they show.
        when = timing(pairs, all_sales, "pairs", finest="quarter")
        keys = {"method": Choice("hrs"), "by": Choice([writer.name(column) for column in segments]), **when}
        why = "An index for each place from its resales, which leans on the other places where they are few."
        found.indices["local"] = Choice(keys, why + f" {of_ageing}" * (ageing <= -_SLIGHT_AGEING))


def _tried(
    learned: Profile, modelled: Profile, resales: Resales | None, prefers_resales: bool
) -> tuple[bool, str]:
    """Return whether to use resales, and what to ask. A method that fails a check gives way to one that passes."""
    sample = learned.ordinary
    evidence = Evidence(sample, resales or Resales.of(sample, []), learned.controls)

    def doubt_of(uses_resales: bool) -> str | None:
        return (
            doubt_of_resales(evidence) if uses_resales else doubt_of_regression(evidence, modelled.controls)
        )

    if not (doubt := doubt_of(prefers_resales)):
        return prefers_resales, ""
    tried = f"On the sample, {'an index from resales' if prefers_resales else 'a regression'} fails a check. {doubt}"
    if resales and not doubt_of(not prefers_resales):
        return not prefers_resales, f"{tried} The other method passes, and is used."
    return prefers_resales, f"{tried} Is a column missing, or are some of these no market sales?"


def _has_place(learned: Profile) -> bool:
    chosen = learned.controls.chosen if learned.controls else []
    return any(each.form == "levels" and could_be_place(each.column.name) for each in chosen)
