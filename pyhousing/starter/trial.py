"""Trying a proposal on the sample before it is written, and changing it until a run accepts it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import duckdb

from pyhousing.errors import ConfigError, InputError
from pyhousing.reading.files import Source
from pyhousing.running.config.loading import parse_config
from pyhousing.running.planning.build import housing_plan
from pyhousing.running.planning.plan import read_plan
from pyhousing.running.planning.variables import Variables
from pyhousing.sales.inputs import input_files, input_rows
from pyhousing.sales.survey import input_columns
from pyhousing.starter.proposal import Choice, Proposal, settings_of

# Beyond this share of unreadable rows, the column or its format is more likely wrong than the rows are.
_MOST_UNREADABLE = 0.5


def refusals(settings: dict[str, Any]) -> dict[str | None, str]:
    """Read and plan a config as a run does. Return why it refuses each fit or, under None, the whole config."""
    with duckdb.connect() as connection:
        try:
            config = parse_config(settings, "config")
            files = input_files(connection, config.sales, Path(), None)
            input_rows(connection, config.sales, Path(), files).to_table("input_rows")
            columns = input_columns(connection, config.sales, files, connection.sql("from input_rows"))
            plan = housing_plan(connection, Variables(settings, config), columns)
        except (ConfigError, InputError) as error:
            return {None: str(error)}
        return {fit.name: fit.message for fit in read_plan(plan).failed_fits}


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
        found.reading["max_unreadable"] = Choice(_MOST_UNREADABLE, "Many dates or prices cannot be read.")
        if None in (reasons := refused()):
            del found.reading["max_unreadable"]
            found.questions.blocking.append(reason)
            return
        finding = reason.partition(" To go on")[0]
        found.questions.to_check.append(f"{finding} As it stands, such rows are left out.")
    for name, reason in reasons.items():
        sections = (found.indices, found.valuations, found.ratio_studies, found.hedonic)
        section = next(keys for keys in sections if name in keys)
        if section is found.indices and len(section) == 1:
            found.questions.blocking.append(reason)
        else:
            del section[str(name)]
            found.questions.to_check.append(f"The fit `{name}` is left out, as a run refuses it. {reason}")
