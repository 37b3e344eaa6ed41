"""Correcting a device's clock readings to server time. All values are milliseconds.

A device has two clocks. Its wall clock can be wrong, and can be set. Its monotonic clock cannot be
set, but restarts with each page load (a *run*) and may pause while the device sleeps. Their
difference, the *skew*, is constant until the wall clock is set or the device sleeps. A *sync* is a
measurement of the wall clock's offset from the server's.
"""

from dataclasses import dataclass

from incidents.tablet.messages import Stamp, Sync

TOLERANCE_MS = 2000
DRIFT = 1e-4  # the worst clock drift that we allow for: 9 s a day


@dataclass(frozen=True)
class Timing:
    """When a tap happened, in server time. If the device's clock `jumped`, `at` is a best guess."""

    at: int
    offset: int
    jumped: bool


def true_time(tap: Stamp, before: Sync | None, after: Sync | None, received: int) -> Timing:
    """Return a tap's server time, from the device's last sync `before` it and its latest sync.

    The clock has jumped if the candidate offsets disagree, or if the likeliest one puts the tap
    before that first sync or after it was `received`. The time is then clamped to those bounds.
    """
    syncs = [sync for sync in (before, after) if sync]
    slack = TOLERANCE_MS + sum(sync.error_ms for sync in syncs)
    slack += round(DRIFT * max(received - before.server_ms, 0)) if before else 0
    earliest = min(before.server_ms, received) if before else 0

    def fits(offset: int) -> bool:
        return earliest - slack <= tap.device_ms + offset <= received + slack

    guesses = _offsets(tap, before, after, slack)
    jumped = max(guesses) - min(guesses) > slack or not fits(guesses[0])
    if not jumped:
        offset = _between(tap, before, after) if before and after else guesses[0]
        return Timing(tap.device_ms + offset, offset, jumped=False)
    offset = next(filter(fits, guesses), guesses[0])
    return Timing(min(max(tap.device_ms + offset, earliest), received), offset, jumped=True)


def _offsets(tap: Stamp, before: Sync | None, after: Sync | None, slack: int) -> list[int]:
    """List the candidates for the clock's offset at the tap, the likeliest first."""
    syncs = [sync for sync in (before, after) if sync]
    same_run = [sync for sync in syncs if sync.run == tap.run]
    undisturbed = [s.offset_ms for s in same_run if abs(s.skew_ms - tap.skew_ms) <= TOLERANCE_MS]
    monotonic = [sync.offset_ms + sync.skew_ms - tap.skew_ms for sync in same_run]
    # Sleep only ever raises the skew, so a fall means that the wall clock was set back.
    set_back = before in same_run and before and tap.skew_ms < before.skew_ms - TOLERANCE_MS
    never_slept = len(monotonic) == 2 and abs(monotonic[0] - monotonic[1]) <= slack
    trusted = monotonic[:1] if set_back or never_slept else []
    return [*undisturbed, *trusted, *(sync.offset_ms for sync in syncs)] or [0]


def _between(tap: Stamp, before: Sync, after: Sync) -> int:
    """Interpolate the offset between two syncs, or use the more precise one if they agree."""
    better, worse = sorted((before, after), key=lambda sync: sync.error_ms)
    span = after.server_ms - before.server_ms
    if span <= 0 or abs(better.offset_ms - worse.offset_ms) <= worse.error_ms:
        return better.offset_ms
    share = (tap.device_ms + before.offset_ms - before.server_ms) / span
    return round(before.offset_ms + min(max(share, 0), 1) * (after.offset_ms - before.offset_ms))
