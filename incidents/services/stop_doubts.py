"""Doubts about stops, and what members decide about them: take a time, join, split, keep apart."""

from collections.abc import Collection
from datetime import datetime

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from acceptance.actors import Actor, Right
from acceptance.editing import Edit, check_version, editing
from acceptance.errors import DomainError, ForbiddenError
from acceptance.models import AcceptanceTest, Party
from incidents import actions
from incidents.models import Incident
from incidents.models.incidents import IN_DOUBT
from incidents.services.amendments import Amendment, amended
from incidents.services.checks import check_entry
from incidents.services.stops import corrections


def in_doubt(test: AcceptanceTest) -> QuerySet[Incident]:
    """The incidents whose sources differ, or that may be the same stop as another, by their A."""
    return Incident.standing(test).filter(IN_DOUBT).order_by("a")


def overlapping_pairs(test: AcceptanceTest, limit: int) -> list[tuple[Incident, Incident]]:
    """The first few pairs that may be one stop, each with the earlier incident first."""
    later = list(in_doubt(test).filter(overlaps__isnull=False)[:limit])
    earlier = Incident.objects.in_bulk([one.overlaps for one in later]) if later else {}
    pairs = ((earlier[one.overlaps], one) for one in later if one.overlaps in earlier)
    return [(first, second) for first, second in pairs if not first.withdrawn_at]


def take_time(
    actor: Actor, incident: Incident, moment: str, at: datetime, version: int
) -> Incident:
    """Settle a moment on which the sources differ. The time may be the one that counts already."""
    if moment not in Incident.MOMENTS:
        raise DomainError(_("An entry has no field “%(name)s”.") % {"name": moment})
    with editing(actor, incident.test, Right.LOG) as edit:
        stored = _current(edit, incident, version)
        values: dict[str, object] = {moment: at}
        if moment == "d" and stored.not_restored:
            values["not_restored"] = False
        check_entry(amended(edit.test, Amendment(Incident, stored.pk, _fitted(values)), stored))
        edit.log(actions.TIME_CHOSEN, stored, after={moment: at})
        return corrections.correct(edit, stored, values, _("Time chosen among the sources"), actor)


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


def _fitted(values: dict[str, object]) -> dict[str, object]:
    """A chosen A or D may leave B or C outside the stop; they then no longer count."""
    return {"b": None, "c": None, **values} if values.keys() & {"a", "d"} else values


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
