"""Posting the spool's events and the heartbeat to the server."""

import json
from collections.abc import Sequence
from datetime import timedelta
from http import HTTPStatus
from sqlite3 import Row

from collector import heartbeat
from collector.api import Api, RefusalError, RemoteTest
from collector.choice import choose_test
from collector.config import Config
from collector.console import Console
from collector.errors import CollectorError
from collector.outbox import Outbox, fed_tests
from collector.recorder import CLOCK_TOLERANCE_S, Recorder
from collector.spool import Spool, micros, now
from rams.messages import Message, gettext_noop

MOST_PROBLEMS = 100
# For these the events themselves are at fault, so sending the same again would never help.
MALFORMED = (
    HTTPStatus.BAD_REQUEST,
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    HTTPStatus.UNPROCESSABLE_ENTITY,
)


class Sender:
    """Each step raises `CollectorError` if the server fails it, and can then be taken again."""

    def __init__(
        self, config: Config, spool: Spool, recorders: Sequence[Recorder], console: Console
    ) -> None:
        self._config, self._spool, self._recorders = config, spool, recorders
        self._console, self._api = console, Api(config.server, console.language)
        self._outboxes: list[Outbox] = []
        self._chosen: RemoteTest | None = None

    def find_tests(self) -> None:
        """Learn which test to feed. One that was fed before still gets what falls in its period."""
        tests, named = self._api.tests(), self._config.test
        fed = {named} if named else fed_tests(self._spool)
        try:
            self._chosen = choose_test(tests, named, self._server_time())
            fed.add(self._chosen.id)
            state = Message(gettext_noop("Logging to “%(name)s”."), {"name": self._chosen.name})
        except CollectorError as error:
            self._chosen, state = None, kept(error.message)
        self._console.state("test", state)
        self._outboxes = [Outbox(self._spool, t) for t in tests if t.id in fed and t.takes_events]
        is_off = abs(self._api.clock_offset_s) > CLOCK_TOLERANCE_S
        text = gettext_noop("This computer’s clock differs from the server’s. Set both by NTP.")
        self._console.state("clock", Message(text) if is_off else None)

    def retry_refused(self, within: timedelta | None = None) -> None:
        """Queue again what was refused: all, or what was heard within that time."""
        for outbox in self._outboxes:
            outbox.retry_refused(micros(now() - within) if within else 0)

    def send_events(self) -> bool:
        """Post one batch to each test that has begun. Tell whether there was any."""
        has_sent = False
        for outbox in self._outboxes:
            if outbox.test.starts_at > self._server_time() or not (batch := outbox.next_batch()):
                continue
            errors = self._post(outbox.test, batch.events) if batch.events else []
            with self._spool.transaction():
                outbox.note_answers(batch, errors)
                for row, error in zip(batch.events, errors, strict=True):
                    if error is not None:
                        self._refused(
                            row, gettext_noop("The server refused: %(cause)s"), cause=error
                        )
                for row in batch.strays:
                    text = gettext_noop("This stop lies outside the period of “%(name)s”.")
                    self._refused(row, text, name=outbox.test.name)
            has_sent = True
        return has_sent

    def send_heartbeats(self, version: str) -> None:
        """Post one to each running test, and to one in review that still lacks a stretch."""
        problems = self._spool.rows(
            "SELECT * FROM problems WHERE NOT reported ORDER BY seq LIMIT ?", MOST_PROBLEMS
        )
        has_sent = False
        for outbox in self._outboxes:
            stretches = outbox.heard()
            if stretches or outbox.test == self._chosen or outbox.test.state == "running":
                body = heartbeat.compose(self._config, self._recorders, stretches, problems)
                body |= {"version": version, "waiting": outbox.waiting()}
                self._api.post_heartbeat(outbox.test.id, body)
                outbox.note_heard(stretches)
                has_sent = True
        if has_sent and problems:
            sql = "UPDATE problems SET reported = 1 WHERE NOT reported AND seq <= ?"
            self._spool.write(sql, problems[-1]["seq"])

    def _server_time(self) -> int:
        offset_s = self._api.clock_offset_s
        return micros(now() + timedelta(seconds=offset_s * (abs(offset_s) > CLOCK_TOLERANCE_S)))

    def _post(self, test: RemoteTest, rows: list[Row]) -> list[str | None]:
        """Halve a batch that is refused as a whole, until the event at fault is alone."""
        try:
            return self._api.post_events(test.id, [json.loads(row["body"]) for row in rows])
        except RefusalError as error:
            if error.status not in MALFORMED:
                raise
            if len(rows) == 1:
                self._api.post_events(test.id, [])  # It raises if every request is refused.
                return [error.detail]
        half = len(rows) // 2
        return self._post(test, rows[:half]) + self._post(test, rows[half:])

    def _refused(self, row: Row, text: str, **params: str) -> None:
        recorder = self._console.recorder(self._spool, row["source"])
        recorder.problem("refused", Message(text, params), row["body"])


def kept(cause: Message) -> Message:
    """Add to a cause that it loses nothing."""
    return Message(gettext_noop("%(cause)s (Events are kept in the spool.)"), {"cause": cause})
