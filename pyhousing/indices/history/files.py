"""What the file of a release or a withdrawal holds, in every format so far. `docs/releases.md` describes them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import compute, parquet
from pydantic import BaseModel
from pydantic_core import from_json

from pyhousing.core.tables import columns
from pyhousing.errors import InputError

FORMAT = 2
RESTORE = "Restore it from a backup: a release cannot be computed again."
_KEY = b"pyhousing"

# The published figures, which are all that format 1 has.
FIGURES = columns(
    text="fit_name segment level period flag",
    date="period_start base_period",
    float="index_value conf_low conf_high period_return period_return_low period_return_high annual_return "
    "annual_return_low annual_return_high seasonally_adjusted weight contribution",
    int="n_pairs n_sales base_year",
    bool="is_provisional is_final",
)
# A row with no `period` has sales and no figure.
STORED = pa.schema(
    [
        *FIGURES,
        ("estimate", pa.struct(list(FIGURES))),
        *columns(
            text="cause",
            int="n_late_sales n_changed_sales n_sold",
            date="first_sale",
            float="log_price lowest_price highest_price",
        ),
        ("fingerprints", pa.list_(pa.uint32())),
        ("part_of", pa.list_(pa.string())),
    ]
)

# The sales before cleaning: each month's first sale, number of sales and mean log price.
MonthlySales = list[tuple[date, int, float]]


class Check(BaseModel):
    check_name: str
    # None where there was nothing to compare.
    passed: bool | None
    detail: str


class Splice(BaseModel):
    """How an index's estimate is joined to its frozen figures."""

    open_months: int | None
    # The base that the config chose, if any.
    base_period: date | None
    base_year: int | None
    reopened_from: date | None


class IndexAbout(BaseModel):
    splice: Splice
    # The columns of the sales that the fingerprints cover.
    columns: list[str]
    checks: list[Check]


class About(BaseModel):
    """What a release's file says of itself."""

    format: int = FORMAT
    release: int
    released_at: datetime
    version: str
    input_fingerprint: str
    config: str
    # The indices that it holds, and why each changed.
    reasons: dict[str, str]
    # The rest is new in format 2.
    indices: dict[str, IndexAbout] = {}
    # The releases that had been withdrawn when this one was made.
    withdrawn: list[int] = []
    note: str | None = None
    delivered: MonthlySales = []


class Withdrawal(BaseModel):
    format: int = FORMAT
    release: int
    withdrawn_at: datetime
    reason: str


@dataclass(frozen=True)
class Release:
    file: Path
    about: About
    withdrawal: Withdrawal | None = None

    @property
    def number(self) -> int:
        return self.about.release

    def rows(self, names: Sequence[str] = STORED.names) -> pa.Table:
        """Return these columns. Those that the file's format lacks are null."""
        with _reading(self.file), self.file.open("rb") as stream:
            file = parquet.ParquetFile(stream, page_checksum_verification=True)
            found = file.read([name for name in names if name in file.schema_arrow.names])
        absent = {name: pa.nulls(len(found), STORED.field(name).type) for name in names}
        present = dict(zip(found.column_names, found.columns, strict=True))
        return pa.table(absent | present, pa.schema(map(STORED.field, names)))

    def figures(self, names: Sequence[str]) -> pa.Table:
        """Return these columns of the rows that were published."""
        rows = self.rows(list(dict.fromkeys([*names, "period"])))
        return rows.filter(compute.field("period").is_valid()).select(names)

    def frozen_periods(self, name: str, only_estimated: bool = False) -> set[date]:
        """Return an index's frozen periods. `only_estimated` leaves out those taken over from earlier releases."""
        rows = self.rows(["fit_name", "period_start", "is_final", *["estimate"] * only_estimated])
        own = rows.filter((compute.field("fit_name") == name) & compute.field("is_final"))
        own = own.filter(compute.field("estimate").is_valid()) if only_estimated else own
        return set(own["period_start"].unique().to_pylist())


def read_release(file: Path) -> Release:
    with _reading(file), file.open("rb") as stream:
        return Release(
            file, About.model_validate(_parsed(file, parquet.read_metadata(stream).metadata[_KEY]))
        )


def read_withdrawal(file: Path, release: int) -> Withdrawal:
    with _reading(file):
        withdrawal = Withdrawal.model_validate(_parsed(file, file.read_bytes()))
    if withdrawal.release != release:
        raise InputError(f"{file} withdraws release {withdrawal.release}. Give it back its name.")
    return withdrawal


def write_release(file: Path, about: About, rows: pa.Table) -> None:
    rows = rows.replace_schema_metadata({_KEY: about.model_dump_json()})
    with file.open("wb") as stream:
        # Few figures repeat, so dictionaries only make the file larger and slower to write.
        parquet.write_table(rows, stream, compression="zstd", use_dictionary=False, write_page_checksum=True)


def _parsed(file: Path, text: bytes) -> Any:
    said = from_json(text)
    if said["format"] > FORMAT:
        raise InputError(f"{file} has history format {said['format']}, from a later pyhousing. Upgrade.")
    return said


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise InputError(f"{file} cannot be read. Check its permissions.") from None
    except (OSError, pa.ArrowException, ValueError, KeyError, TypeError):
        raise InputError(f"{file} is damaged. {RESTORE}") from None
