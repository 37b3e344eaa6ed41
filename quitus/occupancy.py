"""Who has a data folder: any number of servers and workers, or else one restore.

The lock is SQLite's, on an empty file. It works on every system, and a process that dies lets go.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from quitus.datadir import UNUSABLE
from quitus.terminal import CommandError, translate
from rams.messages import gettext_noop

LOCK = "lock"
SERVED = gettext_noop("A server or a worker is running on %(folder)s. Stop it first.")
BEING_RESTORED = gettext_noop("A backup is being restored into %(folder)s. Wait until that ends.")


class OccupiedError(CommandError):
    """Another process holds the folder."""


def shared(folder: Path) -> AbstractContextManager[None]:
    """Hold the folder beside other servers and workers."""
    return _locked(folder, "BEGIN; SELECT 1 FROM sqlite_master", BEING_RESTORED)


def alone(folder: Path) -> AbstractContextManager[None]:
    """Hold the folder against all others."""
    return _locked(folder, "BEGIN EXCLUSIVE", SERVED)


@contextmanager
def _locked(folder: Path, statements: str, refusal: str) -> Iterator[None]:
    try:
        connection = sqlite3.connect(folder / LOCK, timeout=1, isolation_level=None)
        connection.executescript(statements)
    except sqlite3.Error as error:
        is_busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        kind, message = (OccupiedError, refusal) if is_busy else (CommandError, UNUSABLE)
        raise kind(translate(message) % {"folder": folder, "reason": error}) from error
    with closing(connection):
        yield
