"""Choosing how often the digest comes."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from acceptance.access import account_of
from acceptance.forms.base import MergingForm, posted, submit
from acceptance.mail import can_send_links
from reports.digest import sending
from reports.digest.models import Rhythm


class RhythmForm(MergingForm):
    """How often at most."""

    rhythm = forms.ChoiceField(
        label=_("Send me a digest"), choices=Rhythm.choices, widget=forms.RadioSelect
    )


def digest(request: HttpRequest) -> HttpResponse:
    """Say what the digest is, and take the person's choice."""
    account = account_of(request)
    form = RhythmForm(posted(request), initial={"rhythm": sending.rhythm_of(account)})
    if submit(form, lambda data: sending.choose_rhythm(account, data["rhythm"])):
        messages.success(request, gettext("Your choice is saved."))
        return redirect("digest")
    return render(request, "reports/digest.html", {"form": form, "has_mail": can_send_links()})
