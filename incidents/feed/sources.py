"""What a signatory does about a collector's source. Both sides see each step in the history."""

from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.actors import Actor, Right
from acceptance.editing import editing
from acceptance.errors import DomainError, required_reason
from incidents.feed import actions
from incidents.feed.models import Source


def retire_source(actor: Actor, source: Source, reason: str) -> None:
    """Expect nothing more of a source. Its silence until now stays."""
    with editing(actor, source.collector.test, Right.SIGN) as edit:
        source.refresh_from_db()
        if source.retired_at:
            raise DomainError(_("This source is retired already."))
        source.retired_reason = required_reason(reason)
        source.retired_at, source.retired_by = timezone.now().replace(microsecond=0), actor.name
        source.save()
        edit.log(actions.RETIRED, source, after={"name": str(source), "reason": reason.strip()})


def reinstate_source(actor: Actor, source: Source) -> None:
    """Take a retirement back, so that the source's silence since then shows too."""
    with editing(actor, source.collector.test, Right.SIGN) as edit:
        source.refresh_from_db()
        if source.retired_at:
            source.retired_at, source.retired_by, source.retired_reason = None, "", ""
            source.save()
            edit.log(actions.REINSTATED, source, after={"name": str(source)})


def take_late_news(actor: Actor, source: Source) -> None:
    """Take in what was told while a decision stood, although that may lapse the decision."""
    with editing(actor, source.collector.test, Right.SIGN) as edit:
        source.refresh_from_db()
        if source.heard_late:
            source.hear([])
            source.save()
            edit.log(actions.HEARD_LATE, source, after={"name": str(source)})
