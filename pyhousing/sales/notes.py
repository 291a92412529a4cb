"""What a user should look at in the input."""

from pyhousing.core.names import name_key, tidy_header
from pyhousing.core.plan import Planned
from pyhousing.errors import pluralised, some
from pyhousing.sales.config import Sales
from pyhousing.sales.inputs import computed_columns
from pyhousing.sales.plan import SalesPlan
from pyhousing.sales.scope import Scope
from pyhousing.sales.survey import Survey


class Note(Planned):
    note: str
    file: str | None = None
    row: int | None = None
    severity: str = "warning"


def input_notes(sales: Sales, survey: Survey, plan: SalesPlan, scope: Scope) -> list[Note]:
    """Return the notes on how the files and their columns were read."""
    notes: list[Note] = []
    conversions, computed = survey.conversions | scope.needed_numbers, computed_columns(sales, survey.sources)
    for source in survey.sources:
        if source.encoding_guessed:
            message = (
                f"Not UTF-8, so read as {source.encoding}. If its text looks wrong, set `sales.encoding`."
            )
            notes.append(Note(note=message, file=source.name))
        if source.glued_row:
            message = (
                f"The header has no line break after it, and was taken to end with '{source.header[-1]}'."
            )
            notes.append(Note(note=message, file=source.name, row=source.header_row))
        if source.skipped_sheets:
            message = f"Similar sheets that lack a needed column are not read: {some(source.skipped_sheets)}."
            notes.append(Note(note=message, file=source.name))
        own = {name_key(name) for name in [*tidy_header(source.header), sales.columns.date_column, *computed]}
        if absent := [name for name in conversions if name_key(name) not in own]:
            message = f"Has no column {', '.join(absent)}, which other files have. Its rows are null there."
            notes.append(Note(note=message, file=source.name))
    for name, conversion in conversions.items():
        if conversion.unit:
            message = f"Column '{name}' is read in its own unit, '{conversion.unit}'."
            notes.append(Note(note=message, severity="info"))
        if conversion.misfits and conversion.sql != plan.numbers["price"]:
            first, count = conversion.misfits[0], sum(form.count for form in conversion.misfits)
            misfits = pluralised(count, "[value that is|values that are] no number")
            message = f"Column '{name}' has {misfits}, such as '{first.example}'."
            message += " Where it is used as a number, they count as missing."
            notes.append(Note(note=message, file=first.file, row=first.row))
    return notes
