"""Incidents that a person declared to be another's consequence.

Such a one is withdrawn and names its root. It is so only for as long as that root stands.
"""

from collections.abc import Collection, Sequence
from uuid import UUID

from django.utils.translation import gettext as _

from acceptance.errors import DomainError
from acceptance.models import AcceptanceTest
from incidents.models import Aside, Incident, Observation
from incidents.services.writing import chunks


def standing_root(test: AcceptanceTest, root_id: UUID, followers: Collection[UUID]) -> Incident:
    """Return the incident that stands for a root by now, or refuse if these cannot follow it."""
    root = Incident.objects.select_related("machine").get(test=test, pk=root_id)
    if heir := root.withdrawn_at and (root.merged_into or root.follows):
        return standing_root(test, heir, followers)
    if root.withdrawn_at:
        message = _("Incident %(incident)s has been withdrawn, so nothing can follow from it.")
        raise DomainError(message % {"incident": root}, "root")
    if root.pk in followers:
        raise DomainError(_("An incident cannot be its own consequence."), "root")
    return root


def hand_over(ids: Sequence[UUID], heir: UUID) -> None:
    """Let what follows from these incidents follow from another."""
    for some in chunks(ids):
        Incident.objects.filter(follows__in=some).update(follows=heir)


def orphans_of(gone: Sequence[Incident]) -> list[Incident]:
    """Hand merged roots' consequences on, and return those of the roots that are just gone."""
    ids = [one.pk for one in gone]
    found = [one for some in chunks(ids) for one in Incident.objects.filter(follows__in=some)]
    roots = {one.follows for one in found}
    heirs = {one.pk: one.merged_into for one in gone if one.merged_into and one.pk in roots}
    for root, heir in heirs.items():
        hand_over([root], heir)
    return [one for one in found if one.follows not in heirs]


def taken_again(incidents: Sequence[Incident]) -> list[Observation]:
    """Return declared consequences' rows, unsaved, in the state that puts them back."""
    rows = Observation.objects.filter(aside=Aside.DECLARED, state=Observation.State.DISMISSED)
    found = [
        row
        for some in chunks([one.pk for one in incidents])
        for row in rows.filter(incident_id__in=some).select_related("machine").order_by("pk")
    ]
    for row in found:
        row.state = Observation.State.TAKEN
    return found
