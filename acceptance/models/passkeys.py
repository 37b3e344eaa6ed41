"""The public halves of people's passkeys."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from acceptance.models.people import Account
from rams import key_history


class Passkey(models.Model):
    """A key that stays on a person's device. A removed one is kept, since histories name it."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="passkeys")
    name = models.CharField(_("Name of the device"), max_length=60)
    site = models.CharField(_("Works at"), max_length=253)
    credential_id = models.TextField(unique=True)
    public_key = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)
    # Challenges from before this are spent.
    used_at = models.DateTimeField(null=True)
    removed_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.account.name} · {self.name}"

    @property
    def fingerprint(self) -> str:
        """The key's SHA-256, as the history and `quitus verify` show it."""
        return key_history.fingerprint(self.public_key)
