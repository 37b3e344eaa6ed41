"""The digest's text, in the active language."""

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from acceptance.actors import Actor
from acceptance.models import AcceptanceTest, Membership
from incidents.services.visits import changes_since
from reports.dashboard.steps import Step
from reports.services.receipts import receipt_file, receipt_of


def letter(
    member: Membership, test: AcceptanceTest, steps: list[Step], seen: int, notice: str = ""
) -> EmailMessage:
    """What waits, how much has changed since revision `seen`, and a receipt of the history.

    `notice` is about stops with no B. There is no availability and no verdict, since mail is not
    private.
    """
    receipt = receipt_of(test)
    context = {
        "test": test,
        "steps": steps,
        "notice": notice,
        "changes": changes_since(Actor.of(member), test, seen).count() if seen else 0,
        "receipt": receipt,
        "site": settings.QUITUS_URL.rstrip("/"),
    }
    subject = _("Waiting for you: %(test)s") if steps else _("Receipt of the history: %(test)s")
    mail = EmailMessage(
        " ".join((subject % {"test": receipt["name"]}).split()),
        render_to_string("mail/digest.txt", context),
        to=[member.account.email],
        headers={"Auto-Submitted": "auto-generated"},
    )
    mail.attach(*receipt_file(receipt), "application/json")
    return mail
