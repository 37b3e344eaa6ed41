"""`{% load feed %}`: what other pages say about collectors."""

from collections.abc import Sequence

from django import template
from django.utils.translation import gettext as _

from acceptance.forms.machines import FEW_MACHINES
from acceptance.models import AcceptanceTest
from incidents.feed.silence import Watch, watches_of
from rams.display import duration

register = template.Library()


@register.simple_tag
def silent_sources(test: AcceptanceTest) -> list[Watch]:
    """The sources that were not heard in some counted time, the longest silence first."""
    return sorted((one for one in watches_of(test) if one.stretches), key=lambda one: -one.seconds)


@register.filter
def clock_offset(seconds: float) -> str:
    """Say how far a clock is from another."""
    if abs(seconds) < 2:  # The way over the network takes some of that.
        return _("in step")
    text = _("%(time)s ahead") if seconds > 0 else _("%(time)s behind")
    return text % {"time": duration(round(abs(seconds)))}


@register.filter
def some_of(numbers: Sequence[str]) -> str:
    """Name the first few machines, and count the others."""
    rest = len(numbers) - FEW_MACHINES
    return ", ".join(numbers[:FEW_MACHINES]) + (f" (+{rest})" if rest > 0 else "")
