"""Many amendments at once: the checks and audit entries of `amendments.apply`, in few queries.

Changes are sealed as they come, so that memory stays flat. The caller logs one more to end with.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Final, TypeVar
from uuid import UUID

from django.db.models import F
from django.utils import timezone

from acceptance import audit
from acceptance.editing import Edit
from acceptance.errors import required_reason
from acceptance.models import Party
from incidents import actions
from incidents.models import Agreement, Entry, Incident, Period, Proposal
from incidents.models.proposals import UPHELD
from incidents.services.amendments import Amendment, amended, last_number
from incidents.services.checks import check_entry, check_together, extent
from incidents.services.lapses import lapse_after_change
from rams.intervals import Clock

T = TypeVar("T")
Progress = Callable[[int], object]
_CHUNK: Final = 900  # SQLite's limit on the values in one query is not far above


def chunks(items: Sequence[T]) -> Iterator[Sequence[T]]:
    """Cut a list into pieces that fit one query."""
    return (items[start : start + _CHUNK] for start in range(0, len(items), _CHUNK))


def add_all(edit: Edit, amendments: Sequence[Amendment], advance: Progress) -> None:
    """Log new entries of one kind, or propose them if the actor may not log."""
    direct = edit.actor.party == Party.USER or edit.test.trusts_supplier_entries
    number = last_number(edit.test)
    stated, others = _stated_time(edit), []
    for chunk in chunks(amendments):
        entries = [amended(edit.test, amendment, None) for amendment in chunk]
        for entry in entries:
            check_entry(entry)
        if direct:
            _enter(edit, entries, number)
            _lapse(edit, stated, entries)
            others += [entry for entry in entries if not isinstance(entry, Incident)]
        else:
            _propose(edit, entries, chunk)
        number += len(chunk)
        _seal(edit, advance, len(chunk))
    check_together(others)


def withdraw_all(
    edit: Edit, model: type[Entry], ids: Sequence[UUID], reason: str, advance: Progress
) -> None:
    """Withdraw those of these entries that stand. The supplier proposes it instead."""
    reason, now = required_reason(reason), timezone.now()
    gone: list[Entry] = []
    for chunk in chunks(ids):
        # By id alone, since SQLite would otherwise walk through the whole test for each chunk.
        found = model.objects.filter(pk__in=chunk).select_related("machine")  # type: ignore[misc]
        entries = [e for e in found if e.test_id == edit.test.pk and not e.withdrawn_at]
        if edit.actor.party == Party.USER:
            model.objects.filter(pk__in=[entry.pk for entry in entries]).update(
                withdrawn_at=now, withdrawn_reason=reason, version=F("version") + 1
            )
            for entry in entries:
                entry.test = edit.test
                before = audit.snapshot(entry, entry.FIELDS)
                edit.log(actions.WITHDRAWN, entry, before, {"reason": reason})
            gone += entries
        else:
            _propose_withdrawal(edit, entries, reason)
        _seal(edit, advance, len(chunk))
    # What a stretch bears on is the same whether it comes or goes.
    _lapse(edit, _stated_time(edit), gone)
    for entry in gone:
        entry.withdrawn_at = now
    check_together(gone)


def retract_all(edit: Edit, entry_ids: Sequence[UUID]) -> None:
    """Take back the proposals about these entries that the supplier still upholds."""
    status = Proposal.Status.RETRACTED
    for chunk in chunks(entry_ids):
        upheld = Proposal.objects.filter(UPHELD, entry_id__in=chunk)
        for proposal in upheld:
            states = {"status": proposal.status}, {"status": status}
            edit.log(actions.PROPOSAL_RETRACTED, proposal, *states)
        upheld.update(status=status, answer="", version=F("version") + 1)
        _seal(edit, int, 0)


def _enter(edit: Edit, entries: list[Entry], previous_number: int) -> None:
    for number, entry in enumerate(entries, previous_number + 1):
        entry.logged_by, entry.via, entry.version = edit.actor.name, edit.actor.via, 1
        if isinstance(entry, Incident):
            entry.number = number
        after = audit.snapshot(entry, entry.FIELDS)
        edit.log(actions.LOGGED[entry.model_name()], entry, None, after)
    type(entries[0]).objects.bulk_create(entries)


def _propose(edit: Edit, entries: list[Entry], amendments: Sequence[Amendment]) -> None:
    proposals = []
    for entry, amendment in zip(entries, amendments, strict=True):
        values = audit.snapshot(entry, amendment.values)
        label = str(getattr(entry, "machine", None) or "")
        proposals.append(_proposal(edit, entry, is_new=True, values=values, label=label))
        edit.log(actions.PROPOSED, entry, None, {**values, "reason": ""})
    Proposal.objects.bulk_create(proposals)


def _propose_withdrawal(edit: Edit, entries: list[Entry], reason: str) -> None:
    proposals = []
    for entry in entries:
        entry.test = edit.test
        fields = {"is_new": False, "withdraws": True, "label": str(entry), "reason": reason}
        proposals.append(_proposal(edit, entry, **fields))
        edit.log(actions.PROPOSED, entry, None, {"reason": reason})
    Proposal.objects.bulk_create(proposals)


def _proposal(edit: Edit, entry: Entry, **fields: object) -> Proposal:
    about = {"test": edit.test, "model_name": entry.model_name(), "entry_id": entry.pk}
    return Proposal(**about, proposed_by=edit.actor.name, via=edit.actor.via, version=1, **fields)


def _stated_time(edit: Edit) -> dict[int | None, Clock]:
    """For each machine, and under None for all, the seconds on which a position was stated."""
    stated = Incident.standing(edit.test).exclude(agreement=Agreement.UNSTATED)
    stretches: dict[int | None, list[tuple[int, int]]] = {}
    for machine, a, d in stated.values_list("machine", "a", "d"):
        start, end = extent(a, d)
        for scope in (machine, None):
            stretches.setdefault(scope, []).append((start, max(end, start + 1)))
    return {scope: Clock(some) for scope, some in stretches.items()}


def _lapse(edit: Edit, stated: dict[int | None, Clock], entries: Sequence[Entry]) -> None:
    for entry in entries if stated else ():
        if isinstance(entry, Incident | Period) and entry.machine_id in stated:
            first, last = (getattr(entry, entry.MOMENTS[index]) for index in (0, -1))
            if stated[entry.machine_id].clip(*extent(first, last)):
                lapse_after_change(edit, entry, None)


def _seal(edit: Edit, advance: Progress, count: int) -> None:
    if edit.changes:
        audit.append(edit.test.pk, edit.changes)
        edit.changes.clear()
    advance(count)
