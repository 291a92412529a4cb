"""What a run prints when it is done."""

from collections.abc import Callable
from typing import Any

from pyhousing.core.report.sentences import counted

# Runs a query on the marts, and returns its rows.
Rows = Callable[[str], list[tuple[Any, ...]]]


def summarise(rows: Rows) -> list[str]:
    kept, dropped = rows("select min(rows_left), sum(rows_dropped) from cleaning_funnel")[0]
    reasons = rows("""
        select reason, sum(rows_dropped) as n from cleaning_funnel group by reason having n > 0
        order by min(step)
    """)
    why = ", ".join(f"{count:,} {reason}" for reason, count in reasons)
    lines = [f"{kept:,} sales kept, {dropped:,} excluded" + (f" ({why})" if why else "")] if kept else []
    for file, row, note in rows(
        "select source_file, source_row, note from input_notes where severity = 'warning'"
    ):
        place = f"{file}, row {row}: " if row else f"{file}: " if file else ""
        lines.append(f"warning: {place}{note}")
    for name, method, status, message, n_obs in rows(
        "select fit_name, method, status, message, n_obs from fits"
    ):
        size = f", n = {n_obs:,}" if n_obs else ""
        lines.append(f"{name} ({method}{size}): {status}" + (f". {message}" if message else ""))
    return lines


def summarise_release(rows: Rows, release: int) -> list[str]:
    ((n_revised,),) = rows(f"select count(*) from index_revisions where release = {release}")
    failed = rows(
        f"select fit_name, check_name, detail from release_checks where release = {release} and not passed"
    )
    return [
        *(f"accepted: {name}, {check}: {detail}" for name, check, detail in failed),
        f"Stored release {release}" + f", which revises {counted(n_revised, 'figure')}" * bool(n_revised),
    ]
