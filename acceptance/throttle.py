"""Login throttling: django-axes counts wrong passwords by account and IP address together.

So one person's typing errors lock out neither their colleagues behind the same router, nor that
person elsewhere. Existing sessions and paired tablets are not affected.
"""

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_ipv46_address
from django.http import HttpRequest
from django.utils.translation import gettext as _


def account_name(request: HttpRequest, credentials: Mapping[str, Any] | None) -> str:
    """Return the email address that was typed, in lower case."""
    return str((credentials or {}).get("username", "")).strip().lower()[:254]


def client_address(request: HttpRequest) -> str | None:
    """Return the client's IP address. Behind our proxy it is the last in X-Forwarded-For."""
    address = request.META.get("REMOTE_ADDR", "")
    if settings.SECURE_PROXY_SSL_HEADER:
        address = request.headers.get("X-Forwarded-For", address).rpartition(",")[2].strip()
    try:
        validate_ipv46_address(address)
    except ValidationError:
        return None
    return str(address)


def refusal() -> str:
    """Return the lockout message."""
    text = _("There were too many wrong attempts. Wait %(minutes)s minutes, then try again.")
    return text % {"minutes": int(settings.AXES_COOLOFF_TIME.total_seconds() // 60)}
