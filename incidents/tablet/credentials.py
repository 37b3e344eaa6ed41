"""For whom a device may send taps: the side of its pairing, and that of its signed-in member."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest

from acceptance.access import visit_installation
from acceptance.actors import Actor, Right
from acceptance.errors import ForbiddenError
from incidents.tablet import pairing
from incidents.tablet.messages import Report
from incidents.tablet.models import Tablet
from incidents.tablet.reading import Delivery
from incidents.tablet.sign_ins import sign_in_id


@dataclass(frozen=True)
class Credentials(Delivery):
    """A delivery for whoever is logging, with all else that its request proves.

    A signed-in member goes before the pairing. People share devices, so the queue may still hold
    taps of the pairing's side.
    """

    paired: Tablet | None = None
    person: str = ""  # the signed-in member, if they may log
    sign_in: str | None = None

    @property
    def tablets(self) -> set[Tablet]:
        """The rows that stand for this device."""
        return {self.tablet, self.paired or self.tablet}

    def delivery_of(self, sent: Any) -> Delivery:
        """Choose by the side that a tap was made for. `receive` leaves it if that is not proven."""
        party = sent.get("party") if isinstance(sent, dict) else None
        if self.paired and self.paired.party == party:
            return Delivery(self.paired, self.received_at, self.clock)
        return Delivery(self.tablet, self.received_at, self.clock, self.sender)


def credentials_of(
    request: HttpRequest, installation_id: UUID, report: Report, received_at: datetime
) -> Credentials | None:
    """Check a request's bearer token and its session. Return nothing if neither may log."""
    scheme, _blank, token = request.headers.get("Authorization", "").partition(" ")
    paired = pairing.paired_tablet(installation_id, token) if scheme == "Bearer" else None
    member = _member(request, installation_id)
    if member is None:
        return Credentials(paired, received_at, report.clock, paired=paired) if paired else None
    if paired and paired.party == member.party:
        tablet, sender = paired, ""
    else:
        tablet, sender = pairing.browser_of(member, report.device), member.name
    sign_in = sign_in_id(request)
    return Credentials(tablet, received_at, report.clock, sender, paired, member.name, sign_in)


def _member(request: HttpRequest, installation_id: UUID) -> Actor | None:
    if not request.user.is_authenticated:
        return None
    try:
        return visit_installation(request, installation_id, Right.LOG).actor
    except (Http404, ForbiddenError):
        return None
