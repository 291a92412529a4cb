"""A run or its preview, with its progress, what it prints and its exit code. `release` holds the release's flags."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from pyhousing.cli.preview import show_preview
from pyhousing.cli.printing import SOME_FITS_FAILED, printable
from pyhousing.cli.progress import progress
from pyhousing.cli.summary import summarise, summarise_release
from pyhousing.core.resources import REPORT, WAREHOUSE
from pyhousing.errors import some
from pyhousing.indices.history.plan import ReleaseOptions
from pyhousing.results import Results
from pyhousing.running.config.loading import parse_section
from pyhousing.running.run import preview, run


def run_and_summarise(config: Path, output: Path, release: dict[str, Any], **options: Any) -> Path:
    with progress() as on_progress:
        published = run(
            config,
            output,
            on_progress=on_progress,
            release=parse_section(ReleaseOptions, release, "run"),
            **options,
        )
    with Results(published.warehouse) as results:

        def rows(query: str) -> list[tuple[Any, ...]]:
            return list(results.rows(query))[1:]

        lines = summarise(rows)
        if published.is_unchanged:
            lines.append("Nothing has changed since the last run, so its files were left as they are.")
        elif published.reused_fits:
            lines.append(f"Unchanged, and not fitted again: {some(published.reused_fits)}")
        if published.release:
            lines += summarise_release(rows, published.release)
    for line in lines:
        click.echo(printable(line))
    click.echo(f"Published {output / WAREHOUSE} and {output / REPORT}")
    if published.failed_fits:
        sys.exit(SOME_FITS_FAILED)
    return published.warehouse


def preview_and_show(config: Path, output: Path, release: dict[str, Any], **options: Any) -> None:
    chosen = parse_section(ReleaseOptions, release, "run")
    with ExitStack() as stack:
        with progress() as on_progress:
            connection, number = stack.enter_context(
                preview(config, output, on_progress=on_progress, release=chosen, **options)
            )
        has_passed = show_preview(connection, number)
        failed_fits = connection.execute("from fits where status = 'failed'").fetchall()
    if not (has_passed or chosen.accept_release):
        sys.exit(1)
    if failed_fits:
        sys.exit(SOME_FITS_FAILED)
