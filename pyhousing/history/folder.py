"""The folder of releases. Each is one Parquet file, which appears whole or not at all and never changes."""

import os
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pyarrow as pa
from pyarrow import parquet
from pydantic import BaseModel
from pydantic_core import from_json

from pyhousing.errors import HousingError, InputError
from pyhousing.warehouse.locks import acquired

FORMAT = 1
_KEY = b"pyhousing"
_RESTORE = "Restore it from a backup: a release cannot be computed again."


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


@dataclass(frozen=True)
class Release:
    file: Path
    about: About

    def rows(self, columns: Sequence[str] | None = None) -> pa.Table:
        with _reading(self.file), self.file.open("rb") as stream:
            return parquet.ParquetFile(stream, page_checksum_verification=True).read(columns)


def read_release(file: Path) -> Release:
    with _reading(file), file.open("rb") as stream:
        said = from_json(parquet.read_metadata(stream).metadata[_KEY])
        if said["format"] > FORMAT:
            raise InputError(f"{file} has history format {said['format']}, from a later pyhousing. Upgrade.")
        return Release(file, About.model_validate(said))


def write_release(file: Path, about: About, rows: pa.Table) -> None:
    rows = rows.replace_schema_metadata({_KEY: about.model_dump_json()})
    with file.open("wb") as stream:
        parquet.write_table(rows, stream, compression="zstd", write_page_checksum=True)


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise InputError(f"{file} cannot be read. Check its permissions.") from None
    except (OSError, pa.ArrowException, ValueError, KeyError, TypeError):
        raise InputError(f"{file} is damaged. {_RESTORE}") from None


class History:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()

    def releases(self) -> list[Release]:
        names = [path.name for path in self.folder.iterdir()] if self.folder.is_dir() else []
        last = max(
            (int(found[1]) for name in names if (found := re.fullmatch(r"release-(\d{6})\.parquet", name))),
            default=0,
        )
        releases = []
        for number in range(1, last + 1):
            if not (file := self._file(number)).exists():
                raise InputError(f"{file} is missing. {_RESTORE}")
            releases.append(release := read_release(file))
            if release.about.release != number:
                raise InputError(f"{file} holds release {release.about.release}. Give it back its name.")
        return releases

    @contextmanager
    def locked(self, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Keep other runs from adding a release."""
        with self._writing():
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = acquired(self.folder / ".lock", on_wait)
        try:
            yield
        finally:
            lock.release()

    def add(self, about: About, rows: pa.Table) -> None:
        """The caller holds the lock."""
        self._add(about.release, lambda partial: write_release(partial, about, rows))

    def add_file(self, file: Path) -> None:
        """The caller holds the lock."""
        self._add(read_release(file).about.release, lambda partial: shutil.copyfile(file, partial))

    def _add(self, number: int, write: Callable[[Path], object]) -> None:
        partial, file = self.folder / ".partial", self._file(number)
        with self._writing():
            try:
                write(partial)
                _flush(partial)
                # Only where locks do not work, as on some network disks.
                if file.exists():
                    raise HousingError(f"Another run added {file} meanwhile. Run again.")
                partial.rename(file)
            finally:
                partial.unlink(missing_ok=True)
        # Not every system can flush a folder.
        with suppress(OSError):
            _flush(self.folder, os.O_RDONLY)

    def _file(self, number: int) -> Path:
        return self.folder / f"release-{number:06}.parquet"

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise HousingError(
                f"Cannot add a release to {self.folder}: {error.strerror or error}. The earlier ones are unharmed. "
                "Free some space, or check `index_history`."
            ) from None


def _flush(path: Path, mode: int = os.O_RDWR) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
