"""Listening to a broker: store first, then acknowledge."""

import secrets
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from threading import Event

from paho.mqtt.client import MQTTMessage

from collector.mqtt.connection import Broker, Connection, read_broker
from collector.mqtt.intake import Intake
from collector.mqtt.layout import Layout
from collector.mqtt.topics import Topic, read_topic
from collector.recorder import Recorder
from collector.spool import now
from collector.table import Table
from rams.messages import Message, gettext_noop

PROOF_EVERY_S = 2
BACKLOG_S = 60  # at most, for the messages that the broker has kept


def from_table(table: Table) -> "MqttSource":
    """Read a `[[source]]` of this kind."""
    return MqttSource(
        read_broker(table),
        Layout(table),
        table.text("client_id", ""),
        read_topic(table, "alive_topic"),
        table.number("alive_s", 60, 1, 86_400),
    )


@dataclass(frozen=True)
class MqttSource:
    """With an `alive_topic`, the plant counts as heard only while it publishes there."""

    broker: Broker
    layout: Layout
    client_id: str
    alive_topic: Topic | None
    alive_s: float

    @property
    def machines(self) -> list[str]:
        """The machines that the file lists."""
        return list(self.layout.numbers.values())

    def run(self, recorder: Recorder, stopping: Event) -> None:
        """Listen in a persistent session, whose name the spool remembers."""
        if not recorder.recall("client id"):
            recorder.remember("client id", _new_client_id())
        client_id = self.client_id or recorder.recall("client id")
        with closing(Connection(self.broker, client_id, is_persistent=True)) as connection:
            _Listener(self, connection, recorder).listen(stopping.is_set)

    def check(self, recorder: Recorder, seconds: float) -> list[Message]:
        """Listen in a session of its own, which takes nothing from a running collector."""
        with closing(Connection(self.broker, _new_client_id(), is_persistent=False)) as connection:
            listener, end = _Listener(self, connection, recorder), time.monotonic() + seconds
            listener.listen(lambda: time.monotonic() >= end)
        for topic in listener.quiet_topics:
            text = gettext_noop("No message came on %(topic)s, so its keys were not tried.")
            recorder.note(Message(text, {"topic": topic.filter}))
        if len(listener.quiet_topics) == len(self.layout.topics):
            return []
        text = gettext_noop("No message had the key “%(key)s”.")
        return [Message(text, {"key": key}) for key in sorted(listener.intake.unseen_keys)]


def _new_client_id() -> str:
    """Every broker must take up to 23 letters and digits (MQTT-3.1.3-5)."""
    return f"quitus{secrets.token_hex(8)}"


class _Listener:
    """The life of one connection."""

    def __init__(self, source: MqttSource, connection: Connection, recorder: Recorder) -> None:
        self.intake = Intake(source.layout, recorder)
        self.quiet_topics = source.layout.topics
        self._source, self._connection, self._recorder = source, connection, recorder
        self._has_caught_up = self._has_warned = False
        self._alive_at = self._proof_at = time.monotonic()
        self._filters = {source.alive_topic.filter: 0} if source.alive_topic else {}  # with QoS
        self._filters |= {topic.filter: 1 for topic in source.layout.topics}

    def listen(self, is_over: Callable[[], bool]) -> None:
        self._connection.open()
        if not self._connection.has_session or self._recorder.recall("has had QoS 0"):
            self.intake.doubt_standing()
        # Retained messages must not overtake the older ones that a session has kept.
        is_kept = self._connection.has_session and self._recorder.recall("filters") == self._filters
        try:
            if is_kept:
                self._catch_up(is_over)
            self._subscribe()
            self._catch_up(is_over)
            self._has_caught_up = True
            self.intake.report_doubts()
            while not is_over():
                self._turn()
            self._prove()
        finally:
            self._store()  # The broker never repeats what it sent with QoS 0.

    def _catch_up(self, is_over: Callable[[], bool]) -> None:
        deadline = time.monotonic() + BACKLOG_S
        while self._turn() and not is_over() and time.monotonic() < deadline:
            pass

    def _turn(self) -> bool:
        """Store what has come, and tell whether anything had."""
        self._connection.receive(0.2)
        has_come = bool(self._connection.inbox)
        self._store()
        if time.monotonic() >= self._proof_at:
            self._prove()
        return has_come

    def _subscribe(self) -> None:
        """Also in a session that is still there, which brings the retained messages again."""
        for former in (self._recorder.recall("filters") or {}).keys() - self._filters.keys():
            self._connection.unsubscribe(former)
        self._recorder.remember("filters", None)  # until the broker has granted them all
        for topic_filter, qos in self._filters.items():
            if self._connection.subscribe(topic_filter, qos) < qos:
                self._warn_of_qos_0(topic_filter)
        self._recorder.remember("filters", self._filters)

    def _prove(self) -> None:
        asked_at, self._proof_at = now(), time.monotonic() + PROOF_EVERY_S
        self._connection.prove_alive()
        self._store()
        if not self._source.alive_topic:
            self._recorder.heard(asked_at)
        elif self._is_overdue() and self._recorder.is_connected:
            text = gettext_noop("Nothing comes on %(topic)s, so the plant counts as not heard.")
            self._recorder.note(Message(text, {"topic": self._source.alive_topic.filter}))
            self._recorder.lost()

    def _is_overdue(self) -> bool:
        return time.monotonic() - self._alive_at > self._source.alive_s

    def _store(self) -> None:
        if self._connection.inbox:
            with self._recorder.together():
                for message in self._connection.inbox:
                    self._take(message)
            self._connection.acknowledge()

    def _take(self, message: MQTTMessage) -> None:
        topic, alive = message.topic, self._source.alive_topic
        if own := [one for one in self._source.layout.topics if one.match(topic) is not None]:
            self.quiet_topics = [one for one in self.quiet_topics if one not in own]
            if message.qos == 0 and self._source.layout.topic in own:
                self._warn_of_qos_0(topic)
            is_live = self._has_caught_up and not (message.retain or message.dup)
            self.intake.take(topic, bytes(message.payload), is_live=is_live)
        if alive and alive.match(topic) is not None and not message.retain:
            if self._is_overdue():
                self._recorder.lost()
            self._alive_at = time.monotonic()
            self._recorder.heard()

    def _warn_of_qos_0(self, topic: str) -> None:
        if not self._has_warned:
            text = gettext_noop(
                "%(topic)s comes with QoS 0, so what is sent while the collector is away is lost."
            )
            self._recorder.note(Message(text, {"topic": topic}))
            self._recorder.remember("has had QoS 0", value=True)
            self._has_warned = True
