"""The collector's memory: one SQLite file, which is on the disk when a transaction ends."""

import hashlib
import json
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from collector.errors import CollectorError
from rams.messages import gettext_noop

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# Times are microseconds since 1970.
_SCHEMA = """
CREATE TABLE IF NOT EXISTS events (
    seq INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, source TEXT NOT NULL,
    at INTEGER NOT NULL, heard_at INTEGER NOT NULL, type TEXT NOT NULL, body TEXT NOT NULL,
    stop TEXT -- the id of the stop that a restart ends
);
CREATE INDEX IF NOT EXISTS events_by_stop ON events (stop, at) WHERE stop NOT NULL;
CREATE TABLE IF NOT EXISTS tests ( -- each test that is fed, and the last rows that it has had
    id TEXT PRIMARY KEY, starts_at INTEGER NOT NULL, ends_at INTEGER NOT NULL,
    last_event INTEGER NOT NULL DEFAULT 0, last_heard INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE IF NOT EXISTS answers (
    test TEXT NOT NULL, event TEXT NOT NULL, refused INTEGER NOT NULL, PRIMARY KEY (test, event)
) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS answers_refused ON answers (test) WHERE refused;
CREATE TABLE IF NOT EXISTS marks ( -- each "came" and "went" of an alarm
    seq INTEGER PRIMARY KEY AUTOINCREMENT, source TEXT NOT NULL, machine TEXT NOT NULL,
    alarm TEXT NOT NULL, at INTEGER NOT NULL, came INTEGER NOT NULL,
    code TEXT NOT NULL, text TEXT NOT NULL,
    stop TEXT, -- the id of the stop that this began
    stands INTEGER NOT NULL DEFAULT 0,
    UNIQUE (machine, alarm, came, at)
);
CREATE INDEX IF NOT EXISTS marks_in_order ON marks (machine, alarm, at, seq);
CREATE INDEX IF NOT EXISTS marks_standing ON marks (machine, alarm) WHERE stands;
CREATE TABLE IF NOT EXISTS counters (
    machine TEXT PRIMARY KEY, source TEXT NOT NULL, at INTEGER NOT NULL, value INTEGER NOT NULL,
    logged_at INTEGER NOT NULL, logged_value INTEGER NOT NULL
);
CREATE TABLE IF NOT EXISTS heard (
    seq INTEGER PRIMARY KEY AUTOINCREMENT, source TEXT NOT NULL,
    since INTEGER NOT NULL, until INTEGER NOT NULL,
    last_event INTEGER NOT NULL -- the newest event at that time
);
CREATE INDEX IF NOT EXISTS heard_by_end ON heard (source, until);
CREATE TABLE IF NOT EXISTS problems (
    seq INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, at INTEGER NOT NULL,
    source TEXT NOT NULL, kind TEXT NOT NULL, text TEXT NOT NULL, payload TEXT NOT NULL,
    reported INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX IF NOT EXISTS problems_to_report ON problems (seq) WHERE NOT reported;
CREATE TABLE IF NOT EXISTS memory (
    owner TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (owner, key)
);
"""


def now() -> datetime:
    """Return the time by the collector's clock."""
    return datetime.now(UTC)


def micros(moment: datetime) -> int:
    """Return a time, which must have an offset, as the spool stores it."""
    return (moment - _EPOCH) // timedelta(microseconds=1)


def moment(stored: int) -> datetime:
    """Return a stored time in UTC."""
    return _EPOCH + timedelta(microseconds=stored)


def content_id(*content: object) -> str:
    """Return an id that is the same whenever, and wherever, the same thing is heard."""
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]


class Spool:
    """Shared by all threads of one collector. With no path it lives in memory."""

    def __init__(self, path: Path | None = None) -> None:
        self.has_news = threading.Event()
        self._lock = threading.RLock()
        try:
            self._db = sqlite3.connect(
                path or ":memory:", timeout=0.3, isolation_level=None, check_same_thread=False
            )
            self._db.row_factory = sqlite3.Row
            # The exclusive lock keeps a second collector out, and ends with the process.
            modes = (
                "PRAGMA locking_mode=EXCLUSIVE; PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;"
            )
            self._db.executescript(f"{modes} BEGIN EXCLUSIVE; {_SCHEMA} COMMIT;")
        except sqlite3.Error as error:
            text = gettext_noop("The spool %(path)s cannot be opened: %(cause)s")
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                text = gettext_noop("Another collector is using the spool %(path)s.")
            raise CollectorError(text, path=path, cause=error) from error

    def close(self) -> None:
        """Let another collector open the file."""
        with self._lock:
            self._db.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Store all of a block or nothing. Inside another, it is part of that one."""
        with self._lock:
            if self._db.in_transaction:
                yield
                return
            self._db.execute("BEGIN")
            with self._db:
                yield

    def rows(self, sql: str, *values: object) -> list[sqlite3.Row]:
        """Run a statement, and return its rows."""
        with self._lock:
            return self._db.execute(sql, values).fetchall()

    def row(self, sql: str, *values: object) -> sqlite3.Row | None:
        """Run a query, and return its first row."""
        return next(iter(self.rows(f"{sql} LIMIT 1", *values)), None)

    def write(self, sql: str, *values: object) -> bool:
        """Run a statement, and tell whether it changed a row."""
        with self._lock:
            return self._db.execute(sql, values).rowcount > 0

    def add_event(self, source: str, event_id: str, at: int, **fields: object) -> None:
        """Queue an event of the API, unless the spool has had it before."""
        body = json.dumps({"id": event_id, "at": moment(at).isoformat(), **fields})
        if self.write(
            "INSERT OR IGNORE INTO events (id, source, at, heard_at, type, body, stop)"
            " VALUES (?, ?, ?, ?, ?, ?, ?)",
            *(event_id, source, at, micros(now()), fields["type"], body, fields.get("stop")),
        ):
            self.has_news.set()

    def recall(self, owner: str, key: str) -> Any:
        """Return what was remembered, or `None`."""
        row = self.row("SELECT value FROM memory WHERE owner = ? AND key = ?", owner, key)
        return json.loads(row["value"]) if row else None

    def remember(self, owner: str, key: str, value: Any) -> None:
        """Keep anything that JSON can hold."""
        self.write("REPLACE INTO memory VALUES (?, ?, ?)", owner, key, json.dumps(value))
