"""The JSON endpoints of the tablet's screen: server time, pairing, taps and the board."""

import json
from collections.abc import Callable
from functools import wraps
from uuid import UUID

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone, translation
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST, require_safe

from acceptance.access import visit_installation
from acceptance.actors import Right
from acceptance.errors import DomainError, ForbiddenError
from acceptance.uploads import MEGABYTE
from incidents.tablet import pairing, receiving
from incidents.tablet.board import board as describe
from incidents.tablet.board import choose_test
from incidents.tablet.group_commit import UnconfirmedError
from incidents.tablet.messages import Pairing, Report
from incidents.tablet.reading import Delivery, milliseconds
from incidents.tablet.settling import settle_held

LARGEST_BODY = 8 * MEGABYTE

View = Callable[[HttpRequest, UUID], HttpResponse]


def device_view(view: Callable[[Delivery, Report], HttpResponse]) -> View:
    """Decorate a view: validate the request, and authenticate by bearer token or by session."""

    @login_not_required
    @csrf_exempt  # another site cannot post JSON without a preflight, which is never granted
    @require_POST
    @wraps(view)
    def answer(request: HttpRequest, installation_id: UUID) -> HttpResponse:
        received_at = timezone.now()
        try:
            report = Report.model_validate(_body(request))
        except ValueError as error:
            return JsonResponse({"error": str(error)}, status=400)
        scheme, _blank, token = request.headers.get("Authorization", "").partition(" ")
        tablet = pairing.paired_tablet(installation_id, token) if scheme == "Bearer" else None
        sender = ""
        if tablet is None and request.user.is_authenticated:
            try:
                actor = visit_installation(request, installation_id, Right.LOG).actor
                tablet, sender = pairing.browser_of(actor, report.device), actor.name
            except (Http404, ForbiddenError):
                tablet = None
        if tablet is None:
            return JsonResponse({"error": "unauthorized"}, status=401)
        with translation.override(report.language), timezone.override(tablet.installation.zone):
            return view(Delivery(tablet, received_at, report.clock, sender), report)

    return answer


@device_view
def taps(delivery: Delivery, report: Report) -> HttpResponse:
    """Store a batch of taps, and acknowledge each one that the device need not resend."""
    try:
        answers = receiving.receive(delivery, report.taps, more=report.waiting > 0, in_turn=True)
    except UnconfirmedError:
        return JsonResponse({"error": "busy"}, status=503)  # the device sends them again
    receiving.note_report(delivery.tablet, report)
    return JsonResponse({"taps": answers})


@device_view
def board(delivery: Delivery, report: Report) -> HttpResponse:
    """Return the state that the screen shows. The call is also the device's heartbeat."""
    tablet = delivery.tablet
    test, choices = choose_test(tablet.installation, report.test)
    receiving.note_report(tablet, report, test)
    described = describe(tablet, test, choices, report.revision)
    if test and report.revision != test.revision and described["attention"]:
        settle_held(test)  # the missing stop may have been typed in on a page
    return JsonResponse({**described, "person": delivery.sender})


@login_not_required
@csrf_exempt
@require_POST
def pair(request: HttpRequest, installation_id: UUID) -> HttpResponse:
    """Pair a device with a one-time code."""
    try:
        sent = Pairing.model_validate(_body(request))
    except ValueError as error:
        return JsonResponse({"error": str(error)}, status=400)
    try:
        with translation.override(sent.language):
            return JsonResponse({"name": pairing.pair(installation_id, sent.code, sent.token).name})
    except DomainError as error:
        return JsonResponse({"error": error.message}, status=403)


@login_not_required
@never_cache
@require_safe
def time(_request: HttpRequest) -> HttpResponse:
    """Return the server's time, for clock synchronisation."""
    return JsonResponse({"ms": milliseconds(timezone.now())})


def _body(request: HttpRequest) -> object:
    if request.content_type != "application/json":
        raise ValueError("The body must be application/json.")
    try:
        return json.loads(request.read(LARGEST_BODY))
    except RecursionError as error:
        raise ValueError("The body is nested too deeply.") from error
