"""Applying taps about shifts, pauses and counters, which may be duplicated or out of order."""

from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.utils.translation import gettext as _

from acceptance.audit import plain, snapshot
from acceptance.display import local_time
from acceptance.editing import Edit
from acceptance.errors import DomainError
from incidents.models import CycleCount, Period
from incidents.services.amendments import Amendment
from incidents.services.live import end_period
from incidents.services.protocol import amend
from incidents.services.protocol_view import ProtocolView
from incidents.tablet import effects
from incidents.tablet.effects import NotYetError
from incidents.tablet.models import EFFECTIVE, Kind, Status, Tap

KINDS = {
    Period.Kind.SHIFT: (Kind.SHIFT_START, Kind.SHIFT_END),
    Period.Kind.PAUSE: (Kind.PAUSE_START, Kind.PAUSE_END),
}
# Two starts, or two ends, within this time and with nothing between them count as duplicates.
ECHO = timedelta(minutes=30)


def start(edit: Edit, tap: Tap) -> Status:
    """Start a shift or a pause. If the tap that ends it has already arrived, apply that too."""
    kind, periods = _neighbours(edit, tap)
    if _covering(periods, tap.at):
        return Status.REPEATED
    following = next((period for period in periods if period.start > tap.at), None)
    waiting = (Status.HELD, Status.REPEATED)
    ends = Tap.objects.filter(test=edit.test, status__in=waiting, at__gt=tap.at).order_by("at")
    ends = ends.filter(kind=KINDS[kind][1], machine=tap.machine_id, tablet__party=edit.actor.party)
    ending = (ends.filter(at__lte=following.start) if following else ends).first()
    if following and not ending:
        status = _start_earlier(edit, tap, kind, following)
    else:
        status = _create(edit, tap, kind, ending)
    effects.reconsider_after(tap, KINDS[kind])
    return status


def end(edit: Edit, tap: Tap) -> Status:
    """End the shift or pause that covers the tap's time. Of two end taps, the earlier one wins."""
    kind, periods = _neighbours(edit, tap)
    tap.at = min(tap.at, edit.test.period[1])
    period = _covering(periods, tap.at)
    if period is None:
        if any(one.end and tap.at - ECHO <= one.end <= tap.at for one in periods):
            return Status.REPEATED
        raise NotYetError(_("The start of this is not known. Another tablet may still send it."))
    if period.end and not _is_ended_by_tap(tap, kind, period):
        return Status.REPEATED
    pauses = []
    if kind == Period.Kind.SHIFT:
        pauses = _pauses_beyond(edit, tap)
        _clear_beyond(edit, tap, period)
    status = effects.status_of(end_period(edit, period, tap.at))
    effects.remember(tap, period, {"end": tap.at})
    _remember_pauses(edit, tap, pauses)
    effects.reconsider_after(tap, KINDS[kind])
    return status


def move_end(edit: Edit, tap: Tap, shift: Period, reason: str) -> None:
    """Move a shift's end to its tap's corrected time, with the pauses that end with it."""
    ended = pauses_ended_by(edit, tap)
    pauses = {one.pk: one for one in _pauses_beyond(edit, tap)}
    changes = []
    for pause, before in ended:
        pause.end = before["end"] and datetime.fromisoformat(before["end"])
        pauses[pause.pk] = pause
        if pause.start < tap.at:
            end = min(tap.at, pause.end or tap.at)
            changes.append(Amendment(Period, pause.pk, {"end": end}, reason=reason))
    is_later = shift.end is not None and shift.end < tap.at
    moved = Amendment(Period, shift.pk, {"end": tap.at}, reason=reason)
    # No pause may lie outside its shift, even in between.
    for change in [moved, *changes] if is_later else changes:
        amend(edit, change)
    if not is_later:
        _clear_beyond(edit, tap, shift)
        amend(edit, moved)
    tap.effect["pauses"] = []
    _remember_pauses(edit, tap, list(pauses.values()))


def pauses_ended_by(edit: Edit, tap: Tap) -> list[tuple[Period, dict[str, Any]]]:
    """List the pauses that ended with a tap's shift, each with the values that an undo restores.

    A pause whose end someone has changed since is left out.
    """
    found = []
    for noted in tap.effect.get("pauses", ()):
        pause = ProtocolView(edit.test, edit.actor.party).entry(Period, UUID(noted["id"]))
        if pause and snapshot(pause, ["end"]) == noted["after"]:
            found.append((pause, noted["before"]))
    return found


def reading(edit: Edit, tap: Tap) -> Status:
    """Log a counter reading. One taken shortly after the test's end is dated at that end."""
    if "value" not in tap.values:
        raise DomainError(_("The reading has no number."))
    last = edit.test.period[1]
    tap.at = last if last < tap.at <= last + ECHO else tap.at
    kind = CycleCount.Kind.RESTART if tap.values.get("reset") else CycleCount.Kind.READING
    values = {"kind": kind, "at": tap.at, "value": tap.values["value"]}
    return effects.create(edit, tap, CycleCount, values)


def _neighbours(edit: Edit, tap: Tap) -> tuple[Period.Kind, list[Period]]:
    kind = next(kind for kind, taps in KINDS.items() if tap.kind in taps)
    return kind, ProtocolView(edit.test, edit.actor.party).periods(kind, tap.machine_id)


def _covering(periods: list[Period], at: datetime) -> Period | None:
    return next((p for p in periods if p.start <= at and (p.end is None or at < p.end)), None)


def _is_ended_by_tap(tap: Tap, kind: Period.Kind, period: Period) -> bool:
    """Tell whether a tap set a period's end, so that an earlier tap may replace it.

    That tap is displaced as a side effect. A pause may also have been ended by its shift's end.
    """
    ends = Tap.objects.filter(test=tap.test_id, status__in=EFFECTIVE, kind=Kind.SHIFT_END)
    with_shift = kind == Period.Kind.PAUSE and ends.filter(at=period.end or tap.at).exists()
    return effects.displace(period, "end", KINDS[kind][1:]) or with_shift


def _pauses_beyond(edit: Edit, tap: Tap) -> list[Period]:
    """List the pauses that the end of a shift may end or shorten."""
    seen = ProtocolView(edit.test, edit.actor.party)
    running = [one for one in seen.running_periods() if one.kind == Period.Kind.PAUSE]
    own = seen.periods(Period.Kind.PAUSE, tap.machine_id)
    return running + [one for one in own if one.end and one.start < tap.at < one.end]


def _remember_pauses(edit: Edit, tap: Tap, earlier: list[Period]) -> None:
    """Note in the tap's effect which of these pauses it has ended."""
    seen = ProtocolView(edit.test, edit.actor.party)
    for pause in earlier:
        if (now := seen.entry(Period, pause.pk)) and now.end == tap.at:
            ends = {"before": snapshot(pause, ["end"]), "after": plain({"end": tap.at})}
            tap.effect.setdefault("pauses", []).append({"id": str(pause.pk), **ends})


def _clear_beyond(edit: Edit, tap: Tap, shift: Period) -> None:
    """Before a shift is shortened, withdraw or shorten the pauses that would lie outside it.

    The taps of a withdrawn pause are displaced, to be applied again once their shift is known.
    """
    starts, ends = KINDS[Period.Kind.PAUSE]
    for pause in ProtocolView(edit.test, edit.actor.party).periods(
        Period.Kind.PAUSE, tap.machine_id
    ):
        if (pause.end and pause.end <= tap.at) or (shift.end and shift.end <= pause.start):
            continue
        if pause.start >= tap.at and effects.displace(pause, "start", [starts]):
            effects.displace(pause, "end", [ends])
            reason = _("Its shift had ended before, as a tablet reported later.")
            amend(edit, Amendment(Period, pause.pk, withdraws=True, reason=reason))
        elif pause.end and _is_ended_by_tap(tap, Period.Kind.PAUSE, pause):
            amend(edit, Amendment(Period, pause.pk, {"end": tap.at}))


def _create(edit: Edit, tap: Tap, kind: str, ending: Tap | None) -> Status:
    period = Period()  # a new id: this tap may already have created a period, since withdrawn
    values = {"kind": kind, "start": tap.at, **({"end": ending.at} if ending else {})}
    try:
        status = effects.create(edit, tap, Period, values, period.pk)
    except DomainError as error:
        if kind == Period.Kind.PAUSE:  # the tap of its shift or its end may still arrive
            raise NotYetError(error.message) from error
        raise
    if ending:
        del tap.effect["after"]["end"]
        effects.remember(ending, period, {"end": ending.at})
        ending.status, ending.reason = status, ""
        ending.save()
    return status


def _start_earlier(edit: Edit, tap: Tap, kind: Period.Kind, following: Period) -> Status:
    # Only a held tap may move a start: a new tap's own end could be next in the queue.
    is_close = tap.status == Status.HELD and following.start - tap.at <= ECHO
    if is_close and effects.displace(following, "start", KINDS[kind][:1]):
        return effects.change(edit, tap, following, {"start": tap.at})
    if is_close:
        return Status.REPEATED
    message = _("The end of this is not known, and the next one begins on %(time)s.")
    raise NotYetError(message % {"time": local_time(following.start)})
