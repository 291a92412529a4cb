"""The report's school premiums."""

import math
from collections.abc import Iterator
from itertools import groupby

from pyhousing.core.report.panels import Chart, Finding, Measure, Panel
from pyhousing.core.report.sentences import LARGEST_LOG, caveat, log_estimate, signed
from pyhousing.core.report.source import Section, Source

_MOST_FITS = 60


def _schools(source: Source) -> Iterator[Finding]:
    rows = source.rows(f"""
        select level, fit_name, flag, total_premium, total_low, total_high
        from school_premiums inner join fits using (fit_name)
        where is_log_outcome and abs(total_premium) < {LARGEST_LOG}
        order by level, total_premium, fit_name
    """)
    for level, own in groupby(rows, lambda row: row[0]):
        fits = list(own)
        lead = f"One standard deviation of {level} school quality goes with a price change of"
        _, name, flag, premium, low, high = fits[0]
        if len(fits) == 1:
            text = f"{lead} {log_estimate(premium, low, high)}.{caveat(flag)}"
            yield Finding(text, f"Fit {name}", bool(flag))
        else:
            n_flagged = sum(bool(fit[2]) for fit in fits)
            spread = f"{signed(math.expm1(premium))} to {signed(math.expm1(fits[-1][3]))}"
            basis = f"{len(fits)} fits" + f", {n_flagged} of them flagged" * bool(n_flagged)
            yield Finding(f"{lead} {spread}, depending on the method.", basis, n_flagged == len(fits))


def _premiums(source: Source) -> Iterator[Panel]:
    query = """
        select level, fit_name, total_premium, total_low, total_high, flag from school_premiums
        order by level, estimator, k, fit_name
    """
    table, cuts = source.first(_MOST_FITS, "premiums", "school_premiums", query)
    yield Panel(
        "premiums",
        "School premium",
        "The total effect of one standard deviation of quality, by method. A wide spread means a fragile answer.",
        table,
        Chart("dots", "fit_name", [Measure("Premium", "total_premium", "total_low", "total_high")]),
        picks=["level"],
        cuts=cuts,
    )


SECTION = Section("models", [_schools], [_premiums])
