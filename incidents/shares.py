"""Sharing a partial time: by minutes, by percentage or by clock times (clause 3.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from fractions import Fraction

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from acceptance.audit import plain
from acceptance.errors import DomainError
from acceptance.models import AcceptanceTest
from incidents.models import Incident, Owner
from incidents.services.checks import extent
from incidents.services.holdings import breakdowns_of
from incidents.services.positions import Position
from incidents.surroundings import Surroundings
from rams.breakdown import Share, SharedTime
from rams.display import duration
from rams.intervals import Interval, subtract, total
from rams.record import SUPPLIER, USER
from rams.sharing import first_seconds, seconds_of_share


class Ground(models.TextChoices):
    """The standard's reasons for taking part of a technical fault's time from the supplier."""

    SPARE = "spare", _("Waiting for a spare part that the user had to stock")
    CREW = "crew", _("Waiting for a trained crew")
    TOOLS = "tools", _("Waiting for tools")
    STUDY = "study", _("Detailed study of the cause")

    @property
    def owner(self) -> Owner:
        """To whom clause 3.3 gives such time."""
        return Owner.EXCLUDED if self == Ground.STUDY else Owner.USER


@dataclass(frozen=True)
class ByClock:
    """The time between two instants goes to `owner`."""

    owner: str
    start: datetime
    end: datetime


@dataclass(frozen=True)
class ByAmount:
    """So many of a partial time's counted seconds go to `owner`, or such a fraction of them."""

    owner: str
    phase: str
    amount: int | Fraction
    # The input at which a refusal is shown.
    field: str | None = None


def spans_of(around: Surroundings, shares: Sequence[ByClock | ByAmount]) -> list[dict[str, str]]:
    """Return shares as a position's spans.

    An amount takes the first seconds of its partial time that count and are not yet shared, so
    that pauses and overlaps take nothing from it.
    """
    owned = [(extent(s.start, s.end), s.owner) for s in shares if isinstance(s, ByClock)]
    for share in (share for share in shares if isinstance(share, ByAmount)):
        placed = _place(around.held(share.phase), [stretch for stretch, _owner in owned], share)
        owned += [(stretch, share.owner) for stretch in placed]
    return [
        {"from": _instant(start), "to": _instant(end), "owner": owner}
        for (start, end), owner in owned
    ]


def shared_times(
    test: AcceptanceTest, stated: Sequence[tuple[Incident, Position | None]]
) -> list[list[SharedTime]]:
    """Return what the spans of each position hold. One with spans must be a party's stated one."""
    with_spans = [incident for incident, position in stated if position and position["spans"]]
    details = {int(one.incident.id): one for one in breakdowns_of(test, with_spans)}

    def of(incident: Incident, position: Position | None) -> list[SharedTime]:
        if not (position and position["spans"]):
            return []
        party = USER if position == incident.user_position else SUPPLIER
        share: Share = getattr(details[incident.number], party)
        return share.shared()

    return [of(*pair) for pair in stated]


def _place(held: list[Interval], taken: list[Interval], share: ByAmount) -> list[Interval]:
    seconds = share.amount
    if isinstance(seconds, Fraction):
        seconds = seconds_of_share(total(held), seconds)
    placed = first_seconds(held, taken, seconds) if held else None
    if placed is None:
        message = gettext("%(phase)s has only %(left)s that counts and is not yet shared.")
        left = duration(total(subtract(held, taken)))
        raise DomainError(message % {"phase": share.phase, "left": left}, share.field)
    return placed


def _instant(moment: int) -> str:
    return str(plain(datetime.fromtimestamp(moment, UTC)))
