"""A signed test keeps the names that it was signed with, whatever is renamed later."""

from datetime import date

from django.db.models import Subquery

from acceptance import actions
from acceptance.models import AcceptanceTest, AuditEntry, State

_FROZEN = "test.frozen"  # the action of `reports` that fixes what is signed
_NAMES = ("name", "site", "user_company", "supplier_company")


def restore_names(test: AcceptanceTest) -> None:
    """Give a signed test's loaded installation the data that its report prints. Never save it.

    They are what the installation's first change after the last freeze replaced.
    """
    installation = test.installation
    if test.state != State.SIGNED or installation.version == 1:
        return
    freezes = AuditEntry.objects.filter(chain=test.pk, action=_FROZEN).order_by("-pk")
    later = AuditEntry.objects.filter(
        chain=installation.pk,
        action=actions.INSTALLATION_CHANGED.code,
        pk__gt=Subquery(freezes.values("pk")[:1]),
    )
    if signed := later.order_by("pk").values_list("before", flat=True).first():
        for name in _NAMES:
            setattr(installation, name, signed[name])
        installation.commissioned_on = date.fromisoformat(signed["commissioned_on"])
