"""The protocol as it would be if the user accepted all waiting and refused proposals."""

from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from acceptance.audit import plain, snapshot
from acceptance.errors import DomainError
from acceptance.models import AcceptanceTest
from acceptance.services.terms import parsed_terms
from incidents.models import (
    ENTRY_MODELS,
    CycleCount,
    CycleTime,
    Deviation,
    Entry,
    Incident,
    Period,
    Proposal,
)
from incidents.models.proposals import UPHELD
from incidents.protocol import Protocol
from incidents.services.amendments import amended
from incidents.services.checks import check_entry
from incidents.services.positions import Position, facts_of
from incidents.services.proposals import amendment_of
from incidents.timetable import standing_deviations
from rams.attribution import moments
from rams.record import SUPPLIER, Terms


def upheld_proposals(test: AcceptanceTest) -> list[Proposal]:
    """Return the waiting and the refused proposals, oldest first."""
    return list(test.proposals.filter(UPHELD).order_by("proposed_at", "pk"))


def as_the_supplier_has_it(
    test: AcceptanceTest, protocol: Protocol, proposals: list[Proposal]
) -> tuple[Protocol, list[dict[str, Any]]]:
    """Apply proposals in memory, and describe each as the record carries it.

    One that no longer fits the protocol, as when its entry was withdrawn, is not applied.
    """
    stored = _entries_concerned(test)
    changed: dict[UUID, Entry] = {}
    described = []
    for proposal in proposals:
        earlier = stored.get(proposal.entry_id)
        entry = _applied(test, proposal, changed.get(proposal.entry_id, earlier))
        if entry:
            changed[entry.pk] = entry
        described.append(_described(proposal, earlier, applied=entry is not None))

    def merged(model: type[Entry], rows: list[Any]) -> list[Any]:
        new = [e for e in changed.values() if isinstance(e, model) and not e.withdrawn_at]
        return [row for row in rows if row.pk not in changed] + new

    theirs = Protocol(
        merged(Period, protocol.periods),
        merged(CycleCount, protocol.counts),
        merged(CycleTime, protocol.cycle_times),
        _incidents(test, protocol.incidents, changed),
        merged(Deviation, standing_deviations(test)),
    )
    return theirs, described


def _entries_concerned(test: AcceptanceTest) -> dict[UUID, Entry]:
    ids = test.proposals.filter(UPHELD).values("entry_id")
    found = {}
    for model in ENTRY_MODELS.values():
        for entry in model.objects.filter(test=test, pk__in=ids).select_related("machine"):  # type: ignore[misc]
            entry.test = test
            found[entry.pk] = entry
    return found


def _applied(test: AcceptanceTest, proposal: Proposal, earlier: Entry | None) -> Entry | None:
    if earlier and earlier.withdrawn_at:
        return None
    try:
        entry = amended(test, amendment_of(proposal), earlier)
        check_entry(entry)
    except DomainError:
        return None
    return entry


def _incidents(test: AcceptanceTest, rows: list[Any], changed: dict[UUID, Entry]) -> list[Any]:
    """Merge in changed incidents, which keep their positions. New ones are numbered P1, P2…"""
    terms = parsed_terms(test.agreed_terms)
    by_number: dict[object, Any] = {row.number: row for row in rows}
    added = 0
    for incident in changed.values():
        if not isinstance(incident, Incident):
            continue
        if incident.withdrawn_at:
            by_number.pop(incident.number, None)
            continue
        if not incident.number:
            added += 1
            incident.number = f"P{added}"
        incident.user_position = _fitted(incident.user_position, incident, terms)
        incident.supplier_position = _fitted(incident.supplier_position, incident, terms)
        by_number[incident.number] = incident
    return list(by_number.values())


def _fitted(position: Position | None, incident: Incident, terms: Terms) -> Position | None:
    """Clip a position's spans to what the incident's new times allow."""
    if position is None:
        return None
    a, b, _c, d = moments(facts_of(incident), terms)
    spans = []
    for span in position["spans"]:
        earliest = b if span["owner"] == SUPPLIER and not terms.supplier_may_own_t1 else a
        start, end = (int(datetime.fromisoformat(span[key]).timestamp()) for key in ("from", "to"))
        if (start := max(start, earliest)) < (end := min(end, d)):
            ends = (datetime.fromtimestamp(moment, UTC).isoformat() for moment in (start, end))
            spans.append({**span, **dict(zip(("from", "to"), ends, strict=True))})
    return {**position, "spans": spans}


def _described(proposal: Proposal, earlier: Entry | None, *, applied: bool) -> dict[str, Any]:
    return {
        "kind": proposal.model_name,
        "change": "withdraw" if proposal.withdraws else "new" if proposal.is_new else "correct",
        "before": snapshot(earlier, proposal.values) if earlier else None,
        "after": proposal.values,
        "at": plain(proposal.proposed_at.replace(microsecond=0)),
        "by": proposal.proposed_by,
        "applied": applied,
        **snapshot(proposal, ["label", "status", "reason", "answer"]),
    }
