"""Finding values in a JSON payload, and reading them."""

import json
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

from collector.errors import CollectorError
from collector.recorder import LONGEST_TEXT, storable
from collector.spool import now
from rams.messages import gettext_noop

LARGEST_PAYLOAD = 1_000_000
EARLIEST = datetime(2001, 1, 1, tzinfo=UTC)  # A clock that was never set says 1970, 1990 or 2000.
_LARGEST_SECONDS = 10**11  # A larger Unix time is in milli-, micro- or nanoseconds.
_DATE_AND_TIME = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d")


def objects_of(payload: bytes) -> list[Any]:
    """Return the payload's one value, or the values of its list."""
    if len(payload) > LARGEST_PAYLOAD:
        raise CollectorError(gettext_noop("The payload is larger than 1 MB."))
    try:
        text = payload.decode("utf-8-sig")
    except UnicodeDecodeError:  # as older controllers write their texts
        text = payload.decode("cp1252", "replace")
    try:
        parsed = json.loads(text.rstrip("\0"))
    except (ValueError, RecursionError) as error:
        raise CollectorError(gettext_noop("The payload is not JSON.")) from error
    return parsed if isinstance(parsed, list) else [parsed]


def find(data: Any, key: str) -> Any:
    """Return the value at a key with dots for nesting, or `None`. A list's places count from 0."""
    if isinstance(data, list):
        data = {str(place): one for place, one in enumerate(data)}
    if not isinstance(data, dict):
        return None
    if key in data:
        return data[key]
    inner = (find(data[name], key[len(name) + 1 :]) for name in data if key.startswith(f"{name}."))
    return next((value for value in inner if value is not None), None)


def need(data: Any, key: str) -> Any:
    """Like `find`, but the value must be there."""
    value = find(data, key)
    if value is None:
        raise CollectorError(gettext_noop("The payload has no key “%(key)s”."), key=key)
    return value


def word(value: Any, key: str) -> str:
    """Return a text, a number or a truth value as a text. 17 and 17.0 are the same."""
    if isinstance(value, dict | list):
        raise CollectorError(gettext_noop("“%(key)s” holds more than one value."), key=key)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, str):
        return storable(value, LONGEST_TEXT).strip()
    return "" if value is None else json.dumps(value)


def count(value: Any, key: str) -> int:
    """Return a whole number."""
    text = word(value, key)
    if not re.fullmatch(r"-?[0-9]{1,20}", text):
        raise CollectorError(gettext_noop("“%(key)s” is not a whole number."), key=key)
    return int(text)


def time(value: Any, key: str, zone: tzinfo | None) -> datetime:
    """Return an ISO 8601 or a Unix time. One with no offset is in `zone`."""
    at = _parse_time(word(value, key))
    if at is None:
        raise CollectorError(gettext_noop("“%(key)s” is neither ISO 8601 nor Unix time."), key=key)
    if at.tzinfo is None:
        if zone is None:
            text = gettext_noop("“%(key)s” has no offset. Give this source a timezone.")
            raise CollectorError(text, key=key)
        # In the hour that autumn repeats, a live message is from the nearer of the two.
        both = (at.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
        at = min(both, key=lambda one: abs(one - now()))
    if not EARLIEST <= at <= now() + timedelta(days=1):
        text = gettext_noop("“%(key)s” says %(time)s. The source’s clock cannot be right.")
        raise CollectorError(text, key=key, time=at.isoformat())
    return at.astimezone(UTC)


def _parse_time(text: str) -> datetime | None:
    with suppress(ValueError, OverflowError, OSError):
        if _DATE_AND_TIME.match(text.upper()):
            return datetime.fromisoformat(text.upper())
        number = float(text)
        for _unit in ("milli", "micro", "nano"):
            number /= 1000 if number > _LARGEST_SECONDS else 1
        return datetime.fromtimestamp(number, UTC)
    return None
