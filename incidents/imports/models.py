"""A file on its way into the protocol, what came of its rows, and how such files are read."""

import uuid
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from acceptance.models import AcceptanceTest, Installation, Membership, Party
from incidents.logs.options import Subject
from incidents.models import CycleCount, Entry, Incident, Period

SUBJECTS = [
    (Subject.INCIDENTS.value, _("Incidents")),
    (Subject.PERIODS.value, _("Shifts and pauses")),
    (Subject.CYCLES.value, _("Cycle counts")),
]
MODELS: dict[str, type[Entry]] = {
    Subject.INCIDENTS: Incident,
    Subject.PERIODS: Period,
    Subject.CYCLES: CycleCount,
}


class Import(models.Model):
    """One file. Until it is imported it is a draft, which only its own side sees."""

    class State(models.TextChoices):
        READING = "reading", _("Being read")
        DRAFT = "draft", _("Not imported yet")
        IMPORTING = "importing", _("Being imported")
        DONE = "done", _("Imported")
        WITHDRAWING = "withdrawing", _("Being withdrawn")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    BUSY = (State.READING, State.IMPORTING, State.WITHDRAWING)
    ON_RECORD = (State.DONE, State.WITHDRAWING, State.WITHDRAWN)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    test = models.ForeignKey(AcceptanceTest, models.PROTECT, related_name="+")
    subject = models.CharField(_("Contents"), max_length=10, choices=SUBJECTS)
    name = models.CharField(_("File"), max_length=120)
    sha256 = models.CharField("SHA-256", max_length=64)
    size = models.PositiveIntegerField()
    # A hash of the headers, by which files from the same source are known.
    signature = models.CharField(max_length=64, blank=True)
    party = models.CharField(max_length=8, choices=Party)
    # Who asked for the latest step, and in which language its messages are wanted.
    member = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    language = models.CharField(max_length=8)
    state = models.CharField(_("State"), max_length=12, choices=State, default=State.READING)
    version = models.PositiveIntegerField(default=0)
    # The fields of `incidents.logs.options.Options` and of `incidents.imports.choices.Choices`.
    options = models.JSONField(default=dict)
    choices = models.JSONField(default=dict)
    counts = models.JSONField(default=dict)
    failure = models.TextField(blank=True)
    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=300)
    withdrawn_reason = models.TextField(_("Reason"), blank=True)

    def __str__(self) -> str:
        return self.name

    @property
    def model(self) -> type[Entry]:
        """The kind of entry that the rows become."""
        return MODELS[self.subject]

    @property
    def source(self) -> str:
        """The name of this file as a source of observations."""
        return f"file:{self.pk}"

    @property
    def is_busy(self) -> bool:
        """Whether a task has work to do on it."""
        return self.state in self.BUSY

    def stored(self, name: str) -> Any:
        """Load one field of the `Content`."""
        return Content.objects.values_list(name, flat=True).get(batch=self)


class Content(models.Model):
    """The large parts of an import."""

    batch = models.OneToOneField(Import, models.CASCADE, primary_key=True, related_name="+")
    preview = models.JSONField(default=dict)
    bad_rows = models.BinaryField(default=b"")
    data = models.BinaryField()

    def __str__(self) -> str:
        return str(self.batch)


class Trace(models.Model):
    """What became of a row of shifts or counts, or of an incident's row under release 0.1."""

    batch = models.ForeignKey(Import, models.CASCADE, related_name="traces")
    # The same for the same row in any file. Withdrawing an import empties it.
    key = models.CharField(max_length=32, blank=True)
    entry_id = models.UUIDField(db_index=True)
    created = models.BooleanField()
    # For a change: each field's plain values before and after.
    change = models.JSONField(null=True)

    def __str__(self) -> str:
        return self.key


class Habit(models.Model):
    """How one side last imported a file with these headers, or last filled in a shift pattern."""

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="+")
    party = models.CharField(max_length=8, choices=Party)
    signature = models.CharField(max_length=64)
    options = models.JSONField(default=dict)
    choices = models.JSONField(default=dict)
    at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = (
            models.UniqueConstraint(
                fields=["installation", "party", "signature"], name="one_habit_a_source"
            ),
        )

    def __str__(self) -> str:
        return self.signature
