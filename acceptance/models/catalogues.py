"""The catalogues of fault codes that terms refer to."""

from django.db import models


class StoredCatalogue(models.Model):
    """A catalogue under the SHA-256 of its content. It never changes, so versions share it."""

    id = models.CharField(primary_key=True, max_length=64)
    # The record's "catalogue", without its machines.
    content = models.JSONField()

    def __str__(self) -> str:
        return self.id
