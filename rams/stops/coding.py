"""What the agreed catalogue says about a stop: its labels, and whose cause it is."""

from collections.abc import Mapping, Sequence
from typing import Any, Final

from rams.catalogue import Catalogue
from rams.stops.observations import DECISIONS, MOMENTS, TOLERANCE_S, Kind, Observation

_COUNTED: Final = frozenset({*MOMENTS, "moved", "not_restored", "faulty_cycles"})


def labelled(facts: Mapping[str, Any], catalogue: Catalogue, machine: str) -> Mapping[str, Any]:
    """Return a stop's facts with its code's text, kind of cause and component where it has none."""
    code = catalogue.find(facts["code"], machine)
    if code is None:
        return facts
    labels = {"symptom": code.text, "category": code.category, "component": code.component}
    return {**facts, **{name: text for name, text in labels.items() if not facts[name]}}


def agreed_cause(
    observations: Sequence[Observation],
    facts: Mapping[str, Any],
    catalogue: Catalogue,
    machine: str,
) -> str:
    """Return the party whose cause a stop is by the catalogue, or "" if people must agree it.

    The catalogue speaks for both sides, so it goes only by what a control system said. What a
    person logs or corrects can end its agreement, but can neither make one nor stretch one.
    """
    messages = [one for one in observations if one.kind is Kind.STOP and not one.by_person]
    coded = [
        (one.at, catalogue.entry(code, machine))
        for one in messages
        if (code := one.values.get("code"))
    ]
    if not coded or not _is_as_reported(observations, messages, facts):
        return ""
    _at, first = min(coded, key=lambda pair: (pair[0], pair[1].may_follow, pair[1].code))
    named = {catalogue.entry(one.values.get("code", ""), machine).cause for one in observations}
    is_clear = named - {""} == {catalogue.entry(facts["code"], machine).cause}
    return first.cause if is_clear and first.stops else ""


def _is_as_reported(
    observations: Sequence[Observation], messages: Sequence[Observation], facts: Mapping[str, Any]
) -> bool:
    """Whether the stop has ended, and has the extent that the control systems gave it."""
    if facts["d"] is None or any(map(_changes_what_counts, observations)):
        return False
    ends = [d for one in observations if not one.by_person and (d := one.moment("d")) is not None]
    return (
        bool(ends)
        and abs(facts["d"] - max(ends)) <= TOLERANCE_S
        and abs(facts["a"] - min(one.at for one in messages)) <= TOLERANCE_S
        and facts["faulty_cycles"] <= max(one.values.get("faulty_cycles", 1) for one in messages)
    )


def _changes_what_counts(one: Observation) -> bool:
    if one.kind is Kind.CORRECTION:
        return not _COUNTED.isdisjoint(one.values)
    return one.kind in DECISIONS
