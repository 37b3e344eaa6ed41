"""Turning the "came" and "went" of alarms into stops and their restarts.

Every mark is kept, so that one which is repeated or late is judged by its neighbours in time and
not by when it arrived. Marks of one instant keep the order of their arrival.
"""

from dataclasses import dataclass
from datetime import datetime
from sqlite3 import Row

from collector.spool import Spool, content_id, micros, moment

_OF_ALARM = "SELECT * FROM marks WHERE machine = ? AND alarm = ?"


@dataclass(frozen=True)
class Standing:
    """An alarm that came and has not gone."""

    machine: str
    alarm: str
    code: str
    since: datetime


def standing(spool: Spool, source: str, machine: str | None = None) -> list[Standing]:
    """Return a source's standing alarms, of one machine or of all."""
    rows = spool.rows("SELECT * FROM marks WHERE stands AND source = ?", source)
    return [
        Standing(row["machine"], row["alarm"], row["code"], moment(row["at"]))
        for row in rows
        if machine in (None, row["machine"])
    ]


def forget_repeats(spool: Spool, before: int) -> None:
    """Drop old marks that only told a state again, as some gateways do every second."""
    spool.write(
        "DELETE FROM marks WHERE stop IS NULL AND at < ? AND seq IN (SELECT seq FROM ("
        " SELECT seq, came = lag(came) OVER (PARTITION BY machine, alarm ORDER BY at, seq) AS same"
        " FROM marks) WHERE same)",
        before,
    )


class Alarm:
    """One alarm of one machine. Use it inside a transaction."""

    def __init__(self, spool: Spool, source: str, machine: str, alarm: str) -> None:
        self._spool, self._source, self._key = spool, source, (machine, alarm)

    def came(self, at: datetime, code: str, text: str) -> None:
        """Begin a stop, unless the alarm stood already."""
        if mark := self._add(at, code, text, came=True):
            before = self._before(mark)
            if not (before and before["came"]):
                self._begin(mark)

    def went(self, at: datetime) -> bool:
        """End the stop that stood then. Return false if this only precedes one that stands."""
        mark = self._add(at, "", "", came=False)
        if mark is None:
            return True
        last = self._before(mark, "AND NOT came")
        stops = self._spool.rows(
            f"{_OF_ALARM} AND stop NOT NULL AND (at, seq) > (?, ?) AND (at, seq) < (?, ?)",
            *self._key,
            *((last["at"], last["seq"]) if last else (0, 0)),
            mark["at"],
            mark["seq"],
        )
        for stop in stops:
            self._end(stop["seq"], stop["stop"], mark)
        after = self._after(mark)
        if after and after["came"] and not after["stop"]:  # It had looked like a repeat.
            self._begin(after)
        return bool(stops) or not (after and after["stands"])

    def _add(self, at: datetime, code: str, text: str, *, came: bool) -> Row | None:
        is_new = self._spool.write(
            "INSERT OR IGNORE INTO marks (source, machine, alarm, at, came, code, text)"
            " VALUES (?, ?, ?, ?, ?, ?, ?)",
            *(self._source, *self._key, micros(at), came, code, text),
        )
        newest = "SELECT * FROM marks WHERE seq = last_insert_rowid()"
        return self._spool.row(newest) if is_new else None

    def _before(self, mark: Row, condition: str = "") -> Row | None:
        sql = f"{_OF_ALARM} {condition} AND (at, seq) < (?, ?) ORDER BY at DESC, seq DESC"
        return self._spool.row(sql, *self._key, mark["at"], mark["seq"])

    def _after(self, mark: Row, condition: str = "") -> Row | None:
        sql = f"{_OF_ALARM} {condition} AND (at, seq) > (?, ?) ORDER BY at, seq"
        return self._spool.row(sql, *self._key, mark["at"], mark["seq"])

    def _begin(self, mark: Row) -> None:
        stop = content_id("stop", *self._key, mark["at"])
        words = {"code": mark["code"], "symptom": mark["text"]}
        self._spool.add_event(
            self._source, stop, mark["at"], type="stop", machine=mark["machine"], **words
        )
        self._spool.write("UPDATE marks SET stop = ?, stands = 1 WHERE seq = ?", stop, mark["seq"])
        if end := self._after(mark, "AND NOT came"):
            self._end(mark["seq"], stop, end)

    def _end(self, seq: int, stop: str, end: Row) -> None:
        restart = content_id("restart", stop, end["at"])
        self._spool.add_event(
            self._source, restart, end["at"], type="restart", machine=end["machine"], stop=stop
        )
        self._spool.write("UPDATE marks SET stands = 0 WHERE seq = ?", seq)
