"""People's decisions about stops: correct, withdraw, join and split, inside an open edit."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any
from uuid import UUID, uuid4

from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.actors import Actor
from acceptance.editing import Edit
from acceptance.errors import DomainError
from incidents import actions
from incidents.models import Aside, Incident, Observation
from incidents.services.stops import declared, sources
from incidents.services.stops.reconciling import Outcome, reconcile, save
from incidents.services.stops.window import Window
from incidents.services.writing import Progress, chunks
from rams.stops.observations import DECISIONS, TEXTS, Kind


def correct(
    edit: Edit, incident: Incident, values: Mapping[str, Any], reason: str, author: Actor
) -> Incident:
    """Lay checked values over what an incident's sources say. Return the incident that results."""
    everything = sources.observations_of(edit.test, [incident.pk])
    rows = [row for row in everything if row.state in Observation.IN_PROTOCOL]
    values = dict(values)
    machine = values.pop("machine", incident.machine)
    if values.get("not_restored"):
        values["d"] = None
    moved = rows if machine.pk != incident.machine_id else []
    since = min(row.start for row in rows)
    for row in moved:
        row.machine = machine
        values["moved"] = True
    correction = decision(author, rows, Kind.CORRECTION, {**values, "reason": reason})
    correction.state = Observation.State.TAKEN
    outcome = reconcile(edit, [*(moved or _unsaved(rows)), correction], reason)
    if moved:
        save(edit, [Window(edit.test, incident.machine, [], since)], reason)
    return outcome.incident_of(correction)


def dismiss(
    edit: Edit,
    incident_ids: Collection[UUID],
    reason: str,
    advance: Progress | None = None,
    follows: UUID | None = None,
) -> None:
    """Withdraw incidents with all that the protocol has taken of them.

    With `follows`, they are declared consequences of that incident, and their own go with them.
    """
    root = declared.standing_root(edit.test, follows, incident_ids) if follows else None
    rows = sources.observations_of(edit.test, incident_ids)
    taken = [row for row in rows if row.state in Observation.IN_PROTOCOL]
    for row in taken:
        row.state = Observation.State.DISMISSED
        row.aside = Aside.DECLARED if root else ""
    if root:
        declared.hand_over(list(incident_ids), root.pk)
    reconcile(edit, taken, reason, advance)
    for ids in chunks(list(incident_ids)) if root else ():
        Incident.objects.filter(pk__in=ids).update(aside=Aside.DECLARED, follows=root and root.pk)


def join(edit: Edit, first: Incident, second: Incident, key: UUID | None = None) -> Outcome:
    """Declare two incidents to be one stop, from the earlier A to the later D."""
    if first.machine_id != second.machine_id or first.pk == second.pk:
        raise DomainError(_("Only two incidents of one machine can be merged."))
    rows = _seen_by(edit, [first.pk, second.pk])
    edit.log(actions.JOINED, first, after={"other_incident": str(second)})
    return reconcile(edit, [*_unsaved(rows), *joining(edit.actor, first, second, rows, key)])


def split(
    edit: Edit, incident: Incident, keys: Collection[str], key: UUID | None = None
) -> Outcome:
    """Declare some of an incident's reports to be another stop than the rest."""
    rows = _seen_by(edit, [incident.pk])
    reports = [row for row in rows if row.kind == Kind.STOP]
    parted = [row for row in reports if row.key in keys]
    rest = [row for row in reports if row.key not in keys]
    if not (parted and rest):
        raise DomainError(_("This report is not one of several of this incident."))
    edit.log(actions.SPLIT, incident, after={"source": parted[0].source_name})
    return reconcile(edit, [separation(edit.actor, parted, rest, key)])


def keep_apart(edit: Edit, first: Incident, second: Incident, key: UUID | None = None) -> Outcome:
    """Declare two incidents that overlap to be two stops."""
    ours, theirs = (_seen_by(edit, [one.pk]) for one in (first, second))
    edit.log(actions.KEPT_APART, first, after={"other_incident": str(second)})
    return reconcile(edit, [*_unsaved([*ours, *theirs]), separation(edit.actor, theirs, ours, key)])


def decision(
    actor: Actor,
    rows: Sequence[Observation],
    kind: Kind,
    values: Mapping[str, Any] | None = None,
    key: UUID | None = None,
) -> Observation:
    """Return an unsaved decision about some observations."""
    return sources.remark_on(actor, rows, kind, timezone.now(), key=key or uuid4(), values=values)


def joining(
    actor: Actor,
    first: Incident,
    second: Incident,
    rows: Sequence[Observation],
    key: UUID | None = None,
) -> list[Observation]:
    """Return the unsaved decisions that make one stop of two incidents with these observations.

    A correction comes with the join where one incident's corrections would cut the other short.
    """
    reports = [row for row in rows if row.kind == Kind.STOP]
    parts = [[row.key for row in reports if row.incident_id == one.pk] for one in (first, second)]
    made = [decision(actor, rows, Kind.JOIN, {"parts": parts}, key)]
    corrected = sources.corrected_fields(rows)
    if both := {name: value for name, value in _union(first, second).items() if name in corrected}:
        made.append(decision(actor, rows, Kind.CORRECTION, {**both, "parts": parts}, key))
    return made


def separation(
    actor: Actor,
    parted: Sequence[Observation],
    rest: Sequence[Observation],
    key: UUID | None = None,
) -> Observation:
    """Return the unsaved decision that two sets of observations are different stops."""
    others = [row.key for row in rest if row.kind not in DECISIONS]
    made = decision(actor, parted, Kind.SPLIT, {"from": others}, key)
    made.start = min(made.start, *(row.start for row in rest))
    return made


def _seen_by(edit: Edit, incident_ids: Collection[UUID]) -> list[Observation]:
    states = Observation.states_seen_by(edit.actor.party)
    return [row for row in sources.observations_of(edit.test, incident_ids) if row.state in states]


def _unsaved(rows: Sequence[Observation]) -> list[Observation]:
    return [row for row in rows if not row.pk]


def _union(first: Incident, second: Incident) -> dict[str, Any]:
    pair = sorted((first, second), key=lambda one: one.a)
    texts = {name: [text for one in pair if (text := getattr(one, name))] for name in TEXTS}
    return {
        "a": pair[0].a,
        "d": max(first.d, second.d) if first.d and second.d else None,
        "faulty_cycles": max(first.faulty_cycles, second.faulty_cycles),
        **{name: "\n".join(dict.fromkeys(own)) for name, own in texts.items()},
    }
