"""Taking turns with other runs."""

from collections.abc import Callable
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout


def acquired(file: Path, on_wait: Callable[[], None]) -> BaseFileLock:
    """Return the lock on a file, after waiting for it if need be. The system frees the lock of a run that is killed."""
    lock = FileLock(file)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        on_wait()
        lock.acquire()
    return lock
