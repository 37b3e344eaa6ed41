"""What members do about the tablets' entries: retry, set aside, check a time, import a queue."""

import hashlib
import json

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from pydantic import ValidationError

from acceptance.actors import Actor, Right
from acceptance.editing import editing, editing_installation
from acceptance.errors import DomainError, ForbiddenError, required_reason
from acceptance.models import AcceptanceTest
from incidents.models import Incident
from incidents.services.stop_doubts import join_incidents, keep_incidents_apart
from incidents.tablet import actions, corrections, pairing, settling
from incidents.tablet.messages import LARGEST_BATCH, QueueFile
from incidents.tablet.models import EFFECTIVE, UNSETTLED, Status, Tablet, Tap
from incidents.tablet.reading import Delivery
from incidents.tablet.receiving import Answer, receive


def doubted(test: AcceptanceTest) -> QuerySet[Tap]:
    """The taps in the protocol whose clock jumped, and whose time nobody has checked."""
    flagged = test.taps.filter(latest__isnull=False, checked_by="", status__in=EFFECTIVE)
    return flagged.exclude(effect=None)


def taps_to_check(test: AcceptanceTest) -> int:
    """Count the taps without a place, and the flagged times."""
    placeless = test.taps.filter(status__in=(Status.HELD, Status.REFUSED)).count()
    return placeless + doubted(test).count()


def try_again(actor: Actor, tap: Tap) -> None:
    """Have a tap of one's own side tried again, or say why it still has no place."""
    _require_own(actor, tap)
    settling.retry(tap.test, tap)
    if tap.status in UNSETTLED:
        raise DomainError(tap.reason)
    settling.settle_held(tap.test)


def set_aside(actor: Actor, tap: Tap, reason: str) -> None:
    """Decide on the record that a tap of one's own side stays out of the protocol."""
    _require_own(actor, tap)
    with editing(actor, tap.test, Right.LOG) as edit:
        tap.refresh_from_db()
        if tap.status not in UNSETTLED:
            raise DomainError(_("This entry has been settled in the meantime."))
        tap.reason = required_reason(reason)
        corrections.undo(edit, tap)


def confirm_times(actor: Actor, test: AcceptanceTest, seen: list[str]) -> None:
    """Say on the record that flagged times were looked at, and corrected where need be."""
    with editing(actor, test, Right.REVIEW) as edit:
        for tap in doubted(edit.test).select_related("machine").defer("photo"):
            if str(tap.pk) in seen:
                tap.checked_by = actor.name
                tap.save(update_fields=["checked_by"])
                edit.log(actions.TIME_CHECKED, tap, after={"tap": tap.kind, "tapped_at": tap.at})


def decide_twins(actor: Actor, test: AcceptanceTest, ids: tuple[str, str], *, merge: bool) -> None:
    """Merge two incidents that overlap, or keep them apart."""
    first, second = (Incident.standing(test).filter(pk=key).first() for key in ids)
    if not (first and second and second.overlaps == first.pk):
        raise DomainError(_("This entry has been settled in the meantime."))
    if merge:
        join_incidents(actor, first, second, first.version)
    else:
        keep_incidents_apart(actor, first, second)


def import_queue(actor: Actor, data: bytes) -> list[Answer]:
    """Take in a queue that was saved to a file. Taps that have arrived already change nothing."""
    actor.require(Right.LOG)
    queue = _read_queue(data)
    if queue.installation != actor.installation_id:
        raise DomainError(_("This queue belongs to another installation."), "file")
    own = Tablet.objects.filter(installation=actor.installation_id, party=actor.party)
    named = own.filter(pk=queue.tablet).first() if queue.tablet else None
    tablet = named or pairing.browser_of(actor, queue.device)
    delivery = Delivery(tablet, timezone.now(), sender=actor.name)
    answers: list[Answer] = []
    for start in range(0, len(queue.taps), LARGEST_BATCH):
        end = start + LARGEST_BATCH
        answers += receive(delivery, queue.taps[start:end], more=end < len(queue.taps))
    stored = sum(answer["stored"] for answer in answers)
    with editing_installation(actor, Right.LOG) as journal:
        told = {"entries": stored, "sha256": hashlib.sha256(data).hexdigest()}
        journal.log(actions.QUEUE_IMPORTED, tablet, after=told)
        own.filter(pk=tablet.pk).update(waiting=len(answers) - stored)
    return answers


def _read_queue(data: bytes) -> QueueFile:
    try:
        return QueueFile.model_validate(json.loads(data))
    except (ValidationError, ValueError, RecursionError) as error:
        message = _("This is not a queue that a Quitus tablet has saved, or it is damaged.")
        raise DomainError(message, "file") from error


def _require_own(actor: Actor, tap: Tap) -> None:
    actor.require(Right.LOG, tap.tablet.installation_id)
    if tap.tablet.party != actor.party:
        raise ForbiddenError(_("Nobody acts for the other side."))
