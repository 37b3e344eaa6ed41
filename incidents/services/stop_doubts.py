"""Doubts about stops, and what members decide about them: take a time, join, split, keep apart."""

from collections.abc import Collection
from datetime import datetime

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from acceptance import plain_sql
from acceptance.actors import Actor, Right
from acceptance.editing import Edit, check_version, editing
from acceptance.errors import DomainError, ForbiddenError
from acceptance.models import AcceptanceTest, Party
from incidents import actions
from incidents.models import Entry, Incident, Proposal
from incidents.models.incidents import IN_DOUBT
from incidents.services import protocol
from incidents.services.amendments import Amendment, amended
from incidents.services.checks import check_entry
from incidents.services.stops import corrections


def in_doubt(test: AcceptanceTest) -> QuerySet[Incident]:
    """The incidents whose sources differ, or that may be the same stop as another, by their A."""
    return Incident.standing(test).filter(IN_DOUBT).order_by("a")


def overlapping_pairs(test: AcceptanceTest, limit: int) -> list[tuple[Incident, Incident]]:
    """The first few pairs that may be one stop, each with the earlier incident first."""
    paired = 'test_id = %s AND "overlaps" IS NOT NULL AND withdrawn_at IS NULL'
    later = plain_sql.rows(Incident, f"{paired} ORDER BY a LIMIT %s", test.pk, limit)
    earlier = Incident.objects.in_bulk([one.overlaps for one in later]) if later else {}
    pairs = ((earlier[one.overlaps], one) for one in later if one.overlaps in earlier)
    return [(first, second) for first, second in pairs if not first.withdrawn_at]


def paired_numbers(test: AcceptanceTest) -> set[str]:
    """The numbers, as the record has them, of both incidents of each pair that may be one stop."""
    later = dict(in_doubt(test).filter(overlaps__isnull=False).values_list("number", "overlaps"))
    earlier = Incident.objects.only("number").in_bulk(set(later.values()))
    return {str(number) for number in (*later, *(one.number for one in earlier.values()))}


def take_time(
    actor: Actor, incident: Incident, moment: str, at: datetime | None, version: int
) -> Incident:
    """Settle a moment on which the sources differ. The time may be the one that counts already."""
    if moment not in Incident.MOMENTS:
        raise DomainError(_("An entry has no field “%(name)s”.") % {"name": moment})
    with editing(actor, incident.test, Right.LOG) as edit:
        stored = _current(edit, incident, version)
        values = _checked_time(stored, moment, at)
        edit.log(actions.TIME_CHOSEN, stored, after={moment: at})
        return corrections.correct(edit, stored, values, _("Time chosen among the sources"), actor)


def propose_time(
    actor: Actor, incident: Incident, moment: str, at: datetime | None, version: int
) -> Entry | Proposal:
    """The supplier's way to a source's time: a correction like any other, which it proposes."""
    values = _checked_time(incident, moment, at)
    reason = _("Time chosen among the sources")
    return protocol.change_entry(actor, incident, values, version, reason)


def can_take(incident: Incident, moment: str, at: datetime) -> bool:
    """Whether a source's time fits the incident's other moments."""
    try:
        _checked_time(incident, moment, at)
    except DomainError:
        return False
    return True


def join_incidents(actor: Actor, first: Incident, second: Incident, version: int | None) -> None:
    """Make one stop of two incidents. `version` is that of the first, if the person saw it."""
    with editing(actor, first.test, Right.LOG) as edit:
        corrections.join(edit, _current(edit, first, version), _current(edit, second, None))


def keep_incidents_apart(actor: Actor, first: Incident, second: Incident) -> None:
    """Say that two incidents that overlap are two stops."""
    with editing(actor, first.test, Right.LOG) as edit:
        corrections.keep_apart(edit, _current(edit, first, None), _current(edit, second, None))


def split_off(actor: Actor, incident: Incident, keys: Collection[str], version: int) -> None:
    """Make an incident of its own of the reports with these keys."""
    with editing(actor, incident.test, Right.LOG) as edit:
        corrections.split(edit, _current(edit, incident, version), keys)


def _checked_time(incident: Incident, moment: str, at: datetime | None) -> dict[str, object]:
    """Return the correction that settles a doubt. With no time, a moment stays unrecorded."""
    if moment not in incident.differing:
        raise DomainError(_("This entry has been settled in the meantime."))
    if at is None and getattr(incident, moment):
        raise DomainError(_("Choose one of the times on the incident’s page."))
    values: dict[str, object] = {**_outside(incident, moment, at), moment: at}
    if moment == "d" and incident.not_restored:
        values["not_restored"] = False
    check_entry(amended(incident.test, Amendment(Incident, incident.pk, values), incident))
    return values


def _outside(incident: Incident, moment: str, at: datetime | None) -> dict[str, None]:
    """Erase the B or C that a chosen A or D leaves outside the stop."""
    return {
        name: None
        for name in "bc"
        if at
        and (time := getattr(incident, name))
        and ((moment == "a" and time < at) or (moment == "d" and time > at))
    }


def _current(edit: Edit, incident: Incident, version: int | None) -> Incident:
    if edit.actor.party != Party.USER:
        raise ForbiddenError(_("Nobody acts for the other side."))
    stored = Incident.objects.filter(pk=incident.pk, test=edit.test).first()
    if stored is None or stored.withdrawn_at:
        raise DomainError(_("This entry has been withdrawn."))
    if version is not None:
        check_version(stored, stored.version, version)
    stored.test = edit.test
    return stored
