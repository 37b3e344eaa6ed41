"""The supplier's proposals on stops: what would change if the user took its observations.

They follow the protocol. So a proposed stop that the user then logs too is no longer a new
incident: it asks only for what differs, or for nothing.
"""

from collections import defaultdict
from copy import copy
from dataclasses import dataclass
from typing import Any
from uuid import UUID, uuid5

from django.utils.translation import gettext as _

from acceptance.audit import plain
from acceptance.editing import Edit, changed_fields
from acceptance.models import Party
from incidents import actions
from incidents.models import Incident, Observation, Proposal
from incidents.models.proposals import UPHELD
from incidents.services.stops.identity import Derived
from incidents.services.stops.sources import (
    DEFAULTS,
    EARLIER_PROPOSALS,
    as_said,
    corrected_fields,
    field_values,
)
from incidents.services.stops.window import Window
from incidents.services.writing import chunks, update_all
from rams.stops.observations import DECISIONS, Kind

Status, State = Proposal.Status, Observation.State
_ASKED = ("entry_id", "is_new", "withdraws", "values", "label", "status")
_EMPTY = plain(DEFAULTS)


@dataclass(frozen=True)
class Offer:
    """A difference between the supplier's version and the protocol, and the rows that make it."""

    entry_id: UUID
    rows: list[Observation]
    # The fields that differ, as the protocol has them (None for a new incident) and as proposed.
    before: dict[str, Any] | None
    after: dict[str, Any]
    withdraws: bool = False


def offers_in(window: Window) -> list[Offer]:
    """Compare the two versions of a window."""
    if not window.pending:
        return []
    ours = {one.incident_id: one.values for one in window.protocol}
    disowned: dict[UUID | None, list[Observation]] = defaultdict(list)
    for row in window.pending:
        if row.state == State.DISOWNED:
            disowned[row.incident_id].append(row)
    # The proposed rows that bear on each incident of the protocol.
    proposed: dict[UUID | None, list[Observation]] = defaultdict(list)
    for derived in window.suppliers:
        for key in _incidents_in(derived):
            proposed[key] += _proposed_in(derived)
    offers, left = [], set(ours)
    for derived in window.suppliers:
        left -= {derived.incident_id, *derived.absorbed}
        keys = _incidents_in(derived)
        # A stop with no proposed row can be the rest of an incident that would fall apart.
        rows = _proposed_in(derived) or [row for key in keys for row in proposed[key]]
        rows += [row for key in keys for row in disowned.get(key, ())]
        if rows := list({id(row): row for row in rows}.values()):
            offers += _differences(derived, ours.get(derived.incident_id), rows)
    return offers + [Offer(key, disowned[key], {}, {}, True) for key in left if key in disowned]


def permitted_rows(window: Window) -> list[Observation]:
    """The rows that a standing permission takes: they add stops or fill gaps, never overwrite.

    What already waits for an answer goes on waiting, with whatever is added to it.
    """
    waiting = {one.entry_id for one in _stored_proposals(window) if one.is_upheld}
    barred: set[int] = set()
    for offer in offers_in(window):
        overwrites = any(old not in (None, "") for old in (offer.before or {}).values())
        if offer.withdraws or overwrites or offer.entry_id in waiting:
            barred.update(map(id, offer.rows))
    changed = set(map(id, window.changed))
    return [
        row
        for derived in window.suppliers
        if not changed.isdisjoint(map(id, derived.rows))
        for row in _proposed_in(derived)
        if id(row) not in barred and row.kind not in DECISIONS
    ]


def refresh_proposals(
    edit: Edit, window: Window, incidents: dict[UUID, Incident], reason: str
) -> list[Proposal]:
    """Bring a window's proposals up to date once its rows are saved. Return the upheld ones."""
    if not (window.pending or any(row.party == Party.SUPPLIER for row in window.changed)):
        return []
    unmatched = {one.pk: one for one in _stored_proposals(window)}
    by_entry = {one.entry_id: one for one in unmatched.values()}
    by_row = {key: one for one in unmatched.values() for key in one.observations or ()}
    offers = sorted(offers_in(window), key=lambda offer: offer.entry_id not in by_entry)
    changed = {row.pk for row in window.changed}
    by_supplier = edit.actor.party == Party.SUPPLIER
    pairs: list[tuple[Proposal, Proposal | None]] = []
    for offer in offers:
        found = (by_entry.get(offer.entry_id), *(by_row.get(row.pk) for row in offer.rows))
        earlier = next(
            (unmatched.pop(one.pk) for one in found if one and one.pk in unmatched), None
        )
        subject = incidents.get(offer.entry_id) or Incident(
            id=offer.entry_id, machine=window.machine
        )
        proposal = _as_proposal(edit, offer, subject, earlier)
        if earlier is None or _asked(proposal) != _asked(earlier):
            is_asked = by_supplier and any(row.pk in changed for row in offer.rows)
            _renew(edit, proposal, offer, subject, is_asked=is_asked, reason=reason)
        pairs.append((proposal, earlier))
    states = {row.pk: row.state for row in window.rows} if unmatched else {}
    adopted = {row.key: row.pk for row in window.rows if row.source == EARLIER_PROPOSALS}
    closed = [(_closed(edit, one, adopted, states), one) for one in unmatched.values()]
    Proposal.objects.bulk_create(new for new, earlier in pairs if earlier is None)
    update_all((new, changed_fields(new, earlier)) for new, earlier in (*pairs, *closed) if earlier)
    return [proposal for proposal, _earlier in pairs]


def follow_merges(edit: Edit, window: Window, incidents: dict[UUID, Incident]) -> None:
    """Hand the supplier's corrections of a merged incident on to the one that took it in.

    A proposed withdrawal stays, since it would now ask for more than the supplier did.
    """
    heirs = {key: one.incident_id for one in window.protocol for key in one.absorbed}
    for ids in chunks(list(heirs)):
        upheld = Proposal.objects.filter(UPHELD, entry_id__in=ids, observations__isnull=True)
        for proposal in upheld.filter(is_new=False, withdraws=False):
            heir = incidents[heirs[proposal.entry_id]]
            proposal.entry_id, proposal.label = heir.pk, str(heir)
            proposal.version += 1
            proposal.save()
            asked = {**proposal.values, "reason": proposal.reason}
            edit.log(actions.PROPOSAL_ADJUSTED, heir, None, asked)


def _incidents_in(derived: Derived) -> set[UUID | None]:
    return {derived.incident_id, *(row.incident_id for row in derived.rows)}


def _proposed_in(derived: Derived) -> list[Observation]:
    return [row for row in derived.rows if row.state == State.PROPOSED]


def _differences(
    derived: Derived, ours: dict[str, Any] | None, rows: list[Observation]
) -> list[Offer]:
    theirs = derived.values | _beyond_corrections(derived)
    after = {name: new for name, new in theirs.items() if new != (ours or DEFAULTS)[name]}
    before = ours and {name: ours[name] for name in after}
    is_rest = ours is None and not _proposed_in(derived)
    entry_id = _id_of_rest(derived.reports[0]) if is_rest else derived.incident_id
    changes = [Offer(entry_id, rows, before, after)] if after else []
    return changes + [Offer(key, rows, {}, {}, True) for key in derived.absorbed]


def _id_of_rest(report: Observation) -> UUID:
    """The id under which a part of an incident is proposed as a new one. No row carries it."""
    return uuid5(UUID(report.key), "rest")


def _beyond_corrections(derived: Derived) -> dict[str, Any]:
    """The supplier's A and D where the user's correction overrules them. They confirm nothing."""
    corrected = corrected_fields(derived.rows)
    said = [as_said(row) for row in _proposed_in(derived)]
    facts = derived.stop.facts
    return field_values(
        {
            name: outermost(facts[name], *times)
            for name, outermost in (("a", min), ("d", max))
            if name in corrected and facts[name] is not None
            if (times := [t for one in said if not one.is_instant and (t := one.moment(name))])
        }
    )


def _stored_proposals(window: Window) -> list[Proposal]:
    """Those that rest on observations, or that the window has just given one."""
    open_ones = Status.WAITING, Status.REFUSED, Status.CONFIRMS
    found: list[Proposal] = []
    counted = (row for row in window.rows if row.state != State.PROPOSED)
    rests = {_id_of_rest(row) for row in counted if row.kind == Kind.STOP}
    for ids in chunks(list(window.earlier_ids | rests)):
        found += Proposal.objects.filter(entry_id__in=ids, status__in=open_ones)
    return [
        one
        for one in found
        if one.test_id == window.test.pk and (one.observations is not None or one.is_new)
    ]


def _as_proposal(edit: Edit, offer: Offer, subject: Incident, earlier: Proposal | None) -> Proposal:
    proposal = copy(earlier) if earlier else Proposal(test=edit.test, model_name="incident")
    proposal.entry_id, proposal.withdraws = offer.entry_id, offer.withdraws
    proposal.is_new, proposal.label = offer.before is None, str(subject)
    machine = {"machine": subject.machine} if proposal.is_new else {}
    values = plain({**machine, **offer.after})
    # Release 0.1 also stored the fields that a new incident leaves empty.
    if not (earlier and earlier.is_new and _EMPTY | values == _EMPTY | earlier.values):
        proposal.values = values
    proposal.observations = sorted(row.pk for row in offer.rows)
    if proposal.status == Status.CONFIRMS:
        proposal.status = Status.WAITING
    if earlier is None:
        latest = max(offer.rows, key=lambda row: row.pk)
        proposal.proposed_by, proposal.via = latest.author, latest.via
    return proposal


def _asked(proposal: Proposal) -> list[Any]:
    return [getattr(proposal, name) for name in _ASKED]


def _renew(
    edit: Edit, proposal: Proposal, offer: Offer, subject: Incident, *, is_asked: bool, reason: str
) -> None:
    """Log what a proposal asks for now. If the supplier has added to it, it waits again."""
    proposal.version += 1
    if is_asked:
        proposal.status, proposal.answer = Status.WAITING, ""
        proposal.proposed_by, proposal.via = edit.actor.name, edit.actor.via
        proposal.reason = reason or proposal.reason
    if proposal.withdraws and not proposal.reason:
        proposal.reason = _("By the supplier’s reports, this is not an incident of its own.")
    action = actions.PROPOSED if is_asked else actions.PROPOSAL_ADJUSTED
    edit.log(action, subject, offer.before or None, {**proposal.values, "reason": proposal.reason})


def _closed(
    edit: Edit, earlier: Proposal, adopted: dict[str, int], states: dict[int, str]
) -> Proposal:
    """A proposal with nothing left to ask for: it confirms the protocol, or its rows are gone."""
    proposal = copy(earlier)
    proposal.observations = earlier.observations or [adopted.get(str(earlier.entry_id))]
    left = {states.get(key) for key in proposal.observations}
    if left & {State.PROPOSED, State.DISOWNED}:
        proposal.status, action = Status.CONFIRMS, actions.PROPOSAL_CONFIRMS
    elif State.TAKEN in left:
        proposal.status, action = Status.ACCEPTED, actions.PROPOSAL_ACCEPTED
    else:
        proposal.status, action = Status.RETRACTED, actions.PROPOSAL_RETRACTED
    if proposal.status != earlier.status:
        proposal.version += 1
        edit.log(action, proposal, {"status": earlier.status}, {"status": proposal.status})
    return proposal
