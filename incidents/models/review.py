"""What the review keeps beside the protocol. None of it is part of the record."""

import uuid

from django.db import models
from django.utils import timezone

from acceptance.models import AcceptanceTest, Membership, Party, Terms
from incidents.models.incidents import Incident


class Outlook(models.Model):
    """The verdict that a test's stakes were weighed against. It is a cache, as they are.

    While the test runs, it is the verdict of `rams.so_far`.
    """

    test = models.OneToOneField(AcceptanceTest, models.CASCADE, primary_key=True)
    revision = models.PositiveIntegerField()
    verdict = models.CharField(max_length=24)

    def __str__(self) -> str:
        return f"{self.test_id} at revision {self.revision}"


class Stake(models.Model):
    """What hangs on one contested incident; see `rams.stakes.Stake`."""

    incident = models.OneToOneField(Incident, models.CASCADE, primary_key=True)
    test = models.ForeignKey(AcceptanceTest, models.CASCADE)
    seconds = models.PositiveBigIntegerField()
    if_user = models.CharField(max_length=24, blank=True)
    if_supplier = models.CharField(max_length=24, blank=True)
    turns_verdict = models.BooleanField()
    # Only shown and sorted by, so it need not be exact.
    weighted_s = models.FloatField(null=True)

    def __str__(self) -> str:
        return f"{self.seconds} s"


class CostlessStop(models.Model):
    """An incident on which nothing that is judged hangs; see `rams.stop_costs`. It is a cache.

    It names the incident by its number, which the index that counts the boxes has.
    """

    test = models.ForeignKey(AcceptanceTest, models.CASCADE, db_index=False)
    number = models.PositiveIntegerField()

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["test", "number"], name="one_costless_stop"),
        )

    def __str__(self) -> str:
        return f"#{self.number}"


class BulkWithdrawal(models.Model):
    """Many incidents withdrawn at once, or proposed for that, with what an undo needs."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    test = models.ForeignKey(AcceptanceTest, models.PROTECT, related_name="bulk_withdrawals")
    terms = models.ForeignKey(Terms, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    author = models.CharField(max_length=300)
    party = models.CharField(max_length=8, choices=Party)
    reason = models.TextField(max_length=2000)
    count = models.PositiveIntegerField()
    # By each incident's id, the counted intervals that its positions were about; null without any.
    incidents = models.JSONField()
    # By each dismissed observation's id, the state that it had.
    observations = models.JSONField(default=dict)
    undone_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.reason


class LastVisit(models.Model):
    """How far one person has followed a test's review, in revisions."""

    membership = models.ForeignKey(Membership, models.CASCADE)
    test = models.ForeignKey(AcceptanceTest, models.CASCADE)
    at = models.DateTimeField()
    # The revision at `at`, and the one at the end of the visit before.
    seen = models.PositiveIntegerField()
    seen_before = models.PositiveIntegerField()

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["membership", "test"], name="one_last_visit"),
        )

    def __str__(self) -> str:
        return f"{self.membership_id} at revision {self.seen}"
