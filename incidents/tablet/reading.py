"""Parsing a device's message into a `Tap`, with its time corrected to the server's clock."""

import base64
import json
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from django.utils.translation import gettext as _
from pydantic import ValidationError

from acceptance import plain_sql
from acceptance.models import AcceptanceTest, Machine
from incidents.tablet.clocks import true_time
from incidents.tablet.messages import Envelope, Sync, TapMessage
from incidents.tablet.models import Tablet, Tap

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MILLISECOND = timedelta(milliseconds=1)
LONGEST_COPY = 20_000


@dataclass(frozen=True)
class Delivery:
    """The context of one upload. `sender` is the signed-in member, or "" for a paired tablet."""

    tablet: Tablet
    received_at: datetime
    clock: Sync | None = None
    sender: str = ""


def milliseconds(moment: datetime) -> int:
    """Return an instant as Unix milliseconds, as JavaScript's `Date.now()` does."""
    return (moment - EPOCH) // MILLISECOND


def read_tap(delivery: Delivery, test: AcceptanceTest, envelope: Envelope, sent: Any) -> Tap:
    """Return an unsaved tap. An invalid message gives a tap with no `kind` and with a `reason`."""
    now = delivery.received_at
    tap = Tap(id=envelope.id, test=test, tablet=delivery.tablet, received_at=now)
    tap.received = json.dumps({**sent, "photo": None})[:LONGEST_COPY]
    tap.logged_by, tap.touched_at, tap.at = _signature(delivery, ""), now, now
    try:
        message = TapMessage.model_validate(sent)
        tap.photo = base64.b64decode(message.photo) if message.photo else None
    except ValueError as error:
        place = error.errors()[0]["loc"] if isinstance(error, ValidationError) else ["photo"]
        tap.reason = _("This entry cannot be read (%(key)s).") % {"key": ".".join(map(str, place))}
        return tap
    tap.logged_by = _signature(delivery, message.by)
    tap.values = message.values.model_dump(mode="json", exclude_none=True)
    _set_times(tap, message, delivery)
    if message.machine is not None:
        own = "id = %s AND installation_id = %s"
        tap.machine = plain_sql.first(Machine, own, message.machine, test.installation_id)
        if tap.machine is None:
            tap.reason = _("This machine is not part of the test.")
            return tap
    tap.kind = message.kind
    return tap


def time_meant(tap: Tap) -> datetime:
    """Return the time that was chosen, or else that of the touch, less "It was earlier"."""
    chosen = _instant(tap.values["at_ms"]) if "at_ms" in tap.values else tap.touched_at
    return chosen.replace(microsecond=0) - timedelta(seconds=tap.values.get("ago_s", 0))


def _set_times(tap: Tap, message: TapMessage, delivery: Delivery) -> None:
    received = milliseconds(delivery.received_at)
    timing = true_time(message.stamp, message.synced, delivery.clock, received)
    tap.device_time, tap.offset_ms = _instant(message.stamp.device_ms), timing.offset
    tap.touched_at = _instant(timing.at)
    tap.at = time_meant(tap)
    if timing.jumped:
        tap.earliest = _instant(message.synced.server_ms) if message.synced else None
        tap.latest = delivery.received_at


def _instant(count: int) -> datetime:
    return EPOCH + count * MILLISECOND


def _signature(delivery: Delivery, operator: str) -> str:
    """Return the tap's author: the unverified name that was typed, and the authenticated one."""
    proven = delivery.sender or delivery.tablet.name
    return f"{operator} ({proven})" if operator and operator != proven else proven
