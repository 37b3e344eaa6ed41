"""From a message to what the recorder is told."""

from collections import deque
from collections.abc import Callable
from datetime import datetime
from typing import Any

from collector.errors import CollectorError
from collector.mqtt import values
from collector.mqtt.layout import NO_FAULT, Layout, Signal
from collector.recorder import LONGEST_PAYLOAD, Recorder
from collector.spool import micros, moment, now
from rams.messages import Message, gettext_noop

CLOCK_SAMPLES, FEWEST_CLOCK_SAMPLES = 20, 3
_DOUBTFUL = "doubtful"


class Intake:
    """Reads the messages of one connection."""

    def __init__(self, layout: Layout, recorder: Recorder) -> None:
        self.unseen_keys = set(layout.optional_keys())
        self._layout, self._recorder = layout, recorder
        self._offsets: deque[float] = deque(maxlen=CLOCK_SAMPLES)

    def take(self, topic: str, payload: bytes, *, is_live: bool) -> None:
        """Record a message, or keep it as a problem. It is live if it has not waited anywhere."""
        if not payload:  # This only deletes a retained message.
            return
        shown = f"{topic} {payload[:LONGEST_PAYLOAD].decode(errors='backslashreplace')}"

        def attempt(read: Callable[..., Any], *arguments: Any) -> Any:
            try:
                return read(*arguments)
            except CollectorError as error:
                self._recorder.problem("unreadable", error.message, shown)
            except Exception as error:  # noqa: BLE001 - or the broker would repeat it for ever
                self._recorder.problem("unreadable", Message("%(cause)r", {"cause": error}), shown)
            return None

        for data in attempt(values.objects_of, payload) or ():
            self.unseen_keys = {key for key in self.unseen_keys if values.find(data, key) is None}
            if signal := attempt(self._layout.signal, topic, data):
                self._record(signal, topic, shown if is_live else "")
            if reading := attempt(self._layout.reading, topic, data):
                self._recorder.counter(reading.machine, reading.value, reading.at)
            if is_live and (told := signal or reading):
                self._compare_clocks(told.at)

    def doubt_standing(self) -> None:
        """Messages may have been lost, so each alarm that stands may have gone unseen."""
        doubtful = self._recorder.recall(_DOUBTFUL) or {}
        keys = (_key(one.machine, one.alarm, one.since) for one in self._recorder.standing())
        self._recorder.remember(_DOUBTFUL, {key: doubtful.get(key, micros(now())) for key in keys})

    def report_doubts(self) -> None:
        """Name the alarms that the retained messages have neither confirmed nor ended."""
        doubtful = self._recorder.recall(_DOUBTFUL) or {}
        text = gettext_noop(
            "%(code)s has stood on %(machine)s since %(time)s, and messages may have been lost "
            "since. If it went meanwhile, end its stop by hand."
        )
        for one in self._recorder.standing():
            if _key(one.machine, one.alarm, one.since) in doubtful:
                since = one.since.isoformat("T", "seconds")
                words = {"code": one.code, "machine": one.machine, "time": since}
                self._recorder.problem("end_unknown", Message(text, words))

    def _record(self, signal: Signal, topic: str, shown: str) -> None:
        recorder, machine = self._recorder, signal.machine
        if signal.active is None:
            if self._is_news(signal, topic, shown):
                code = "" if signal.code in NO_FAULT else signal.code
                recorder.shows(machine, code, signal.at, signal.text, slot=topic)
        elif signal.active:
            self._settle_doubt(signal)
            recorder.came(machine, signal.code, signal.at, signal.text)
        elif signal.code in NO_FAULT:  # It names no alarm, so the machine has none any more.
            earlier = {one.alarm for one in recorder.standing(machine) if one.since <= signal.at}
            for alarm in sorted({signal.code, *earlier}):
                recorder.went(machine, alarm, signal.at)
        else:
            recorder.went(machine, signal.code, signal.at)

    def _is_news(self, signal: Signal, topic: str, shown: str) -> bool:
        """A code that is told again, after a newer one, must not end that one."""
        key, at = f"shown {signal.machine} {topic}", micros(signal.at)
        newest, codes = self._recorder.recall(key) or (0, [])
        if at < newest and shown:
            text = gettext_noop("This is older than the machine’s last message, and was left out.")
            self._recorder.problem("clock", Message(text), shown)
        if at < newest or (at == newest and signal.code in codes):
            return False
        self._recorder.remember(key, (at, [*(codes if at == newest else ()), signal.code]))
        return True

    def _settle_doubt(self, signal: Signal) -> None:
        """A doubtful alarm that comes anew went during the gap. Its old message confirms it."""
        doubtful = self._recorder.recall(_DOUBTFUL)
        for one in self._recorder.standing(signal.machine) if doubtful else ():
            key = _key(one.machine, one.alarm, one.since)
            if one.alarm == signal.code and key in doubtful and signal.at >= one.since:
                gap_end = moment(doubtful.pop(key))
                self._recorder.remember(_DOUBTFUL, doubtful)
                if signal.at > one.since:
                    self._recorder.went_unseen(one, min(gap_end, signal.at))

    def _compare_clocks(self, at: datetime) -> None:
        """A delay only makes a clock seem slow, so the quickest of several messages counts."""
        self._offsets.append((at - now()).total_seconds())
        if len(self._offsets) >= FEWEST_CLOCK_SAMPLES or max(self._offsets) > 0:
            self._recorder.clock(max(self._offsets))


def _key(machine: str, alarm: str, since: datetime) -> str:
    return f"{micros(since)} {machine} {alarm}"
