"""Entry with one click, and a test to simulate. These addresses exist only in the demo."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import get_language
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from acceptance.models import Account
from acceptance.repeats import repeatable
from acceptance.services.accounts import change_profile
from acceptance.views.sign_in import enter
from quitus.demo import people, simulation


@repeatable
@login_not_required
@require_POST
def choose_role(request: HttpRequest) -> HttpResponse:
    """Sign in as one of the three people whom the sign-in page offers."""
    account = get_object_or_404(Account, email=people.email_of(request.POST.get("part", "")))
    change_profile(account, account.name, get_language() or "en")
    enter(request, account)
    wanted = request.POST.get("next", "")
    return redirect(
        wanted if wanted[:1] == "/" and url_has_allowed_host_and_scheme(wanted, None) else "home"
    )


@csrf_exempt
@login_not_required
@require_POST
def begin_simulation(request: HttpRequest) -> HttpResponse:
    """Give `quitus collect --simulate` a test of its own, and a token for it."""
    if request.content_type != "application/json":  # which no other site's form can send
        return HttpResponse(status=415)
    return JsonResponse(simulation.begin())


urlpatterns = [path("demo/", choose_role, name="demo"), path("demo/simulation/", begin_simulation)]
