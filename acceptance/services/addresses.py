"""Changing the email address with which a person signs in."""

from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance import actions, mail
from acceptance.errors import DomainError, check_fields
from acceptance.models import Account, OneTimeLink
from acceptance.services.accounts import log_everywhere
from acceptance.services.second_factor import confirm_account


def change_address(account: Account, email: str, password: str, code: str = "") -> None:
    """Take a new address, end the password links sent to the old one, and tell that of it."""
    earlier, email = account.email, email.lower()
    check_fields(Account(email=email), ["email"])
    if email == earlier:
        raise DomainError(_("This is your address already."), "email")
    confirm_account(account, password, code)
    try:
        with transaction.atomic():
            Account.objects.filter(pk=account.pk).update(email=email)
            links = OneTimeLink.objects.filter(account=account, spent_at=None)
            links.update(spent_at=timezone.now())
            log_everywhere(account, actions.ADDRESS_CHANGED, {"email": earlier}, {"email": email})
    except IntegrityError as error:
        raise DomainError(_("Another account has this address."), "email") from error
    account.email = email
    subject = _("Your address in Quitus was changed")
    mail.send_link(earlier, subject, "address", reverse("sign_in"), email=email)
