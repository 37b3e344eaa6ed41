"""Entry with one click. These addresses exist only when the server runs as the demo."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import get_language
from django.views.decorators.http import require_POST

from acceptance.models import Account
from acceptance.repeats import repeatable
from acceptance.services.accounts import change_profile
from acceptance.views.accounts import enter
from quitus.demo import people


@repeatable
@login_not_required
@require_POST
def choose_role(request: HttpRequest) -> HttpResponse:
    """Sign in as one of the three people whom the sign-in page offers."""
    account = get_object_or_404(Account, email=people.email_of(request.POST.get("part", "")))
    change_profile(account, account.name, get_language() or "en")
    enter(request, account)
    return redirect("home")


urlpatterns = [path("demo/", choose_role, name="demo")]
