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
from acceptance.forms.accounts import IdentityForm
from acceptance.forms.base import posted, submit
from acceptance.repeats import shown_once
from acceptance.services import second_factor as factors


@never_cache
def second_factor(request: HttpRequest) -> HttpResponse:
    """Set a second factor up, or look after the one that there is."""
    form = IdentityForm(posted(request))
    page = _keep if factors.has_second_factor(account_of(request)) else _set_up
    return page(request, form)


@require_POST
def demand_second_factor(request: HttpRequest, installation_id: UUID) -> HttpResponse:
    """Make or drop this side's demand."""
    visit = visit_installation(request, installation_id, Right.SIGN)
    demanded = "demand" in request.POST
    visit.attempt(lambda: factors.set_demand(visit.actor, demanded=demanded), _("Saved."))
    return visit.redirect("people")


def _set_up(request: HttpRequest, form: IdentityForm) -> HttpResponse:
    import segno

    account = account_of(request)
    if submit(form, lambda data: factors.switch_on(account, **data)):
        update_session_auth_hash(request, account)
        return _show_codes(request, form)
    device = factors.offered_device(account)
    context = {
        "form": form,
        "qr_code": segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "key": " ".join(wrap(b32encode(device.bin_key).decode(), 4)),
        "is_demanded": factors.is_demanded(account),
    }
    return render(request, "acceptance/second_factor_setup.html", context)


def _keep(request: HttpRequest, form: IdentityForm) -> HttpResponse:
    account = account_of(request)
    if "switch_off" in request.POST:
        if submit(form, lambda data: factors.switch_off(account, **data)):
            messages.success(request, _("Your second factor is off."))
            return redirect("profile")
    elif submit(form, lambda data: factors.renew_recovery_codes(account, **data)):
        return _show_codes(request, form)
    context = {"form": form, "codes_left": factors.recovery_codes_left(account)}
    return render(request, "acceptance/second_factor.html", context)


def _show_codes(request: HttpRequest, form: IdentityForm) -> HttpResponse:
    advice = _(
        "The recovery codes were made, and are shown only once. If you missed them, make new ones."
    )
    shown_once(request.path, advice)
    return render(request, "acceptance/recovery_codes.html", {"codes": form.outcome})
