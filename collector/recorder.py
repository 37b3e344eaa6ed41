"""What a source tells the collector. All of it is on the disk when a call returns."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import datetime
from typing import Any, Literal

from collector import alarms, counters
from collector.alarms import Alarm, Standing
from collector.spool import Spool, content_id, micros, now
from rams.messages import Message, gettext_noop

__all__ = [
    "CLOCK_TOLERANCE_S",
    "LONGEST_CODE",
    "LONGEST_PAYLOAD",
    "LONGEST_TEXT",
    "Recorder",
    "now",
    "storable",
]

ProblemKind = Literal["unreadable", "gap", "refused", "end_unknown", "clock"]

CLOCK_TOLERANCE_S = 5
LONGEST_PAYLOAD = 100_000
LONGEST_MACHINE, LONGEST_CODE, LONGEST_TEXT = 100, 60, 2000  # what the API takes


class Recorder:
    """One source's way into the spool. Times are the source's own, and have an offset.

    An alarm is known by its machine and by `alarm`, which is its code unless it is given.
    Anything may be told twice, or late.
    """

    def __init__(
        self,
        spool: Spool,
        source: str,
        render: Callable[[Message], str] = Message.render,
        say: Callable[[str], None] = lambda _line: None,
    ) -> None:
        self.source = source
        self.is_connected = False
        self.clock_offset_s: float | None = None
        self._spool, self._render, self._say = spool, render, say
        self._heard_until: datetime | None = None

    def together(self) -> AbstractContextManager[None]:
        """Store all calls of a block or none, with one write to the disk. Do not wait inside."""
        return self._spool.transaction()

    def came(self, machine: str, code: str, at: datetime, text: str = "", alarm: str = "") -> None:
        """An alarm came. If it stands already, nothing changes."""
        with self.together():
            words = storable(code, LONGEST_CODE), storable(text, LONGEST_TEXT)
            self._alarm(machine, alarm or code).came(at, *words)

    def went(self, machine: str, alarm: str, at: datetime) -> None:
        """An alarm went. That ends its own stop and no other."""
        with self.together():
            if not self._alarm(machine, alarm).went(at):
                text = gettext_noop(
                    "%(alarm)s on %(machine)s went at %(time)s, before it came. It still stands."
                )
                values = {"alarm": alarm, "machine": machine, "time": at.isoformat()}
                self.problem("clock", Message(text, values))

    def shows(self, machine: str, code: str, at: datetime, text: str = "", slot: str = "") -> None:
        """A value that holds one code at a time: a new one ends the one before, and "" is none.

        `slot` tells apart several such values of one machine.
        """
        prefix = f"{slot}="
        with self.together():
            for one in self.standing(machine):
                if one.alarm.startswith(prefix) and one.alarm != prefix + code:
                    self.went(machine, one.alarm, max(at, one.since))
            if code:
                self.came(machine, code, at, text, prefix + code)

    def standing(self, machine: str | None = None) -> list[Standing]:
        """Return this source's alarms that have not gone, also from before a restart."""
        return alarms.standing(self._spool, self.source, machine)

    def went_unseen(self, one: Standing, at: datetime) -> None:
        """An alarm went while nobody listened. End its stop at that time, and ask for a check."""
        text = gettext_noop(
            "%(code)s on %(machine)s went while the source was not heard. "
            "Its stop was ended at %(time)s; correct that if you know better."
        )
        at = max(at, one.since)
        values = {"code": one.code, "machine": one.machine, "time": at.isoformat("T", "seconds")}
        with self.together():
            self.went(one.machine, one.alarm, at)
            self.problem("end_unknown", Message(text, values))

    def counter(self, machine: str, value: int, at: datetime) -> None:
        """A cycle counter's value. One that is lower than the last follows a reset."""
        if not 0 <= value <= counters.LARGEST:
            text = gettext_noop("The counter of %(machine)s is not between 0 and %(most)s.")
            values = {"machine": machine, "most": counters.LARGEST}
            self.problem("unreadable", Message(text, values))
            return
        with self.together():
            machine = storable(machine, LONGEST_MACHINE)
            counters.read(self._spool, self.source, machine, value, micros(at))

    def problem(self, kind: ProblemKind, cause: Message, payload: str = "") -> None:
        """Keep and show something that people should look at. The same one is kept once."""
        text, payload = (
            storable(self._render(cause), LONGEST_TEXT),
            storable(payload, LONGEST_PAYLOAD),
        )
        if self._spool.write(
            "INSERT OR IGNORE INTO problems (id, at, source, kind, text, payload)"
            " VALUES (?, ?, ?, ?, ?, ?)",
            content_id(self.source, kind, text, payload),
            *(micros(now()), self.source, kind, text, payload),
        ):
            shown = "".join(c if c.isprintable() else " " for c in f"{text} {payload[:300]}")
            self._say(f"{self.source}: {shown}".strip())

    def note(self, message: Message) -> None:
        """Print a line for whoever runs the collector. It is not kept."""
        self._say(f"{self.source}: {self._render(message)}")

    def clock(self, offset_s: float) -> None:
        """The source's clock less the collector's. One that is off is reported once a day."""
        self.clock_offset_s = round(offset_s, 1)
        today = now().date().isoformat()
        if abs(offset_s) > CLOCK_TOLERANCE_S and self.recall("clock reported") != today:
            text = gettext_noop(
                "On %(day)s the source's clock differs from the collector's by %(seconds)s s."
            )
            self.problem("clock", Message(text, {"day": today, "seconds": f"{offset_s:+.0f}"}))
            self.remember("clock reported", today)

    def heard(self, until: datetime | None = None, *, since: datetime | None = None) -> None:
        """The source has proved alive, and all that it said until then (or now) is recorded.

        Call this every few seconds. The time since the last call counts as heard, unless `lost`
        came between. `since` reaches further back, over a gap that the source has made up for.
        Both times are by the collector's clock.
        """
        until = until or now()
        since = since or self._heard_until or until
        if not self.is_connected:
            self.note(Message(gettext_noop("Listening.")))
        self.is_connected, self._heard_until = True, until
        if since < until:
            self._add_stretch(micros(since), micros(until))

    def lost(self) -> None:
        """The source is not heard, since the last call of `heard`."""
        self.is_connected, self._heard_until = False, None

    def recall(self, key: str) -> Any:
        """Return what this source remembered, also before a restart, or `None`."""
        return self._spool.recall(self.source, key)

    def remember(self, key: str, value: Any) -> None:
        """Keep anything that JSON can hold."""
        self._spool.remember(self.source, key, value)

    def _add_stretch(self, since: int, until: int) -> None:
        """One that continues the last, with no event between, takes its place."""
        with self.together():
            last_event = self._spool.rows("SELECT coalesce(max(seq), 0) FROM events")[0][0]
            sql = "SELECT * FROM heard WHERE source = ? AND until = ? AND last_event = ?"
            if last := self._spool.row(sql, self.source, since, last_event):
                self._spool.write("DELETE FROM heard WHERE seq = ?", last["seq"])
                since = last["since"]
            self._spool.write(
                "INSERT INTO heard (source, since, until, last_event) VALUES (?, ?, ?, ?)",
                *(self.source, since, until, last_event),
            )

    def _alarm(self, machine: str, alarm: str) -> Alarm:
        key = storable(machine, LONGEST_MACHINE), storable(alarm, LONGEST_TEXT)
        return Alarm(self._spool, self.source, *key)


def storable(text: str, longest: int) -> str:
    """Drop the NUL that controllers pad with, and half characters: no database takes them."""
    return text.replace("\0", "")[:longest].encode(errors="replace").decode()
