"""The positions that the catalogue of fault codes takes for both sides.

They are derived with an incident's facts, and so follow every change. A person's position is
never replaced, and once one has lapsed, the catalogue leaves the incident to the people.
"""

from typing import Any, Final

from django.utils import timezone

from acceptance.models import Party
from incidents.models import Agreement, Incident
from incidents.services.positions import Position, position_for_cause
from incidents.services.stops.identity import Derived
from incidents.services.stops.window import Window
from rams.stops.coding import agreed_cause

_AWAITS: Final = {Party.USER: Agreement.AWAITS_USER, Party.SUPPLIER: Agreement.AWAITS_SUPPLIER}


def position_fields(window: Window, derived: Derived) -> dict[str, Any]:
    """Return the fields of a stop's incident that the catalogue sets or takes back."""
    earlier = window.incidents.get(derived.incident_id)
    if window.catalogue is None and not (earlier and earlier.sides_by_catalogue):
        return {}
    position = _position(window, derived)
    if earlier and _was_in_peoples_hands(earlier):
        return _taken_back(earlier, position)
    if any(_was_in_peoples_hands(window.incidents[key]) for key in derived.absorbed):
        return _for_both(None) | {"lapsed_at": timezone.now()}
    return _for_both(position)


def _position(window: Window, derived: Derived) -> Position | None:
    if window.catalogue is None:
        return None
    stop = derived.stop
    cause = agreed_cause(stop.observations, stop.facts, window.catalogue, window.machine.number)
    return position_for_cause(cause, window.terms) if cause else None


def _was_in_peoples_hands(incident: Incident) -> bool:
    return incident.has_stated_position or incident.lapsed_at is not None


def _for_both(position: Position | None) -> dict[str, Any]:
    agreement = Agreement.AGREED if position else Agreement.UNSTATED
    return {**_of(Party.USER, position), **_of(Party.SUPPLIER, position), "agreement": agreement}


def _taken_back(incident: Incident, position: Position | None) -> dict[str, Any]:
    """A side that left its position to the catalogue has none once that says something else."""
    for side in incident.sides_by_catalogue:
        if incident.position(side) != position:
            return _of(side, None) | {"agreement": _AWAITS[side]}
    return {}


def _of(side: Party, position: Position | None) -> dict[str, Any]:
    return {f"{side}_position": position, f"{side}_by_catalogue": position is not None}
