"""The folder of releases and withdrawals. Each is one file, which appears whole or not at all and never changes."""

import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from pyhousing.core.locks import acquired
from pyhousing.errors import HousingError, InputError
from pyhousing.indices.history.files import (
    RESTORE,
    About,
    Release,
    Withdrawal,
    read_release,
    read_withdrawal,
    write_release,
)

WAITING = "waiting for another run on this history"


class History:
    """The folder of releases. Add to it only inside `locked()`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()

    def releases(self) -> list[Release]:
        """Return every release in order, the withdrawn ones too."""
        names = [path.name for path in self.folder.iterdir()] if self.folder.is_dir() else []
        stored = _numbers(names, r"release-(\d{6})\.parquet")
        withdrawn = _numbers(names, r"withdrawal-(\d{6})\.json")
        releases = []
        for number in range(1, max(stored | withdrawn, default=0) + 1):
            if not (file := self._release_file(number)).exists():
                raise InputError(f"{file} is missing. {RESTORE}")
            release = read_release(file)
            if release.number != number:
                raise InputError(f"{file} holds release {release.number}. Give it back its name.")
            for lost in set(release.about.withdrawn) - withdrawn:
                raise InputError(f"{self._withdrawal_file(lost)} is missing. {RESTORE}")
            if number in withdrawn:
                release = replace(release, withdrawal=read_withdrawal(self._withdrawal_file(number), number))
            releases.append(release)
        return releases

    @contextmanager
    def locked(self, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Keep other runs from adding a release or a withdrawal."""
        with self._writing():
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = acquired(self.folder / ".lock", on_wait)
        try:
            yield
        finally:
            lock.release()

    def add(self, about: About, rows: pa.Table) -> None:
        self._add(self._release_file(about.release), lambda partial: write_release(partial, about, rows))

    def add_file(self, file: Path) -> None:
        number = read_release(file).number
        self._add(self._release_file(number), lambda partial: shutil.copyfile(file, partial))

    def add_withdrawal(self, withdrawal: Withdrawal) -> None:
        content = withdrawal.model_dump_json(indent=2).encode() + b"\n"
        self._add(self._withdrawal_file(withdrawal.release), lambda partial: partial.write_bytes(content))

    def _add(self, file: Path, write: Callable[[Path], object]) -> None:
        partial = self.folder / ".partial"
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

    def _release_file(self, number: int) -> Path:
        return self.folder / f"release-{number:06}.parquet"

    def _withdrawal_file(self, number: int) -> Path:
        return self.folder / f"withdrawal-{number:06}.json"

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise HousingError(
                f"Cannot add to the releases in {self.folder}: {error.strerror or error}. The earlier ones are "
                "unharmed. Free some space, or check `index_history`."
            ) from None


def _numbers(names: list[str], pattern: str) -> set[int]:
    return {int(found[1]) for name in names if (found := re.fullmatch(pattern, name))}


def _flush(path: Path, mode: int = os.O_RDWR) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
