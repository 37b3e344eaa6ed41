"""A warehouse and its machines."""

import re
import uuid
from zoneinfo import ZoneInfo

from django.db import models
from django.utils.translation import gettext_lazy as _

from acceptance.models.people import Party


class Installation(models.Model):
    """The plant that one supplier delivered to one user."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    name = models.CharField(_("Name"), max_length=120)
    user_company = models.CharField(_("User's company"), max_length=160)
    supplier_company = models.CharField(_("Supplier's company"), max_length=160)
    site = models.CharField(_("Site"), max_length=160)
    timezone = models.CharField(_("Time zone"), max_length=64)
    commissioned_on = models.DateField(_("Commissioning date"))
    version = models.PositiveIntegerField(default=1)

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        """The zone in which all times of this installation are typed and shown."""
        return ZoneInfo(self.timezone)

    def company(self, party: str) -> str:
        """Return the name of one side's company."""
        return self.user_company if party == Party.USER else self.supplier_company


class Machine(models.Model):
    """A unit of the plant: a storage and retrieval machine, or an element such as a conveyor."""

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="machines")
    number = models.CharField(_("Machine number"), max_length=40)
    type = models.CharField(_("Type"), max_length=120, blank=True)
    payload_kg = models.PositiveIntegerField(_("Payload (kg)"), null=True, blank=True)
    order_number = models.CharField(_("Order number"), max_length=60, blank=True)
    area = models.CharField(_("Area"), max_length=60, blank=True, default="")
    # What the next proposal starts from. A test is judged by the copies in its `MachineTerms`.
    element = models.BooleanField(_("Element"), default=False)
    weight = models.CharField(_("Weight"), max_length=24, blank=True, default="")  # "0.05", "1/6"
    buffer_s = models.PositiveIntegerField(_("Buffer"), default=0)
    version = models.PositiveIntegerField(default=1)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["installation", "number"], name="one_machine_number"),
        )

    def __str__(self) -> str:
        return self.number

    def sort_key(self) -> str:
        """Order machines as people count: SRM-2 before SRM-10."""
        return natural_key(self.number)

    def matches(self, search: str) -> bool:
        """Whether the number, the area or the type holds a text, in any case."""
        text = search.casefold()
        return any(text in name.casefold() for name in (self.number, self.area, self.type))


def natural_key(name: str) -> str:
    """Order names as people count: "Aisle 2" before "Aisle 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(40), name.casefold())
