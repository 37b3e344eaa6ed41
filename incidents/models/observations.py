"""What each source said about a machine's stops. Incidents are derived from these rows."""

from datetime import UTC, datetime
from typing import Any, Self

from django.db import models
from django.utils import timezone

from acceptance.models import AcceptanceTest, Machine, Party, Via
from incidents.models.incidents import Aside

_PLACEMENT: tuple[str, ...] = ("state", "machine_id", "incident_id", "start", "end")
_PLACEMENT += ("aside", "until", "root", "is_kept")


class Observation(models.Model):
    """A tap, a typed entry, an imported row or an event, or a person's decision about such.

    `rams.stops.observations` explains `key` to `about`. Times are UTC seconds, as they are there.
    """

    class State(models.TextChoices):
        TAKEN = "taken"  # it counts in the protocol
        PROPOSED = "proposed"  # the supplier's, which the user has not taken
        DISOWNED = "disowned"  # it counts, but the supplier asks to withdraw it
        WITHDRAWN = "withdrawn"  # by an undo, or with its import
        DISMISSED = "dismissed"  # with its incident, so a later export does not bring it back

    Aside = Aside
    IN_PROTOCOL = frozenset({State.TAKEN, State.DISOWNED})
    UPHELD_BY_SUPPLIER = frozenset({State.TAKEN, State.PROPOSED})
    STANDING = IN_PROTOCOL | UPHELD_BY_SUPPLIER

    # What was said, and by whom. These never change.
    test = models.ForeignKey(AcceptanceTest, models.PROTECT, related_name="+", db_index=False)
    key = models.CharField(max_length=36)
    kind = models.CharField(max_length=12)
    source = models.CharField(max_length=200)
    by_person = models.BooleanField()
    at = models.BigIntegerField()
    values = models.JSONField(default=dict)
    about = models.JSONField(default=list)
    author = models.CharField(max_length=300)
    party = models.CharField(max_length=8, choices=Party, blank=True)
    via = models.CharField(max_length=8, choices=Via)
    file_name = models.CharField(max_length=120, blank=True)
    received_at = models.DateTimeField(default=timezone.now)

    # Its placement: what became of it. The machine changes only with a person's correction.
    state = models.CharField(max_length=9, choices=State)
    machine = models.ForeignKey(Machine, models.PROTECT, related_name="+", db_index=False)
    # Not a foreign key: the incident may so far be only proposed. Null while this waits for a stop.
    incident_id = models.UUIDField(null=True, db_index=True)
    # The time that all observations of its stop cover, so that a stop is always loaded whole.
    start = models.BigIntegerField()
    end = models.BigIntegerField()
    # Why it is in no incident, if it is set aside. A declared consequence is dismissed too.
    aside = models.CharField(max_length=11, choices=Aside, blank=True)
    # These are for a control system's message under a catalogue: when it went, the key of the
    # message that it is a consequence of, and whether a person's decision keeps it a stop.
    until = models.BigIntegerField(null=True)
    root = models.CharField(max_length=36, blank=True)
    is_kept = models.BooleanField(default=False)

    stored_placement: dict[str, Any] = {}

    class Meta:
        indexes = (
            models.Index(fields=["test", "machine", "end"], name="observation_by_end"),
            models.Index(fields=["key"], name="observation_by_key"),
            models.Index(
                fields=["test", "until"],
                condition=models.Q(until__isnull=False),
                name="message_by_end",
            ),
        )

    def __str__(self) -> str:
        return str(self.machine)

    @classmethod
    def from_db(cls, *args: Any, **options: Any) -> Self:
        """Remember the stored placement, so that only its changes are written."""
        row = super().from_db(*args, **options)
        row.stored_placement = {name: getattr(row, name) for name in _PLACEMENT}
        return row

    @classmethod
    def states_seen_by(cls, party: str) -> frozenset[str]:
        """The states of the rows that make up one side's version of the protocol."""
        return cls.UPHELD_BY_SUPPLIER if party == Party.SUPPLIER else cls.IN_PROTOCOL

    def placement_changes(self) -> dict[str, Any]:
        """The fields that have changed since the row was loaded."""
        stored = self.stored_placement.items()
        return {name: new for name, old in stored if (new := getattr(self, name)) != old}

    @property
    def is_restored(self) -> bool:
        """Whether the row is stored as dismissed, and is being put back into the protocol."""
        was_dismissed = self.stored_placement.get("state") == self.State.DISMISSED
        return was_dismissed and self.state in self.IN_PROTOCOL

    @property
    def source_name(self) -> str:
        """The file, or else the person, tablet or token."""
        return self.file_name or self.author

    @property
    def time(self) -> datetime:
        """`at` as an instant."""
        return datetime.fromtimestamp(self.at, UTC)
