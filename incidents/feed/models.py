"""An API token, and the memory of the events that were taken."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from acceptance.models import AcceptanceTest, Installation, Machine, Party, Role


class Token(models.Model):
    """A program's key to one installation. It belongs to a side, and outlives whoever made it."""

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="tokens")
    name = models.CharField(_("Name"), max_length=80)
    party = models.CharField(_("Side"), max_length=8, choices=Party)
    role = models.CharField(_("Role"), max_length=9, choices=Role)
    secret_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    created_by = models.CharField(max_length=120)
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name


class Event(models.Model):
    """An event that was taken. Its key is unique in a side, so a new token can send it again."""

    test = models.ForeignKey(AcceptanceTest, models.PROTECT, related_name="+")
    party = models.CharField(max_length=8, choices=Party)
    key = models.CharField(max_length=100)
    digest = models.CharField(max_length=64)
    machine = models.ForeignKey(Machine, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    # The key of the observation, or the id of the entry or proposed entry, that the event made.
    entry_id = models.UUIDField()
    # Only release 0.1 set this.
    awaits_restart = models.BooleanField(default=False)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["test", "party", "key"], name="one_event_key"),
        )
        indexes = (
            models.Index(fields=["test", "machine", "awaits_restart"], name="event_by_restart"),
        )

    def __str__(self) -> str:
        return self.key
