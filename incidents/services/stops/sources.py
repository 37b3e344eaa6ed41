"""Building unsaved observations: from what a source says, and from entries that have none."""

from collections.abc import Collection, Iterable, Mapping
from datetime import UTC, datetime
from typing import Any, Final
from uuid import UUID

from django.db.models import QuerySet

from acceptance.actors import Actor
from acceptance.models import AcceptanceTest, Machine, Party, Via
from incidents.models import Incident, Observation, Proposal
from incidents.models.proposals import UPHELD
from incidents.services.writing import chunks
from rams.attribution import NEVER
from rams.stops import observations as pure
from rams.stops.observations import MOMENTS, Kind

# Entries stored by release 0.1 are one source, so that none of them is matched with another.
EARLIER = EARLIER_INCIDENTS, EARLIER_PROPOSALS = "0.1:protocol", "0.1:proposals"
# What a stop is taken to say where it says nothing.
DEFAULTS: Final = {
    name: Incident._meta.get_field(name).get_default()  # type: ignore[union-attr]
    for name in Incident.FIELDS
    if name != "machine"
}


def observation(
    actor: Actor,
    test: AcceptanceTest,
    machine: Machine,
    kind: Kind,
    at: datetime,
    *,
    key: UUID | str,
    values: Mapping[str, Any] | None = None,
    about: Iterable[UUID | str] = (),
) -> Observation:
    """Return what an actor says. The supplier's observations start as proposed."""
    seconds = int(at.timestamp())
    is_proposed = actor.party == Party.SUPPLIER
    return Observation(
        test=test,
        machine=machine,
        key=str(key),
        kind=kind.value,
        source=source_of(actor),
        by_person=actor.via not in (Via.API, Via.IMPORT),
        at=seconds,
        values={name: _stored(value) for name, value in (values or {}).items()},
        about=list(dict.fromkeys(map(str, about))),
        author=actor.name,
        party=actor.party,
        via=actor.via,
        state=Observation.State.PROPOSED if is_proposed else Observation.State.TAKEN,
        start=seconds,
        end=seconds,
    )


def stop_observation(actor: Actor, incident: Incident) -> Observation:
    """Return the observation of a stop that an unsaved incident describes, under its id."""
    said = {name: getattr(incident, name) for name in DEFAULTS if name != "a"}
    values = {name: value for name, value in said.items() if value != DEFAULTS[name]}
    return observation(
        actor,
        incident.test,
        incident.machine,
        Kind.STOP,
        incident.a,
        key=incident.pk,
        values=values,
    )


def remark_on(
    actor: Actor,
    subjects: Collection[Observation],
    kind: Kind,
    at: datetime,
    *,
    key: UUID | str,
    values: Mapping[str, Any] | None = None,
) -> Observation:
    """Return a description of, or a decision about, some observations of one machine."""
    first = next(iter(subjects))
    about = (one.key for one in subjects if one.kind not in pure.DECISIONS)
    remark = observation(
        actor, first.test, first.machine, kind, at, key=key, values=values, about=about
    )
    remark.start = min(remark.values.get("a") or first.start, *(one.start for one in subjects))
    return remark


def source_of(actor: Actor) -> str:
    """Name an actor's source: its tablet, token or file, or else the person at the desk."""
    person = actor.membership.pk if actor.membership else f"{actor.party}:{actor.name}"
    return (actor.source or f"{actor.via}:{person}")[:200]


def observations_of(test: AcceptanceTest, incident_ids: Collection[UUID]) -> list[Observation]:
    """Return the standing observations of incidents, or of proposed ones, oldest first.

    One that was stored without any gets an unsaved observation of itself.
    """
    found: list[Observation] = []
    for ids in chunks(list(incident_ids)):
        rows = Observation.objects.filter(incident_id__in=ids, state__in=Observation.STANDING)
        own = [row for row in rows.order_by("pk") if row.test_id == test.pk]
        if bare := set(ids) - {row.incident_id for row in own}:
            own += map(adopted_incident, Incident.standing(test).filter(pk__in=bare))
            own += map(adopted_proposal, unadopted_proposals(test).filter(entry_id__in=bare))
        found += own
    machines = {machine.pk: machine for machine in test.machines}
    for row in found:
        row.test, row.machine = test, machines.get(row.machine_id) or row.machine
    return found


def standing_observations(test: AcceptanceTest) -> list[Observation]:
    """Return all that stand on the machines of a test, oldest first."""
    machines = {machine.pk: machine for machine in test.machines}
    standing = Observation.objects.filter(test=test, state__in=Observation.STANDING)
    rows = [row for row in standing.order_by("pk") if row.machine_id in machines]
    for row in rows:
        row.test, row.machine = test, machines[row.machine_id]
    return rows


def observations_by_key(test: AcceptanceTest, keys: Collection[str]) -> list[Observation]:
    """Return the observations, in any state, that have one of these keys."""
    # By key alone, since SQLite would otherwise walk through the whole test.
    found = (Observation.objects.filter(key__in=some) for some in chunks(list(keys)))
    return [row for some in found for row in some if row.test_id == test.pk]


def adopted_incident(incident: Incident) -> Observation:
    """Return an incident of release 0.1 as the one observation of itself."""
    row = stop_observation(_author(incident.logged_by, "", incident.via, incident), incident)
    row.source, row.incident_id, row.received_at = (
        EARLIER_INCIDENTS,
        incident.pk,
        incident.logged_at,
    )
    row.end = row.values.get("d", NEVER)
    return row


def adopted_proposal(proposal: Proposal) -> Observation:
    """Do the same for a new incident that the supplier proposed under release 0.1."""
    incident = Incident(id=proposal.entry_id, test=proposal.test, **proposal.decoded_values())
    author = _author(proposal.proposed_by, Party.SUPPLIER, proposal.via, incident)
    row = stop_observation(author, incident)
    row.source, row.incident_id, row.received_at = (
        EARLIER_PROPOSALS,
        incident.pk,
        proposal.proposed_at,
    )
    return row


def unadopted_proposals(test: AcceptanceTest) -> QuerySet[Proposal]:
    """The upheld proposals of new incidents that rest on no observation."""
    new = test.proposals.filter(model_name=Incident.model_name(), is_new=True)
    return new.filter(UPHELD, observations__isnull=True)


def as_said(row: Observation) -> pure.Observation:
    """Return a row as `rams.stops` takes it."""
    return pure.Observation(
        row.key, Kind(row.kind), row.source, row.by_person, row.at, row.values, tuple(row.about)
    )


def corrected_fields(rows: Iterable[Observation]) -> set[str]:
    """Name the fields that the corrections among some observations have set."""
    return {name for row in rows if row.kind == Kind.CORRECTION for name in row.values}


def field_values(facts: Mapping[str, Any]) -> dict[str, Any]:
    """Turn facts as `rams.stops` has them into the values of an incident's fields."""
    return {
        name: datetime.fromtimestamp(value, UTC) if name in MOMENTS and value is not None else value
        for name, value in facts.items()
    }


def _stored(value: Any) -> Any:
    return int(value.timestamp()) if isinstance(value, datetime) else value


def _author(name: str, party: str, via: str, incident: Incident) -> Actor:
    return Actor(incident.test.installation_id, name, party, "", via)
