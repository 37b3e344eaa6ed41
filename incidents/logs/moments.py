"""From one row's stamps to its instants, across midnight and a change of the clocks."""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import Final

from acceptance.tables.lengths import Length
from incidents.logs.results import CellError, Moments
from incidents.logs.zones import DAY, Zone
from rams.display import duration
from rams.messages import Message, gettext_noop

# A day, the seconds since its midnight, a zone, and whether the day is only that of the row.
Wall = tuple[int, int, Zone, bool]

_REPEATED: Final = gettext_noop(
    "The clocks went back that night, so %(clock)s came twice. Say which is meant."
)
_LONG_NIGHT: Final = 12 * 3600


def resolve(
    walls: Sequence[Wall | None], names: Sequence[str], length: Length | None, answer: int | None
) -> tuple[Moments, Message | None]:
    """Return the row's instants, and what is odd about them. The first wall is never missing."""
    options, rolled = _roll_over(walls, names, length)
    readings = [moments for moments in product(*options) if _in_order(moments)]
    if not readings:
        raise _out_of_order(options, names)
    if len(readings) > 1 and length:
        readings = [one for one in readings if disagreement(one, length) is None] or readings
    if len(readings) > 1 and answer is None:
        twice = next(w for w, some in zip(walls, options, strict=True) if w and len(some) > 1)
        error = CellError(_REPEATED, clock=_clock(twice[1]))
        error.choices = tuple(readings)
        raise error
    moments = readings[min(answer or 0, len(readings) - 1)]
    given = [moment for moment in moments if moment is not None]
    odd = disagreement(moments, length) if length else None
    if rolled and not length and given[-1] - given[0] > _LONG_NIGHT:
        text = gettext_noop("“%(header)s” was taken for the next day, which makes %(length)s.")
        odd = Message(text, {"header": rolled, "length": duration(given[-1] - given[0])})
    return moments, odd


def disagreement(moments: Moments, length: Length) -> Message | None:
    """Say so if a duration is further from the end less the start than rounding explains."""
    start, end = moments[0], moments[-1]
    if start is None or end is None:
        return None
    rounding = max(length[1], 1 if start % 60 or end % 60 else 60)
    if abs(end - start - length[0]) <= rounding:
        return None
    text = gettext_noop("The duration is %(stated)s, but the times, which count, give %(length)s.")
    return Message(text, {"stated": duration(length[0]), "length": duration(end - start)})


def _roll_over(
    walls: Sequence[Wall | None], names: Sequence[str], length: Length | None
) -> tuple[list[Moments], str]:
    """Each moment's possible instants, and the header of the first that moved to the next day."""
    options: list[Moments] = []
    rolled, start, floor = "", None, None
    for wall, name in zip(walls, names, strict=True):
        if wall is None:
            options.append((None,))
            continue
        day, seconds, zone, loose = wall
        local = day * DAY + seconds
        while loose and floor is not None and _lies_before(zone, local, floor):
            local, rolled = local + DAY, rolled or name
        if loose and start is not None and length and len(options) == len(walls) - 1:
            local += _days_short(_near(zone, local)[0] - start, length)
        instants = zone.instants(local)
        if not instants:
            text = gettext_noop("%(clock)s does not exist that day: the clocks went forward.")
            raise CellError(text, clock=_clock(seconds))
        options.append(instants)
        floor = instants[0]
        start = floor if start is None else start
    given = [wall for wall in walls if wall]
    if rolled and not length and given[-1][3] and given[-1][1] >= given[0][1]:
        # The end follows the start on the same day, so a time between them is mistyped.
        text = gettext_noop("“%(header)s” is out of order with the row’s other times.")
        raise CellError(text, header=rolled)
    return options, rolled


def _lies_before(zone: Zone, local: int, instant: int) -> bool:
    """Whether every reading of a wall time is earlier. One that is skipped goes by the clock."""
    if readings := zone.instants(local):
        return max(readings) < instant
    return local < zone.wall(instant)


def _near(zone: Zone, local: int) -> tuple[int, ...]:
    return zone.instants(local) or zone.instants(local + 7200) or (local,)


def _days_short(measured: int, length: Length) -> int:
    """The whole days by which an end with no date of its own falls short of the duration."""
    days = round((length[0] - measured) / DAY)
    fits = abs(measured + days * DAY - length[0]) <= max(length[1], 60)
    return days * DAY if days > 0 and fits else 0


def _in_order(moments: Moments) -> bool:
    given = [moment for moment in moments if moment is not None]
    return given == sorted(given)


def _out_of_order(options: list[Moments], names: Sequence[str]) -> CellError:
    given = [(some[0] or 0, name) for some, name in zip(options, names, strict=True) if some[0]]
    early, late = next((x[1], y[1]) for x, y in pairwise(given) if y[0] < x[0])
    return CellError(gettext_noop("“%(late)s” lies before “%(early)s”."), late=late, early=early)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}"
