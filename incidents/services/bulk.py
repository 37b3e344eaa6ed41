"""Stating positions on many incidents at once, each in the version that the person saw."""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from uuid import UUID

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from acceptance.actors import Actor, Right
from acceptance.audit import subject_key
from acceptance.editing import Edit, editing
from acceptance.errors import ConflictError
from acceptance.models import AcceptanceTest, AuditEntry, Party
from incidents import actions
from incidents.models import Agreement, Incident
from incidents.models.incidents import OPEN
from incidents.services.holdings import breakdowns_of
from incidents.services.inbox import COSTLESS
from incidents.services.positions import (
    Position,
    checked_position,
    note_position,
    offered_positions,
)
from incidents.services.writing import chunks

# One edit holds the test's lock, and the tablets wait meanwhile.
MOST_AT_ONCE = 5000
_HARMLESS = (actions.COMMENTED, actions.ATTACHED, actions.ATTACHMENT_WITHDRAWN)


@dataclass(frozen=True)
class Seen:
    """The state of a test that a list showed: its revision, its terms and its highest incident."""

    revision: int
    terms: int
    last_number: int
    # Those that the preview counted. Another can come to match its filter without being changed.
    numbers: frozenset[int] | None = None

    @classmethod
    def of(cls, test: AcceptanceTest) -> "Seen":
        """Call this before reading the rows to show, so that it is never newer than they are."""
        numbers = Incident.objects.filter(test=test).order_by("-number")
        last = numbers.values_list("number", flat=True).first()
        return cls(test.revision, test.agreed_terms.pk, last or 0)


@dataclass(frozen=True)
class Batch:
    """The incidents that one press would act on, and how many of those chosen it leaves out."""

    offers: list[tuple[Incident, Position]]
    changed: int
    set_apart: int
    beyond_limit: int
    # With the position that each is to get, they are in `offers`. To be withdrawn, they are here.
    to_withdraw: list[Incident] = field(default_factory=list)

    @property
    def incidents(self) -> list[Incident]:
        """All that the press would act on."""
        return self.to_withdraw or [incident for incident, _position in self.offers]


def lacking_b(test: AcceptanceTest) -> Q:
    """Return the condition on incidents whose waiting time would fall on the supplier unnoticed.

    They have no B, the terms assume none, and the two sides have not yet both looked at them.
    """
    if test.agreed_terms.options.get("assumed_t1_s"):
        return Q(pk__in=[])
    return Q(b=None) & ~Q(agreement=Agreement.CONTESTED) & ~COSTLESS


def gather(
    test: AcceptanceTest, side: Party, chosen: Q, seen: Seen, *, without_b: bool = False
) -> Batch:
    """Sort the chosen incidents for agreeing. Those with no B need `without_b`."""
    awaits_them = Agreement.AWAITS_SUPPLIER if side == Party.USER else Agreement.AWAITS_USER
    unsettled = ~OPEN & ~Q(agreement__in=(Agreement.AGREED, awaits_them))
    rows, left_out = select(test, chosen & unsettled, seen, without_b=without_b)
    return Batch(list(zip(rows, offered_positions(test, rows, side), strict=True)), *left_out)


def agree_to_many(
    actor: Actor, test: AcceptanceTest, chosen: Q, seen: Seen, *, without_b: bool = False
) -> Batch:
    """Adopt the other side's position on each, or state that of clause 3.3 where it has none."""
    with editing(actor, test, Right.REVIEW) as edit:
        batch = gather(edit.test, actor.side, chosen, seen, without_b=without_b)
        _state_all(edit, batch.offers, "", [True] * len(batch.offers))
    return batch


def gather_to_attribute(
    test: AcceptanceTest, chosen: Q, seen: Seen, position: Position, *, without_b: bool = False
) -> Batch:
    """Sort the chosen incidents for one position, which shares no time by the clock."""
    position = checked_position(test, Incident(), {**position, "spans": []})
    # With one owner for all three times, it does not matter where B would lie.
    without_b = without_b or position["t1"] == position["t2"] == position["t3"]
    rows, left_out = select(test, chosen & ~OPEN, seen, without_b=without_b)
    return Batch([(row, position) for row in rows], *left_out)


def attribute_many(
    actor: Actor,
    test: AcceptanceTest,
    chosen: Q,
    seen: Seen,
    position: Position,
    reason: str = "",
    *,
    without_b: bool = False,
) -> Batch:
    """State one position on each for the actor's side. Contesting any of them needs a reason."""
    with editing(actor, test, Right.REVIEW) as edit:
        batch = gather_to_attribute(edit.test, chosen, seen, position, without_b=without_b)
        alike = _come_to_the_same(edit.test, actor.side, batch.offers)
        _state_all(edit, batch.offers, reason, alike)
    return batch


def outcomes(test: AcceptanceTest, side: Party, batch: Batch) -> Counter[str]:
    """Count a batch by the agreement that each incident would come to.

    "reopened" counts those of the contested ones that are agreed now.
    """
    counts: Counter[str] = Counter()
    alike = _come_to_the_same(test, side, batch.offers)
    for incident, is_alike in zip(batch.incidents, alike, strict=True):
        if incident.position(side.other) is None:
            counts["waiting"] += 1
        else:
            counts[Agreement.AGREED if is_alike else Agreement.CONTESTED] += 1
            counts["reopened"] += not is_alike and incident.agreement == Agreement.AGREED
    return counts


def select(
    test: AcceptanceTest, chosen: Q, seen: Seen, *, without_b: bool
) -> tuple[list[Incident], tuple[int, int, int]]:
    """Load the chosen incidents that are as they were seen, and count the rest as `Batch` does."""
    if seen.terms != test.terms_id:
        raise ConflictError(_("The terms changed in the meantime. Read the list again first."))
    incidents = Incident.standing(test).filter(chosen)
    set_apart = 0
    if not without_b:
        set_apart = incidents.filter(lacking_b(test)).count()
        incidents = incidents.exclude(lacking_b(test))
    unchanged, changed = _as_seen(test, incidents, seen)
    taken = [key for key, number in unchanged if seen.numbers is None or number in seen.numbers][
        :MOST_AT_ONCE
    ]
    rows = [row for part in chunks(taken) for row in _rows(part)]
    left = len(unchanged) - len(taken)
    beyond_limit = left if len(taken) == MOST_AT_ONCE else 0
    return rows, (changed + left - beyond_limit, set_apart, beyond_limit)


def _come_to_the_same(
    test: AcceptanceTest, side: Party, offers: Sequence[tuple[Incident, Position]]
) -> list[bool]:
    """For each, whether the position would contest nothing that the other side has stated."""
    differing = []
    for incident, position in offers:
        if incident.position(side.other) not in (None, position):
            differing.append(copy(incident))
            setattr(differing[-1], f"{side}_position", position)
    details = zip(differing, breakdowns_of(test, differing), strict=True)
    contested = {incident.pk for incident, detail in details if not detail.agreed}
    return [incident.pk not in contested for incident, _position in offers]


def _state_all(
    edit: Edit, offers: Sequence[tuple[Incident, Position]], reason: str, alike: Sequence[bool]
) -> None:
    by_outcome: dict[str, list[Incident]] = defaultdict(list)
    for (incident, position), is_alike in zip(offers, alike, strict=True):
        if note_position(edit, incident, position, reason, contests=not is_alike):
            outcome = json.dumps([position, incident.agreement, str(incident.lapsed_at)])
            by_outcome[outcome].append(incident)
    for incidents in by_outcome.values():
        _save_alike(incidents, edit.actor.side)


def _as_seen(
    test: AcceptanceTest, incidents: QuerySet[Incident], seen: Seen
) -> tuple[list[tuple[UUID, int]], int]:
    """Return the id and number of each that has not changed since, by time, and count the rest."""
    later = AuditEntry.objects.filter(chain=test.pk, sequence__gt=seen.revision)
    later = later.exclude(action__in=[action.code for action in _HARMLESS])
    touched = set(later.values_list("subject", flat=True))
    rows = list(incidents.order_by("a", "number").values_list("pk", "number"))
    unchanged = [
        (key, number)
        for key, number in rows
        if number <= seen.last_number and not (touched and subject_key(Incident(id=key)) in touched)
    ]
    return unchanged, len(rows) - len(unchanged)


def _rows(keys: Sequence[UUID]) -> QuerySet[Incident]:
    return Incident.objects.filter(pk__in=keys).select_related("machine").order_by("a", "number")


def _save_alike(incidents: list[Incident], side: Party) -> None:
    names = (f"{side}_position", f"{side}_reason", f"{side}_by_catalogue", "agreement", "lapsed_at")
    values = {name: getattr(incidents[0], name) for name in names}
    for part in chunks([incident.pk for incident in incidents]):
        Incident.objects.filter(pk__in=part).update(version=F("version") + 1, **values)
