"""A cookie from which the floor screen learns, even offline, that someone signed in or out.

It holds an id of the browser's latest sign-in, which grants nothing, with ".ended" after a
sign-out. A session that merely expires leaves it alone, since its person may still be logging.
static/floor/people.js reads it.
"""

from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import salted_hmac

COOKIE = "quitus_sign_in"
ENDED = ".ended"
LIFETIME = timedelta(days=365)  # it must outlast the session
SIGN_OUT_ROUTES = ("sign_out", "floor_sign_out")


def sign_in_id(request: HttpRequest) -> str:
    """Return the id of the request's sign-in, or "" if nobody is signed in."""
    if not request.user.is_authenticated:
        return ""
    if request.session.session_key is None:  # this request replaced another person's session
        request.session.save()
    key = str(request.session.session_key)
    return salted_hmac(COOKIE, key, algorithm="sha256").hexdigest()[:16]


class SignInCookieMiddleware:
    """Keeps the cookie in step with the session, whichever page signs a person in or out."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        """Set the cookie only if it changes, so that a slow reply cannot bring back an old one."""
        response = self.get_response(request)
        held = request.COOKIES.get(COOKIE, "")
        due = sign_in_id(request) or held
        if held and not request.user.is_authenticated and _is_sign_out(request):
            due = held.removesuffix(ENDED) + ENDED
        if due != held:
            secure = settings.SESSION_COOKIE_SECURE
            response.set_cookie(COOKIE, due, LIFETIME, secure=secure, samesite="Lax")
        return response


def _is_sign_out(request: HttpRequest) -> bool:
    route = request.resolver_match
    return request.method == "POST" and route is not None and route.url_name in SIGN_OUT_ROUTES
