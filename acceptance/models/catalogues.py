"""The catalogues of fault codes that terms refer to, and the kinds of cause that they name."""

from functools import lru_cache

from django.db import models
from django.utils.translation import gettext_lazy as _

from rams.catalogue import Catalogue


class Category(models.TextChoices):
    """The kind of cause, from which clause 3.3 proposes an attribution."""

    MECHANICAL = "mechanical", _("Mechanical fault")
    ELECTRICAL = "electrical", _("Electrical fault")
    SENSOR = "sensor", _("Sensor fault")
    CONTROL = "control", _("Control or software fault")
    OPERATING_ERROR = "operating_error", _("Operating error")
    WRONG_DATA = "wrong_data", _("Wrong data")
    BAD_LOAD = "bad_load", _("Bad pallet or load")
    MANUAL_STORAGE = "manual_storage", _("Manual storage in an automatic plant")
    POOR_MAINTENANCE = "poor_maintenance", _("Poor maintenance")
    OTHER = "other", _("Other")


class StoredCatalogue(models.Model):
    """A catalogue under the SHA-256 of its content. It never changes, so versions share it."""

    id = models.CharField(primary_key=True, max_length=64)
    # The record's "catalogue", without its machines.
    content = models.JSONField()

    def __str__(self) -> str:
        return self.id


@lru_cache(maxsize=32)
def stored_catalogue(key: str) -> Catalogue:
    """Return a catalogue by its key. A key names one content for good, so this is never stale."""
    return Catalogue.from_json(StoredCatalogue.objects.get(pk=key).content)
