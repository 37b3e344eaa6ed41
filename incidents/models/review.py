"""What the review keeps beside the protocol. None of it is part of the record."""

from django.db import models

from acceptance.models import AcceptanceTest, Membership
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

    def __str__(self) -> str:
        return f"{self.seconds} s"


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
