"""Adding or withdrawing thousands of entries in few queries, as an import does.

Audit entries are sealed as they come, so the caller must log one more; see `writing.seal`.
"""

from collections.abc import Sequence
from copy import copy
from uuid import UUID

from django.db.models import F, Q
from django.utils import timezone

from acceptance import audit
from acceptance.editing import Edit
from acceptance.errors import required_reason
from acceptance.models import Party
from incidents import actions
from incidents.models import Entry, Incident, Proposal
from incidents.models.proposals import UPHELD
from incidents.services.amendments import Amendment, amended
from incidents.services.checks import check_entry
from incidents.services.stops.corrections import dismiss
from incidents.services.stops.observing import observe
from incidents.services.stops.sources import stop_observation
from incidents.services.writing import Progress, Write, chunks, seal, write


def add_all(edit: Edit, amendments: Sequence[Amendment], advance: Progress) -> None:
    """Log new entries of one kind, or propose them if the actor may not log."""
    entries = [amended(edit.test, amendment, None) for amendment in amendments]
    for entry in entries:
        check_entry(entry)
    if incidents := [entry for entry in entries if isinstance(entry, Incident)]:
        observe(edit, [stop_observation(edit.actor, one) for one in incidents], advance=advance)
    elif edit.actor.party == Party.USER or edit.test.trusts_supplier_entries:
        write(edit, [Write(entry, None) for entry in entries], advance)
    else:
        for some, asked in zip(chunks(entries), chunks(amendments), strict=True):
            _propose(edit, some, asked)
            seal(edit)
            advance(len(some))


def withdraw_all(
    edit: Edit,
    model: type[Entry],
    ids: Sequence[UUID],
    reason: str,
    advance: Progress,
    follows: UUID | None = None,
) -> None:
    """Withdraw those of these entries that stand. The supplier proposes it instead.

    Incidents can go as the consequences of the one that `follows` names.
    """
    reason, now = required_reason(reason), timezone.now()
    if model is Incident and edit.actor.party == Party.USER:
        dismiss(edit, ids, reason, advance, follows)
        return
    writes = []
    for chunk in chunks(ids):
        # By id alone, since SQLite would otherwise walk through the whole test for each chunk.
        found = model.objects.filter(pk__in=chunk).select_related("machine")  # type: ignore[misc]
        entries = [e for e in found if e.test_id == edit.test.pk and not e.withdrawn_at]
        if edit.actor.party == Party.SUPPLIER:
            _propose_withdrawal(edit, entries, reason, follows)
            seal(edit)
            advance(len(chunk))
            continue
        for earlier in entries:
            earlier.test = edit.test
            gone = copy(earlier)
            gone.withdrawn_at, gone.withdrawn_reason = now, reason
            writes.append(Write(gone, earlier))
    write(edit, writes, advance)


def retract_all(edit: Edit, entry_ids: Sequence[UUID], which: Q = UPHELD) -> None:
    """Take back the proposals about these entries that the supplier still upholds, or some."""
    status = Proposal.Status.RETRACTED
    for chunk in chunks(entry_ids):
        upheld = Proposal.objects.filter(which, entry_id__in=chunk)
        for proposal in upheld:
            states = {"status": proposal.status}, {"status": status}
            edit.log(actions.PROPOSAL_RETRACTED, proposal, *states)
        upheld.update(status=status, answer="", version=F("version") + 1)
        seal(edit)


def _propose(edit: Edit, entries: Sequence[Entry], amendments: Sequence[Amendment]) -> None:
    proposals = []
    for entry, amendment in zip(entries, amendments, strict=True):
        values = audit.snapshot(entry, amendment.values)
        label = str(getattr(entry, "machine", None) or "")
        proposals.append(_proposal(edit, entry, is_new=True, values=values, label=label))
        edit.log(actions.PROPOSED, entry, None, {**values, "reason": ""})
    Proposal.objects.bulk_create(proposals)


def _propose_withdrawal(
    edit: Edit, entries: list[Entry], reason: str, follows: UUID | None
) -> None:
    proposals = []
    for entry in entries:
        entry.test = edit.test
        fields = {"is_new": False, "withdraws": True, "label": str(entry), "reason": reason}
        proposals.append(_proposal(edit, entry, **fields, follows=follows))
        edit.log(actions.PROPOSED, entry, None, {"reason": reason})
    Proposal.objects.bulk_create(proposals)


def _proposal(edit: Edit, entry: Entry, **fields: object) -> Proposal:
    about = {"test": edit.test, "model_name": entry.model_name(), "entry_id": entry.pk}
    return Proposal(**about, proposed_by=edit.actor.name, via=edit.actor.via, version=1, **fields)
