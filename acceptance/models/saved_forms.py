"""What a side has typed into the terms form and not yet proposed."""

from django.db import models

from acceptance.models.people import Membership, Party
from acceptance.models.tests import AcceptanceTest


class SavedTermsForm(models.Model):
    """One side's draft of the terms. It binds nobody, and is no part of the record or history."""

    test = models.ForeignKey(AcceptanceTest, models.CASCADE, related_name="+")
    party = models.CharField(max_length=8, choices=Party)
    # The form's inputs as a query string; null once they were proposed or discarded.
    inputs = models.JSONField(null=True)
    # Counts the changes. The row outlives its inputs, so that a late save cannot bring them back.
    revision = models.PositiveIntegerField(default=0)
    # The random name of the open page that saved last, which may go on saving.
    key = models.CharField(max_length=32, default="")
    saved_by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField()

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["test", "party"], name="one_saved_terms_form_a_side"),
        )

    def __str__(self) -> str:
        return f"{self.party}, revision {self.revision}"
