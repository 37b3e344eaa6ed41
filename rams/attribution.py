"""An incident's phases, and who may own them (clause 3.3)."""

from collections.abc import Iterator
from typing import Final

from rams.intervals import Interval
from rams.messages import Message, gettext_noop
from rams.record import (
    SUPPLIER,
    USER,
    Attribution,
    Incident,
    Positions,
    RecordError,
    Span,
    Terms,
)

Bounds = tuple[int, int, int, int]
"""A, B, C and D, or as much of them as an incident holds."""

PHASES: Final = ("t1", "t2", "t3")
NEVER: Final = 10**12
"""Stands for a moment that has not come: later than any time that a record can hold."""

_ALL_USER = Attribution(USER, USER, USER, USER)
_TECHNICAL = Attribution(SUPPLIER, USER, SUPPLIER, SUPPLIER)
_ALL_SUPPLIER = Attribution(SUPPLIER, SUPPLIER, SUPPLIER, SUPPLIER)

_USER_CAUSE = gettext_noop(
    "When the cause is the user's, none of the time can be the supplier's (clause 3.3)."
)
_WAITING = gettext_noop(
    "Waiting for staff (t1) cannot be the supplier's time (clause 3.3), "
    "unless the terms say that the supplier staffs the site."
)


def moments(incident: Incident, terms: Terms) -> tuple[int, int, int, int]:
    """A, B, C and D: assumed where not recorded, NEVER where they have not happened."""
    a, b, c, d = incident.a, incident.b, incident.c, incident.d
    end = NEVER if d is None else d
    if b is None:
        if c is None and incident.is_open:
            return a, NEVER, NEVER, NEVER
        b = min(a + terms.assumed_t1_s, end if c is None else c)
    if c is None:
        c = NEVER if incident.is_open else b
    return a, b, c, end


def phases(
    incident: Incident, terms: Terms, until: int = NEVER
) -> tuple[Interval, Interval, Interval]:
    """t1, t2 and t3. A phase that has not ended runs to `until`; one not begun is empty."""
    resolved = moments(incident, terms)
    last = max(until, *(moment for moment in resolved if moment != NEVER))
    a, b, c, d = (min(moment, last) for moment in resolved)
    return (a, b), (b, c), (c, d)


def proposed_attribution(cause: str, terms: Terms) -> Attribution:
    """What clause 3.3 suggests for a cause owned by `user` or `supplier`."""
    if cause == USER:
        return _ALL_USER
    return _ALL_SUPPLIER if terms.supplier_may_own_t1 else _TECHNICAL


def claims(positions: Positions, terms: Terms) -> tuple[Attribution, Attribution]:
    """Return the user's and the supplier's position.

    A party that has stated none is presumed to claim what is best for itself.
    """
    user, supplier = positions
    return user or proposed_attribution(SUPPLIER, terms), supplier or _ALL_USER


def is_agreed(positions: Positions) -> bool:
    """Whether both have stated the very same attribution. `rams.breakdown` has the whole rule."""
    user, supplier = positions
    return user is not None and (user is supplier or user == supplier)


def within(bounds: Bounds, start: int, end: int = NEVER) -> Bounds:
    """The part of each phase that lies between two moments."""
    a, b, c, d = bounds
    return (
        start if a < start else min(a, end),
        start if b < start else min(b, end),
        start if c < start else min(c, end),
        start if d < start else min(d, end),
    )


def stretches(attribution: Attribution, bounds: Bounds) -> Iterator[tuple[int, int, str, str]]:
    """Cut the time between four moments into (start, end, phase, owner), in order of time."""
    spans = sorted(attribution.spans, key=_extent)
    owners = (attribution.t1, attribution.t2, attribution.t3)
    for phase, owner, begin, end in zip(PHASES, owners, bounds, bounds[1:], strict=False):
        start = begin
        for span in spans:
            low, high = max(span.start, start), min(span.end, end)
            if low < high:
                if start < low:
                    yield start, low, phase, owner
                yield low, high, phase, span.owner
                start = high
        if start < end:
            yield start, end, phase, owner


def check_attribution(attribution: Attribution, incident: Incident, terms: Terms) -> None:
    """Raise a RecordError, placed at the field, if the attribution breaks a rule."""
    _check_owners(attribution, terms)
    if attribution.spans:
        _check_spans(attribution, incident, terms)


def _check_owners(attribution: Attribution, terms: Terms) -> None:
    if attribution.cause == USER:
        for phase in PHASES:
            if getattr(attribution, phase) == SUPPLIER:
                raise RecordError(phase, Message(_USER_CAUSE))
    if attribution.t1 == SUPPLIER and not terms.supplier_may_own_t1:
        raise RecordError("t1", Message(_WAITING))


def _check_spans(attribution: Attribution, incident: Incident, terms: Terms) -> None:
    a, b, _, d = moments(incident, terms)
    reach = a
    for span in sorted(attribution.spans, key=_extent):
        problem = None
        if span.end < span.start:
            problem = gettext_noop("A span cannot end before it begins.")
        elif span.start < a or span.end > d:
            problem = gettext_noop("A span must lie between the stop (A) and the restart (D).")
        elif span.start == span.end:
            continue
        elif span.start < reach:
            problem = gettext_noop("Two spans overlap, but a second can have only one owner.")
        elif span.owner == SUPPLIER and attribution.cause == USER:
            problem = _USER_CAUSE
        elif span.owner == SUPPLIER and span.start < b and not terms.supplier_may_own_t1:
            problem = _WAITING
        if problem:
            raise RecordError("spans", Message(problem))
        reach = span.end


def _extent(span: Span) -> Interval:
    return span.start, span.end
