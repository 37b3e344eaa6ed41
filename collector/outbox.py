"""What one test has yet to be told.

Events stay in the spool, and each test reads through them at its own pace. So a stop that stands
from one test into the next reaches both, and a test that is agreed late gets its first hours.
"""

from dataclasses import dataclass, field
from sqlite3 import Row

from collector.api import RemoteTest
from collector.spool import Spool

BATCH = 250
MOST_STRETCHES = 1000  # what a heartbeat may hold


@dataclass
class Batch:
    """Events to post, with those passed over that were heard during the test but lie outside it."""

    last_event: int
    events: list[Row] = field(default_factory=list)
    strays: list[Row] = field(default_factory=list)


def fed_tests(spool: Spool) -> set[str]:
    """Return the ids of the tests that have an outbox."""
    return {row["id"] for row in spool.rows("SELECT id FROM tests")}


class Outbox:
    """A test's place in the spool. It goes back to the beginning when the period grows."""

    def __init__(self, spool: Spool, test: RemoteTest) -> None:
        self.test, self._spool = test, spool
        period = (test.starts_at, test.ends_at)
        known = spool.row("SELECT * FROM tests WHERE id = ?", test.id)
        if known is None or period[0] < known["starts_at"] or period[1] > known["ends_at"]:
            sql = "REPLACE INTO tests (starts_at, ends_at, id) VALUES (?, ?, ?)"
            spool.write(sql, *period, test.id)
        elif period != (known["starts_at"], known["ends_at"]):
            spool.write(
                "UPDATE tests SET starts_at = ?, ends_at = ? WHERE id = ?", *period, test.id
            )

    def waiting(self) -> int:
        """Count the events that are still to be posted."""
        return int(
            self._spool.rows(
                "SELECT count(*) FROM events WHERE seq > ? AND at BETWEEN ? AND ?"
                " AND NOT EXISTS (SELECT 1 FROM answers WHERE test = ? AND event = id)",
                *(
                    self._place()["last_event"],
                    self.test.starts_at,
                    self.test.ends_at,
                    self.test.id,
                ),
            )[0][0]
        )

    def next_batch(self) -> Batch | None:
        """Return what comes next, if anything does. A stop's restart travels with it."""
        sql = "SELECT * FROM events WHERE seq > ? ORDER BY seq LIMIT ?"
        rows = self._spool.rows(sql, self._place()["last_event"], BATCH)
        if not rows:
            return None
        batch, taken = Batch(rows[-1]["seq"]), dict[str, Row]()
        for row in rows:
            if row["id"] in taken or self._has_answered(row["id"]):
                continue
            if self._belongs(row):
                taken |= {one["id"]: one for one in (row, *self._restarts(row))}
            elif row["type"] == "stop" and self._is_within(row["heard_at"]):
                batch.strays.append(row)
        batch.events = list(taken.values())
        return batch

    def note_answers(self, batch: Batch, errors: list[str | None]) -> None:
        """Move past a batch."""
        with self._spool.transaction():
            for row, error in zip(batch.events, errors, strict=True):
                answer = (self.test.id, row["id"], error is not None)
                self._spool.write("REPLACE INTO answers VALUES (?, ?, ?)", *answer)
            sql = "UPDATE tests SET last_event = ? WHERE id = ?"
            self._spool.write(sql, batch.last_event, self.test.id)

    def retry_refused(self, heard_since: int) -> None:
        """Queue refused events again, since the cause may have been mended."""
        with self._spool.transaction():
            refused = self._spool.rows(
                "SELECT id, seq FROM answers JOIN events ON id = event"
                " WHERE test = ? AND refused AND heard_at >= ?",
                *(self.test.id, heard_since),
            )
            for row in refused:
                sql = "DELETE FROM answers WHERE test = ? AND event = ?"
                self._spool.write(sql, self.test.id, row["id"])
            if refused:
                sql = "UPDATE tests SET last_event = min(last_event, ?) WHERE id = ?"
                self._spool.write(sql, min(row["seq"] for row in refused) - 1, self.test.id)

    def heard(self) -> list[Row]:
        """Return the next stretches that touch the period, and whose events are all answered."""
        place = self._place()
        return self._spool.rows(
            "SELECT * FROM heard WHERE seq > ? AND last_event <= ? AND until > ? AND since < ?"
            " ORDER BY seq LIMIT ?",
            *(place["last_heard"], place["last_event"]),
            *(self.test.starts_at, self.test.ends_at, MOST_STRETCHES),
        )

    def note_heard(self, stretches: list[Row]) -> None:
        """Move past stretches that the server has acknowledged."""
        if stretches:
            sql = "UPDATE tests SET last_heard = ? WHERE id = ?"
            self._spool.write(sql, stretches[-1]["seq"], self.test.id)

    def _place(self) -> Row:
        return self._spool.rows("SELECT * FROM tests WHERE id = ?", self.test.id)[0]

    def _is_within(self, at: int) -> bool:
        return self.test.starts_at <= at <= self.test.ends_at

    def _has_answered(self, event: str) -> bool:
        sql = "SELECT 1 FROM answers WHERE test = ? AND event = ?"
        return self._spool.row(sql, self.test.id, event) is not None

    def _restarts(self, stop: Row) -> list[Row]:
        return self._spool.rows("SELECT * FROM events WHERE stop = ? ORDER BY at", stop["id"])

    def _belongs(self, row: Row) -> bool:
        if row["type"] == "restart":
            return self._has_answered(row["stop"])
        if row["type"] == "stop" and row["at"] < self.test.starts_at:
            return all(one["at"] > self.test.starts_at for one in self._restarts(row))
        return self._is_within(row["at"])
