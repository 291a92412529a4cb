"""The `pyhousing` command. Heavy modules load inside the commands, which keeps --help quick."""

import gc
import io
import sys
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from pyhousing import __version__
from pyhousing.cli.printing import SOME_FITS_FAILED, WRITERS, printable
from pyhousing.cli.startup import start_quickly
from pyhousing.core.resources import REPORT
from pyhousing.errors import HousingError, some
from pyhousing.results import Results
from pyhousing.results.queries import named_queries
from pyhousing.running.config import SECTIONS
from pyhousing.running.limits import Limits

_PATH = click.Path(path_type=Path)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except HousingError as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            raise click.ClickException(f"{error.filename or 'Cannot write'}: {error.strerror}.") from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def commands() -> None:
    """Housing-market analytics that live in the data warehouse."""


@commands.command()
@click.argument("folder", metavar="[DIR]", type=_PATH, default="demo")
@click.option(
    "--sales", type=click.IntRange(1_000), default=20_000, show_default=True, help="Number of sales."
)
@click.option(
    "--seed", type=click.IntRange(0), default=1, show_default=True, help="Seed of the synthetic city."
)
def demo(folder: Path, sales: int, seed: int) -> None:
    """Generate a synthetic city with known truth, and run every analysis on it."""
    from pyhousing.cli.running import run_and_summarise
    from pyhousing.demo.files import write_demo
    from pyhousing.demo.headlines import headlines

    click.echo(f"Generating a synthetic city of {sales:,} sales in {folder}", err=True)
    # Another size or seed is another city, which no check against the last one could pass.
    warehouse = run_and_summarise(
        write_demo(folder, sales, seed), folder / "output", {"accept_release": True}
    )
    click.echo("\n" + "\n".join(headlines(warehouse, folder)))
    click.echo(
        f"\nOpen {folder / 'output' / REPORT}, or try: pyhousing query latest_indices --output {folder / 'output'}"
    )


@commands.command()
@click.argument("file")
@click.option("--config", type=_PATH, default="housing.yml", show_default=True, help="The file to write.")
@click.option("--force", is_flag=True, help="Replace the config if it exists.")
@click.option("--encoding", metavar="NAME", help="Such as cp1251 or gbk.  [default: detected]")
def init(file: str, config: Path, force: bool, encoding: str | None) -> None:
    """Inspect a sales FILE (or a quoted glob) and write a config that runs on it."""
    from pyhousing.starter.write import write_starter

    if config.exists() and not force:
        raise HousingError(f"{config} exists. Choose another --config, or replace it with --force.")
    try:
        told = write_starter(file, config, encoding)
    except HousingError as error:
        # There is no config yet to hold that key.
        raise HousingError(
            str(error).replace("`sales.encoding`", "--encoding (`sales.encoding` in a config)")
        ) from None
    for line in told:
        click.echo(printable(line))


@commands.command()
@click.argument("config", type=_PATH, default="housing.yml")
@click.option(
    "--output", type=_PATH, metavar="DIR", help="Where to publish.  [default: output, beside CONFIG]"
)
@click.option(
    "--keep-going", is_flag=True, help=f"Publish the fits that worked; exit {SOME_FITS_FAILED} if any failed."
)
@click.option(
    "--select",
    type=click.Choice(SECTIONS),
    multiple=True,
    help="Rebuild this section, and keep the others' results.",
)
@click.option("--memory-limit", metavar="SIZE", help="Such as 4GB. SQL steps spill to disk to stay under it.")
@click.option("--threads", type=click.IntRange(1), help="Cores to use.  [default: all]")
@click.option(
    "--preview",
    is_flag=True,
    help="Show the coming figures, revisions and checks. Store and publish nothing.",
)
@click.option(
    "--accept-release", is_flag=True, help="Release although a check against the last release fails."
)
@click.option(
    "--reopen", metavar="DATE", help="Revise frozen periods from this date, such as 2021-03. Needs --reason."
)
@click.option("--reopen-index", metavar="NAME", multiple=True, help="Reopen only this index.  [default: all]")
@click.option(
    "--reason", metavar="TEXT", help="Why periods are reopened or a release is accepted. It is published."
)
def run(
    config: Path,
    output: Path | None,
    keep_going: bool,
    select: tuple[str, ...],
    memory_limit: str | None,
    threads: int | None,
    preview: bool,
    **release: Any,
) -> None:
    """Build every table that CONFIG (default housing.yml) asks for, and publish them."""
    from pyhousing.cli.running import preview_and_show, run_and_summarise

    options = {"keep_going": keep_going, "sections": select, "limits": Limits(memory_limit, threads)}
    action = preview_and_show if preview else run_and_summarise
    action(config, output or config.parent / "output", release, **options)


@commands.command()
@click.argument("release", metavar="N", type=int)
@click.argument("config", type=_PATH, default="housing.yml")
@click.option("--reason", metavar="TEXT", required=True, help="Why. It is published with the release.")
@click.option("--history", type=_PATH, metavar="DIR", help="The history's folder, in place of CONFIG's.")
def withdraw(release: int, config: Path, reason: str, history: Path | None) -> None:
    """Withdraw release N. It stays in the vintages, and the next run goes on as if it had never been."""
    from pyhousing.indices.history import withdrawal
    from pyhousing.indices.history.folder import WAITING, History
    from pyhousing.running.config.loading import load_vars, parse_config

    if not (folder := history or parse_config(load_vars(config), str(config)).history_folder):
        raise HousingError(f"{config} has no `index_history`, so there is no release to withdraw.")
    about = withdrawal.withdraw(History(folder), release, reason, lambda: click.echo(WAITING, err=True)).about
    click.echo(
        printable(f"Withdrew release {release}, of {about.released_at:%Y-%m-%d}: {some(about.reasons)}.")
    )
    click.echo(
        "The published tables are unchanged until the next run. Put the right sales in place, and run."
    )


@commands.command()
@click.argument("sql_or_name", required=False)
@click.option(
    "--output", type=_PATH, metavar="DIR", default="output", show_default=True, help="The published folder."
)
@click.option(
    "--format", "style", type=click.Choice(["table", "csv", "json"]), default="table", show_default=True
)
def query(sql_or_name: str | None, output: Path, style: str) -> None:
    """Run SQL or a named query on the published file. With neither, list the named queries."""
    if sql_or_name is None:
        for name, question in named_queries().items():
            click.echo(f"{name:<24}{question}")
    else:
        with Results(output) as results, closing(results.rows(sql_or_name)) as rows:
            WRITERS[style](next(rows), rows, sys.stdout)


@commands.command()
@click.argument("homes", metavar="FILE | NAME=VALUE...", nargs=-1, required=True)
@click.option(
    "--output", type=_PATH, metavar="DIR", default="output", show_default=True, help="The published folder."
)
@click.option("--fit", metavar="NAME", help="The valuation, if there are several.")
@click.option(
    "--as-of", metavar="DATE", help="The day to value on, such as 2024-06-30.  [default: the run's]"
)
@click.option(
    "--table",
    type=click.Choice(["property_values", "value_parts", "comparable_sales", "comparable_adjustments"]),
    help="The rows to print.  [default: property_values; for one home, also its parts and comparables]",
)
@click.option(
    "--format", "style", type=click.Choice(["table", "csv", "json"]), default="table", show_default=True
)
def value(
    homes: tuple[str, ...], output: Path, fit: str | None, as_of: str | None, table: str | None, style: str
) -> None:
    """Value the homes in a FILE, or one home, with the published model.

    \b
    pyhousing value homes.csv --format csv
    pyhousing value floor_area=85 age=12 area=north   # a new home
    pyhousing value property_id=h17 floor_area=110    # a known one, if it were larger
    """
    from pyhousing.cli.values import value_and_print

    value_and_print(homes, output, fit, as_of, table, style)


def main() -> None:
    start_quickly()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        commands()
    finally:
        # Nothing is left to collect that ending the process does not.
        gc.freeze()
