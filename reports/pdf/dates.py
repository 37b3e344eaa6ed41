"""The record's ISO times as the report prints them, in the active language and time zone."""

from datetime import date, datetime

from django.utils import timezone
from django.utils.formats import date_format

from acceptance.display import clock, local_time


def local(text: str) -> datetime:
    """Parse a time, and convert it to the active time zone."""
    return timezone.localtime(datetime.fromisoformat(text))


def day(text: str) -> str:
    """A calendar day."""
    return date_format(date.fromisoformat(text))


def moment(text: str, since: str | None = None) -> str:
    """Date and time; only the time if it is on the same day as `since`."""
    at = local(text)
    return clock(at) if since and local(since).date() == at.date() else local_time(at)


def span(start: str, end: str | None) -> str:
    """A time range, or only its start if it has no end."""
    return moment(start) + (f" – {moment(end, since=start)}" if end else "")


def with_zone(text: str) -> str:
    """Date, time and zone, for a moment that is read outside the protocol."""
    return f"{date_format(local(text))} {local(text):%H:%M %Z}"
