"""An incident: its four moments, what was found and done, and each party's position."""

from typing import Any

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from acceptance.models import Machine, Party
from acceptance.models.catalogues import Category as Category  # noqa: PLC0414
from incidents.models.entries import Entry


class Owner(models.TextChoices):
    """To whom a second of downtime goes."""

    USER = "user", _("User")
    SUPPLIER = "supplier", _("Supplier")
    EXCLUDED = "excluded", _("Not counted (detailed study)")


class Agreement(models.TextChoices):
    """How far the parties are with an incident. It follows from the two positions."""

    UNSTATED = "unstated", _("No position yet")
    AWAITS_USER = "awaits_user", _("Waiting for the user")
    AWAITS_SUPPLIER = "awaits_supplier", _("Waiting for the supplier")
    CONTESTED = "contested", _("Contested")
    AGREED = "agreed", _("Agreed")


class Aside(models.TextChoices):
    """Why a reported stop holds no seconds and no faulty cycles."""

    WARNING = "warning", _("Warning")
    CONSEQUENCE = "consequence", _("Consequence")
    DECLARED = "declared", _("Declared a consequence")


IN_DOUBT = models.Q(overlaps__isnull=False) | models.Q(differing__gt="")


class Incident(Entry):
    """A stop from A to D. A faulty cycle with no stop has all four moments alike."""

    FIELDS = (
        *("machine", "a", "symptom", "b", "cause_found", "category", "component", "code"),
        *("c", "action", "d", "not_restored", "faulty_cycles"),
    )
    MOMENTS = ("a", "b", "c", "d")

    number = models.PositiveIntegerField()
    machine = models.ForeignKey(Machine, models.PROTECT, verbose_name=_("Machine"))
    a = models.DateTimeField(_("Stopped (A)"))
    b = models.DateTimeField(_("Staff arrived (B)"), null=True, blank=True)
    c = models.DateTimeField(_("Repair started (C)"), null=True, blank=True)
    d = models.DateTimeField(_("Running again (D)"), null=True, blank=True)
    not_restored = models.BooleanField(_("Not restored"), default=False)
    faulty_cycles = models.PositiveIntegerField(
        _("Faulty cycles"), default=1, validators=[MaxValueValidator(1_000_000)]
    )
    symptom = models.TextField(_("Symptom"), max_length=2000, blank=True)
    cause_found = models.TextField(_("Cause found"), max_length=2000, blank=True)
    action = models.TextField(_("Action taken"), max_length=2000, blank=True)
    category = models.CharField(_("Kind of cause"), max_length=20, choices=Category, blank=True)
    component = models.CharField(_("Component"), max_length=120, blank=True)
    code = models.CharField(_("Fault code"), max_length=60, blank=True)

    # Each position is an attribution as the record writes it. Earlier ones are in the history.
    user_position = models.JSONField(_("User's position"), null=True)
    supplier_position = models.JSONField(_("Supplier's position"), null=True)
    user_reason = models.TextField(_("User's reason"), max_length=2000, blank=True)
    supplier_reason = models.TextField(_("Supplier's reason"), max_length=2000, blank=True)
    # Whether the catalogue of fault codes gave that position, and no person.
    user_by_catalogue = models.BooleanField(default=False)
    supplier_by_catalogue = models.BooleanField(default=False)
    agreement = models.CharField(
        _("Agreement"), max_length=16, choices=Agreement, default=Agreement.UNSTATED
    )
    # Set when a change of the facts made positions lapse, until the incident is agreed again.
    lapsed_at = models.DateTimeField(null=True)

    # Notes that are derived with the facts. The first two are doubts that nobody has decided: the
    # moments, such as "ad", on which the sources differ, and an incident that may be the same stop.
    differing = models.CharField(max_length=4, blank=True)
    overlaps = models.UUIDField(null=True)
    # The time that a source reported as stopped and that does not count, and who took it out.
    left_out = models.JSONField(default=list)
    # The incident that this withdrawn one has become part of.
    merged_into = models.UUIDField(null=True)
    # Why a withdrawn one was set aside, if it was, and the incident that it was declared to follow.
    aside = models.CharField(max_length=11, choices=Aside, blank=True)
    follows = models.UUIDField(null=True)

    class Meta:
        verbose_name = _("Incident")
        constraints = (
            models.UniqueConstraint(fields=["test", "number"], name="one_incident_number"),
        )
        indexes = (
            models.Index(fields=["test", "a"], name="incident_by_start"),
            models.Index(fields=["test", "machine", "d"], name="incident_by_end"),
            # It answers the counts and the order of the review's boxes without reading a row.
            models.Index(
                fields=[
                    "test",
                    "agreement",
                    "a",
                    "number",
                    "withdrawn_at",
                    "b",
                    "d",
                    "not_restored",
                ],
                name="incident_by_agreement",
            ),
            models.Index(fields=["test", "a"], condition=IN_DOUBT, name="incident_in_doubt"),
            models.Index(
                fields=["follows"],
                condition=models.Q(follows__isnull=False),
                name="incident_by_root",
            ),
        )

    def __str__(self) -> str:
        return f"#{self.number} {self.machine}" if self.number else str(self.machine)

    @property
    def is_open(self) -> bool:
        """Whether the incident still waits for its end."""
        return self.d is None and not self.not_restored

    @property
    def length_s(self) -> int | None:
        """D - A in seconds by the clock, pauses and nights included."""
        return int(self.d.timestamp() - self.a.timestamp()) if self.d else None

    @property
    def sides_by_catalogue(self) -> list[Party]:
        """The sides whose position the catalogue gave."""
        flags = (Party.USER, self.user_by_catalogue), (Party.SUPPLIER, self.supplier_by_catalogue)
        return [side for side, is_given in flags if is_given]

    @property
    def is_agreed_by_catalogue(self) -> bool:
        """Whether the catalogue gave both positions."""
        return self.user_by_catalogue and self.supplier_by_catalogue

    @property
    def has_stated_position(self) -> bool:
        """Whether a person has stated a position. Only such an incident's positions lapse."""
        return self.agreement != Agreement.UNSTATED and not self.is_agreed_by_catalogue

    def position(self, party: str) -> dict[str, Any] | None:
        """Return what one side has stated."""
        stated: dict[str, Any] | None = getattr(self, f"{party}_position")
        return stated


OPEN = models.Q(d=None, not_restored=False)
AGREED_BY_CATALOGUE = models.Q(user_by_catalogue=True, supplier_by_catalogue=True)
