"""A person's own passkeys."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from acceptance.access import account_of, origin_of
from acceptance.forms.accounts import ConfirmingForm, NewPasskeyForm
from acceptance.forms.base import posted, submit
from acceptance.services import second_factor
from acceptance.services.passkeys import passkeys_of
from acceptance.views.second_factor import show_recovery_codes


@never_cache
def passkeys(request: HttpRequest) -> HttpResponse:
    """List one's passkeys, and enrol another."""
    account, origin = account_of(request), origin_of(request)
    form = NewPasskeyForm(account, posted(request))
    if submit(form, lambda data: second_factor.enrol_passkey(account, origin=origin, **data)):
        messages.success(request, _("Your passkey is enrolled."))
        if not form.outcome:
            return redirect("passkeys")
        update_session_auth_hash(request, account)
        return show_recovery_codes(request, form.outcome)
    context = {"form": form, "passkeys": passkeys_of(account)}
    return render(request, "acceptance/passkeys.html", context)


@never_cache
def remove_passkey(request: HttpRequest, passkey_id: int) -> HttpResponse:
    """Remove one of one's own passkeys."""
    account = account_of(request)
    passkey = get_object_or_404(passkeys_of(account), pk=passkey_id)
    form = ConfirmingForm(account, posted(request))
    if submit(form, lambda data: second_factor.remove_passkey(passkey, **data)):
        messages.success(request, _("The passkey is removed."))
        return redirect("passkeys")
    return render(request, "acceptance/remove_passkey.html", {"form": form, "passkey": passkey})
