"""Where a source's topics and payloads hold the machine, the time, the code and the state."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from collector.errors import CollectorError
from collector.mqtt import values
from collector.mqtt.topics import Topic, read_topic
from collector.table import Table
from rams.messages import gettext_noop

NO_FAULT = ("", "0")
_CAME, _WENT = ["true", "1", "on"], ["false", "0", "off"]


@dataclass(frozen=True)
class Signal:
    """What a message says of an alarm. With `active` as `None`, the code is the only one now."""

    machine: str
    at: datetime
    code: str
    active: bool | None
    text: str


@dataclass(frozen=True)
class Reading:
    """What a message says of a cycle counter."""

    machine: str
    at: datetime
    value: int


class Layout:
    """Read from a source's table. The keys are those of the payload, and empty if not given."""

    def __init__(self, table: Table) -> None:
        self.topic, self.counter_topic = (read_topic(table, k) for k in ("topic", "counter_topic"))
        if not (self.topic or self.counter_topic):
            table.text("topic")  # raises, and names a key that may be meant
        self._time, self._zone = table.text("time"), _zone(table)
        self._machine, self._code = table.text("machine", ""), table.text("code", "")
        self._active, self._text = table.text("active", ""), table.text("text", "")
        self._counter = table.text("counter", None if self.counter_topic else "")
        self._states = _states(table)
        self.numbers = _numbers(table)
        for topic in self.topics:
            if not (topic.has("machine") or self._machine or len(self.numbers) == 1):
                text = gettext_noop("Put {machine} into the topic, or name the payload’s key here.")
                raise table.error("machine", text)
        if self.topic and not (self.topic.has("code") or self._code or self._active):
            table.text("code")  # raises

    @property
    def topics(self) -> list[Topic]:
        """The topics of alarms and of counters."""
        return [topic for topic in (self.topic, self.counter_topic) if topic]

    def signal(self, topic: str, data: Any) -> Signal | None:
        """Read an alarm, or return `None` if the topic or the machine is not watched."""
        parts = self.topic.match(topic) if self.topic else None
        if parts is None or not (machine := self._machine_of(parts, data)):
            return None
        at, active = self._time_of(data), self._state_of(data) if self._active else None
        code = parts.get("code", "")
        if self._code:
            read = values.find if active is False else values.need
            code = values.word(read(data, self._code), self._code)
        text = values.word(values.find(data, self._text), self._text) if self._text else ""
        return Signal(machine, at, code, active, text)

    def reading(self, topic: str, data: Any) -> Reading | None:
        """Read a counter, which has a topic of its own or rides on some of the alarms."""
        own = self.counter_topic or self.topic
        parts = own.match(topic) if own and self._counter else None
        if parts is None or not (machine := self._machine_of(parts, data)):
            return None
        if not self.counter_topic and values.find(data, self._counter) is None:
            return None
        value = values.count(values.need(data, self._counter), self._counter)
        return Reading(machine, self._time_of(data), value)

    def optional_keys(self) -> list[str]:
        """Return the keys that a single message may lack."""
        return [key for key in (self._text, self._counter) if key]

    def _machine_of(self, parts: dict[str, str], data: Any) -> str | None:
        name = parts.get("machine")
        if self._machine:
            name = values.word(values.need(data, self._machine), self._machine)
            if not name:
                raise CollectorError(gettext_noop("“%(key)s” is empty."), key=self._machine)
        if name is None:
            return next(iter(self.numbers.values()))
        return self.numbers.get(name) if self.numbers else name

    def _time_of(self, data: Any) -> datetime:
        return values.time(values.need(data, self._time), self._time, self._zone)

    def _state_of(self, data: Any) -> bool:
        state = values.word(values.need(data, self._active), self._active)
        if state.casefold() not in self._states:
            text = gettext_noop("“%(key)s” is “%(value)s”. Add that to came or to went.")
            raise CollectorError(text, key=self._active, value=state[:60])
        return self._states[state.casefold()]


def _zone(table: Table) -> ZoneInfo | None:
    try:
        return ZoneInfo(table.text("timezone")) if table.has("timezone") else None
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        text = gettext_noop('Give a time zone such as "Europe/Berlin".')
        raise table.error("timezone", text) from error


def _states(table: Table) -> dict[str, bool]:
    came, went = ({word.casefold() for word in table.texts(key)} for key in ("came", "went"))
    if came & went:
        raise table.error("went", gettext_noop("A value cannot mean both came and went."))
    usual = dict.fromkeys(_CAME, True) | dict.fromkeys(_WENT, False)
    return usual | dict.fromkeys(came, True) | dict.fromkeys(went, False)


def _numbers(table: Table) -> dict[str, str]:
    """Map the plant's names to the installation's numbers. `machines` is a list or a table."""
    if isinstance(table.value("machines", []), list):
        return {number: number for number in table.texts("machines")}
    inner = table.table("machines")
    numbers: dict[str, str] = {}
    for number in inner.names():
        if numbers.setdefault(inner.text(number), number) != number:
            raise inner.error(number, gettext_noop("Another machine has this name."))
    return numbers
