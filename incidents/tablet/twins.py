"""One stop that was reported twice: finding it, and merging it or keeping it apart."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import islice
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.editing import Edit
from acceptance.errors import DomainError
from acceptance.models import AcceptanceTest
from incidents.models import Attachment, Comment, Incident
from incidents.services.amendments import Amendment
from incidents.services.protocol import amend
from incidents.tablet import actions
from incidents.tablet.models import Tap, Twins
from incidents.tablet.sight import FIRST_REPORTS, Sight

# Two people do not touch their tablets in the same second.
NEAR = timedelta(minutes=1)
MOST_OFFERS = FIRST_REPORTS - 1  # one of those reports may be the tap's own


def find_twins(sight: Sight, tap: Tap) -> None:
    """Note the incidents, logged elsewhere, that overlap the one which a tap has just made."""
    incident = sight.entry(Incident, tap.pk)
    if incident is None:
        return
    until = (incident.d or timezone.now()) + NEAR
    # An import has its own way of matching rows with stops.
    reports = sight.first_reports(incident.machine_id, incident.a - NEAR, until)
    if not (near := [other for other in reports if other.pk != incident.pk][:MOST_OFFERS]):
        return
    own = _made_by(tap.tablet_id, *(other.pk for other in near))
    pairs = [sorted((one, incident), key=lambda one: one.a) for one in near if one.pk not in own]
    Twins.objects.bulk_create(
        Twins(test=sight.test, first=first.pk, second=second.pk) for first, second in pairs
    )


def _made_by(tablet_id: UUID, *tap_ids: UUID) -> QuerySet[Tap, UUID]:
    return Tap.objects.filter(pk__in=tap_ids, tablet=tablet_id).values_list("pk", flat=True)


def undecided(test: AcceptanceTest, party: str) -> list[tuple[Incident, Incident]]:
    """List the first few pairs that still stand and still overlap."""
    return list(islice(_standing_pairs(Sight(test, party)), MOST_OFFERS))


def _standing_pairs(sight: Sight) -> Iterator[tuple[Incident, Incident]]:
    last = 0
    while some := list(_undecided_after(sight.test.pk, last)):
        last = some[-1].pk
        standing = sight.incidents({one for twins in some for one in (twins.first, twins.second)})
        for twins in some:
            first, second = standing.get(twins.first), standing.get(twins.second)
            if first and second and (first.d is None or second.a <= first.d + NEAR):
                yield first, second


def _undecided_after(test_id: UUID, last: int) -> QuerySet[Twins]:
    return Twins.objects.filter(test=test_id, is_merged=None, pk__gt=last).order_by("pk")[:10]


def decide(edit: Edit, first_id: str | None, second_id: str | None, *, merge: bool) -> bool:
    """Merge two reports or keep them apart. Return false if that was decided already."""
    ids = Q(first=first_id, second=second_id) if first_id and second_id else Q(pk__in=[])
    twins = Twins.objects.filter(ids, test=edit.test, is_merged=None).first()
    if twins is None:
        return False
    sight = Sight(edit.test, edit.actor.party)
    first, second = (sight.entry(Incident, one) for one in (twins.first, twins.second))
    if not (first and second):
        raise DomainError(_("This entry has been withdrawn."))
    if merge:
        _merge(edit, first, second)
    else:
        edit.log(actions.KEPT_APART, first, after={"other_incident": str(second)})
    twins.is_merged = merge
    twins.save()
    return True


def _merge(edit: Edit, first: Incident, second: Incident) -> None:
    reason = _("The same stop as %(incident)s.")
    if values := _union(first, second):
        amend(edit, Amendment(Incident, first.pk, values, reason=reason % {"incident": second}))
    gone = Amendment(Incident, second.pk, withdraws=True, reason=reason % {"incident": first})
    if isinstance(amend(edit, gone), Incident):
        for model in (Attachment, Comment):
            model.objects.filter(incident_id=second.pk).update(incident_id=first.pk)


def _union(first: Incident, second: Incident) -> dict[str, Any]:
    """The earliest touch for each moment, and the texts of both; only what differs."""
    pair = (first, second)
    # A report of no length, such as "cleared at once", says nothing of a timed stop's moments.
    timed = [one for one in pair if one.a != one.d] or [first]
    values: dict[str, Any] = {}
    limit = None
    for name in reversed(Incident.MOMENTS):
        given = [moment for one in timed if (moment := getattr(one, name))]
        values[name] = min([*given, limit] if limit else given) if given else None
        limit = values[name] or limit
    for name in ("symptom", "cause_found", "action"):
        texts = dict.fromkeys(filter(None, (getattr(one, name) for one in pair)))
        values[name] = "\n".join(texts)[:2000]
    for name in ("category", "component", "code"):
        values[name] = getattr(first, name) or getattr(second, name)
    values["faulty_cycles"] = max(first.faulty_cycles, second.faulty_cycles)
    values["not_restored"] = not values["d"] and (first.not_restored or second.not_restored)
    return {name: value for name, value in values.items() if value != getattr(first, name)}
