"""What the supplier logs or corrects, until the user's side takes it into the protocol."""

import uuid
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from acceptance.models import AcceptanceTest, Machine, Via
from incidents.models.entries import CycleCount, CycleTime, Entry, Note, Period
from incidents.models.incidents import Incident
from incidents.models.plans import Deviation

ENTRY_MODELS: dict[str, type[Entry]] = {
    model.model_name(): model
    for model in (Incident, Period, CycleCount, CycleTime, Note, Deviation)
}


class Proposal(models.Model):
    """A new entry, a correction or a withdrawal that the supplier asks for."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting for the user")
        ACCEPTED = "accepted", _("Taken into the protocol")
        REFUSED = "refused", _("Refused")
        RETRACTED = "retracted", _("Taken back")
        CONFIRMS = "confirms", _("Only confirms the protocol")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    test = models.ForeignKey(AcceptanceTest, models.PROTECT, related_name="proposals")
    model_name = models.CharField(max_length=12)
    # The entry to change, or the id that a new one will have.
    entry_id = models.UUIDField(db_index=True)
    is_new = models.BooleanField()
    withdraws = models.BooleanField(default=False)
    # The incident that the one to withdraw is said to be a consequence of.
    follows = models.UUIDField(null=True)
    # The fields to set, as plain values; the machine by its number.
    values = models.JSONField(default=dict)
    # The ids of the `Observation` rows that make a proposal on a stop. Null for any other.
    observations = models.JSONField(null=True)
    label = models.TextField()
    reason = models.TextField(_("Reason"), blank=True)
    version = models.PositiveIntegerField(default=0)
    proposed_at = models.DateTimeField(default=timezone.now)
    proposed_by = models.CharField(max_length=300)
    via = models.CharField(max_length=8, choices=Via)
    status = models.CharField(_("State"), max_length=9, choices=Status, default=Status.WAITING)
    answer = models.TextField(_("Answer"), blank=True)

    def __str__(self) -> str:
        return self.label

    @property
    def model(self) -> type[Entry]:
        """The kind of entry that this is about."""
        return ENTRY_MODELS[self.model_name]

    @property
    def is_upheld(self) -> bool:
        """Whether the supplier still asks for this."""
        return self.status in (self.Status.WAITING, self.Status.REFUSED)

    def decoded_values(self) -> dict[str, Any]:
        """Return `values` as the entry's fields take them."""
        return {name: self._decode(name, value) for name, value in self.values.items()}

    def _decode(self, name: str, value: Any) -> Any:
        field = self.model._meta.get_field(name)
        if value is None or not isinstance(field, models.Field):
            return None
        if name == "machine":
            test = self.test
            tested = next((machine for machine in test.machines if machine.number == value), None)
            return tested or Machine.objects.get(installation=test.installation_id, number=value)
        return field.to_python(value)


# The supplier upholds a proposal until the user takes it or the supplier takes it back.
UPHELD = models.Q(status__in=(Proposal.Status.WAITING, Proposal.Status.REFUSED))
