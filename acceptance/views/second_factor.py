"""Setting up, keeping and demanding a second factor."""

from base64 import b32encode
from textwrap import wrap
from uuid import UUID

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from acceptance.access import account_of, visit_installation
from acceptance.actors import Right
from acceptance.forms.accounts import ConfirmingForm, NewAppForm
from acceptance.forms.base import posted, submit
from acceptance.repeats import shown_once
from acceptance.services import second_factor as factors


@never_cache
def second_factor(request: HttpRequest) -> HttpResponse:
    """Set a second factor up, or look after the one that there is."""
    return _keep(request) if factors.has_app(account_of(request)) else _set_up(request)


@require_POST
def demand_second_factor(request: HttpRequest, installation_id: UUID) -> HttpResponse:
    """Make or drop this side's demand."""
    visit = visit_installation(request, installation_id, Right.SIGN)
    demanded = "demand" in request.POST
    visit.attempt(lambda: factors.set_demand(visit.actor, demanded=demanded), _("Saved."))
    return visit.redirect("people")


def _set_up(request: HttpRequest) -> HttpResponse:
    import segno

    account = account_of(request)
    form = NewAppForm(account, posted(request))
    if submit(form, lambda data: factors.switch_on(account, **data)):
        update_session_auth_hash(request, account)
        return show_recovery_codes(request, form.outcome)
    device = factors.offered_device(account)
    context = {
        "form": form,
        "qr_code": segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "key": " ".join(wrap(b32encode(device.bin_key).decode(), 4)),
        "is_demanded": factors.is_demanded(account) and not factors.has_second_factor(account),
    }
    return render(request, "acceptance/second_factor_setup.html", context)


def _keep(request: HttpRequest) -> HttpResponse:
    account = account_of(request)
    form = ConfirmingForm(account, posted(request))
    if "switch_off" in request.POST:
        if submit(form, lambda data: factors.switch_off(account, **data)):
            messages.success(request, _("Your authenticator app is switched off."))
            return redirect("profile")
    elif submit(form, lambda data: factors.renew_recovery_codes(account, **data)):
        return show_recovery_codes(request, form.outcome)
    context = {"form": form, "codes_left": factors.recovery_codes_left(account)}
    return render(request, "acceptance/second_factor.html", context)


def show_recovery_codes(request: HttpRequest, codes: list[str]) -> HttpResponse:
    """Show new recovery codes, this once."""
    advice = _(
        "The recovery codes were made, and are shown only once. If you missed them, make new ones."
    )
    shown_once(request.path, advice)
    return render(request, "acceptance/recovery_codes.html", {"codes": codes})
