"""`{% load review %}`: positions and verdicts as the review shows them."""

from collections.abc import Sequence
from typing import Any

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from acceptance.errors import translated
from incidents.forms.positions import PHASE_LABELS
from incidents.models import Owner
from rams.attribution import PHASES
from rams.breakdown import SharedTime
from rams.display import duration
from rams.verdict import Verdict
from rams.wording import verdict_label

register = template.Library()

_TONES = {
    Verdict.ACCEPTED: "tag-good",
    Verdict.ACCEPTED_BY_THROUGHPUT: "tag-good",
    Verdict.REJECTED: "tag-bad",
    Verdict.UNDECIDED: "tag-warn",
}


@register.filter
def owners(position: dict[str, Any], shares: Sequence[SharedTime] = ()) -> SafeString:
    """Show a position by owner, as in "Supplier: cause, t2, t3", and then what its spans hold."""
    names = {"cause": _("cause"), **{phase: phase for phase in PHASES}}
    held: dict[str, list[str]] = {}
    for key, name in names.items():
        held.setdefault(position[key], []).append(name)
    parts = ((owner, Owner(owner).label, ", ".join(things)) for owner, things in held.items())
    text = format_html_join(" ", '<span class="owned party party-{}">{}: {}</span>', parts)
    tags = format_html_join("", ' <span class="tag">{}</span>', zip(map(shared_time, shares)))
    return format_html("{}{}", text, tags)


@register.filter
def shared_time(share: SharedTime) -> str:
    """Name a share's minutes, its phase and its owner, as in "15 min of t3 → User"."""
    amount = _("%(time)s of %(phase)s") % {"time": duration(share.seconds), "phase": share.phase}
    return f"{amount} → {Owner(share.span.owner).label}"


@register.filter
def verdict_tag(verdict: str) -> SafeString:
    """Show a verdict as a label."""
    tone = _TONES.get(Verdict(verdict), "")
    return format_html('<span class="tag {}">{}</span>', tone, translated(verdict_label(verdict)))


@register.filter
def kind_label(kind: str) -> str:
    """Name a stretch of an incident's bar."""
    gaps = {"uncounted": _("Pause or outside the shifts"), "overlap": _("Held by an earlier stop")}
    return str({**PHASE_LABELS, **dict(Owner.choices), **gaps}[kind])
