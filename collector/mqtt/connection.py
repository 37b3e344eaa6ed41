"""One connection to a broker, by MQTT 3.1.1, driven from the caller's thread."""

import ssl
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from paho.mqtt.client import Client, ConnectFlags, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from collector.errors import CollectorError, unreachable
from collector.table import Table
from rams.messages import gettext_noop

KEEPALIVE_S = 30
PATIENCE_S = 15
MOST_AT_ONCE = 500
_PORTS = {"mqtts": 8883, "mqtt": 1883}
_TLS_KEYS = ("ca_file", "cert_file", "key_file")


@dataclass(frozen=True)
class Broker:
    """Where a broker is, and how to get in."""

    url: str
    host: str
    port: int
    tls: ssl.SSLContext | None
    username: str
    password: str = field(repr=False)


def read_broker(table: Table) -> Broker:
    """Read the keys of the connection."""
    url = table.url("url", _PORTS)
    username, password = table.text("username", ""), table.secret("password")
    if password and not username:
        table.text("username")  # raises
    for key in _TLS_KEYS:
        if table.has(key) and url.scheme != "mqtts":
            raise table.error(key, gettext_noop("This needs an address that begins with mqtts://."))
    tls = _read_tls(table) if url.scheme == "mqtts" else None
    port = url.port or _PORTS[url.scheme]
    return Broker(url.geturl(), url.hostname or "", port, tls, username, password)


def _read_tls(table: Table) -> ssl.SSLContext:
    context, key = table.trust("ca_file"), table.file("key_file")
    password = table.secret("key_password")
    if key:
        table.text("cert_file")
    if certificate := table.file("cert_file"):
        try:
            context.load_cert_chain(certificate, key, lambda: password)
        except ssl.SSLError as error:
            text = gettext_noop("The certificate, its key and the key’s password do not fit.")
            raise table.error("cert_file", text) from error
    return context


class Connection:
    """Messages gather in `inbox`. The broker sends each again until it is acknowledged."""

    def __init__(self, broker: Broker, client_id: str, *, is_persistent: bool) -> None:
        self.inbox: list[MQTTMessage] = []
        self.has_session = False
        self._broker = broker
        self._accepted: ReasonCode | None = None
        self._answers: dict[int, list[ReasonCode]] = {}
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            client_id,
            clean_session=not is_persistent,
            reconnect_on_failure=False,
            manual_ack=True,
        )
        client.on_connect = self._on_connect
        client.on_subscribe = client.on_unsubscribe = self._on_answer
        client.on_message = lambda _client, _data, message: self.inbox.append(message)
        if broker.username:
            client.username_pw_set(broker.username, broker.password or None)
        if broker.tls:
            client.tls_set_context(broker.tls)

    def open(self) -> None:
        """Connect, and wait until the broker has accepted that."""
        try:
            self._client.connect(self._broker.host, self._broker.port, KEEPALIVE_S)
        except (OSError, UnicodeError) as error:
            raise unreachable(self._broker.url, error) from error
        self._wait(lambda: self._accepted is not None)

    def close(self) -> None:
        """Disconnect. A persistent session stays with the broker."""
        self._client.disconnect()

    def subscribe(self, topic_filter: str, qos: int) -> int:
        """Return the quality of service that the broker grants."""
        (granted,) = self._answer(self._client.subscribe(topic_filter, qos)[1])
        if granted.is_failure:
            text = gettext_noop("The broker refuses the subscription to %(topic)s.")
            raise CollectorError(text, topic=topic_filter)
        return int(granted.value)

    def unsubscribe(self, topic_filter: str) -> None:
        """End a subscription, and wait for the broker's answer."""
        self._answer(self._client.unsubscribe(topic_filter)[1])

    def prove_alive(self) -> None:
        """Wait for an answer from the broker, without publishing anything.

        paho does not show the answers to its pings. But a broker must also answer the end of a
        subscription that never was (MQTT-3.10.4-5).
        """
        self.unsubscribe("quitus/never-subscribed")

    def receive(self, seconds: float) -> None:
        """Wait that long for a message, and take those that follow at once."""
        before = len(self.inbox)
        self._turn(0 if self.inbox else seconds)
        while before < len(self.inbox) < MOST_AT_ONCE:
            before = len(self.inbox)
            self._turn(0)

    def acknowledge(self) -> None:
        """Empty the inbox, and acknowledge it in the order of arrival (MQTT-4.6.0-2)."""
        messages, self.inbox = self.inbox, []
        for message in messages:
            self._client.ack(message.mid, message.qos)

    def _on_connect(
        self, _client: Client, _data: Any, flags: ConnectFlags, code: ReasonCode, _more: Any
    ) -> None:
        self._accepted, self.has_session = code, flags.session_present

    def _on_answer(
        self, _client: Client, _data: Any, request: int, codes: list[ReasonCode], _more: Any
    ) -> None:
        self._answers[request] = codes

    def _answer(self, request: int | None) -> list[ReasonCode]:
        self._wait(lambda: request in self._answers)
        return self._answers.pop(request or 0)

    def _wait(self, is_done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while not is_done():
            if time.monotonic() > deadline:
                raise CollectorError(gettext_noop("%(url)s does not answer."), url=self._broker.url)
            self._turn(0.2)

    def _turn(self, seconds: float) -> None:
        has_failed = self._client.loop(seconds)
        if self._accepted is not None and self._accepted.is_failure:
            text = gettext_noop("%(url)s refuses the connection: %(cause)s")
            raise CollectorError(text, url=self._broker.url, cause=self._accepted)
        if has_failed:
            text = gettext_noop("The connection to %(url)s was lost.")
            raise CollectorError(text, url=self._broker.url)
