"""The forms that have been sent, so that none is carried out twice."""

from django.db import models
from django.utils import timezone


class Submission(models.Model):
    """One form of one page, sent with one set of values. Nothing that was typed is kept."""

    class Outcome(models.TextChoices):
        PENDING = "pending"
        DONE = "done"
        UNKNOWN = "unknown"  # the request ended in an error, before or after it stored anything

    key = models.CharField(max_length=64, primary_key=True)
    sent_at = models.DateTimeField(default=timezone.now, db_index=True)
    outcome = models.CharField(max_length=7, choices=Outcome, default=Outcome.PENDING)
    # Where a repeat is led, and what it is told besides that it is one.
    location = models.TextField(blank=True)
    advice = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.key
