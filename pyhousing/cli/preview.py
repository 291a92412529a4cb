"""What `pyhousing run --preview` prints."""

import sys

import click

from pyhousing.cli.printing import printable, write_table
from pyhousing.cli.summary import summarise
from pyhousing.core.sqltext import Connection, scalar

# For each index. A screenful is what anyone reads before a release.
_MOST_ROWS = 20
_LATEST_PERIODS = 6


def show_preview(connection: Connection, release: int | None) -> bool:
    """Print the coming figures, revisions and checks. Return whether every check passed."""
    for line in summarise(lambda query: connection.execute(query).fetchall()):
        click.echo(printable(line))
    _show(
        connection,
        "Latest figures",
        f"""
        select fit_name, segment, period_start, round(figures.index_value, 2) as index_value,
            round(100 * period_return, 2) as percent_change, round(100 * annual_return, 2) as percent_in_a_year,
            round(settles_low, 2) as settles_low, round(settles_high, 2) as settles_high,
            if(is_final, 'yes', 'no') as frozen, figures.flag
        from price_indices as figures
        inner join index_returns using (fit_name, segment, period_start)
        left join revision_ranges using (fit_name, segment, period_start)
        qualify dense_rank() over (partition by fit_name order by period_start desc) <= {_LATEST_PERIODS}
        """,
        "segment != 'all', period_start desc, segment",
    )
    if release:
        _show(
            connection,
            "Largest revisions",
            f"""
            select fit_name, segment, period_start, round(previous_value, 2) as previous_value,
                round(index_value, 2) as index_value, round(100 * revision, 2) as percent_revision, cause
            from index_revisions where release = {release} and percent_revision is distinct from 0
            """,
            "percent_revision is not null, abs(percent_revision) desc, segment, period_start",
        )
    has_passed = _show_checks(connection)
    outcome = f"Release {release} is ready" if release else "No release would be added"
    click.echo(
        f"\n{outcome if has_passed else 'A run would need --accept-release'}. Nothing was stored or published."
    )
    return has_passed


def _show_checks(connection: Connection) -> bool:
    """The mart has only those of a stored release, and an index that is unchanged or has failed adds none."""
    checks = []
    if scalar(connection, "select 1 from duckdb_tables() where table_name = 'int_release_checks'"):
        query = "select passed, fit_name, check_name, detail from main_pyhousing.int_release_checks"
        checks = connection.execute(query).fetchall()
    click.echo("\nChecks" if checks else "\nThere is no earlier release to check against.")
    for passed, name, check, detail in checks:
        verdict = {True: "passed", False: "FAILED", None: "skipped"}[passed]
        click.echo(printable(f"{verdict:<8} {name}, {check}: {detail}"))
    return all(passed is not False for passed, *_ in checks)


def _show(connection: Connection, title: str, query: str, order: str) -> None:
    if not (total := scalar(connection, f"select count(*) from ({query})")):
        click.echo(f"\n{title}: none")
        return
    first = f"qualify row_number() over (partition by fit_name order by {order}) <= {_MOST_ROWS}"
    found = connection.execute(f"from ({query}) {first} order by fit_name, {order}")
    names, rows = [column[0] for column in found.description], found.fetchall()
    click.echo(f"\n{title}" + f" ({len(rows):,} of {total:,})" * (len(rows) < total))
    write_table(names, rows, sys.stdout)
