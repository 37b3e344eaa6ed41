"""What a person can say about a file, where the file does not say it itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Final

from rams.messages import gettext_noop


class Subject(StrEnum):
    """What the rows of a file are."""

    INCIDENTS = "incidents"
    PERIODS = "periods"
    CYCLES = "cycles"


MOMENTS: Final = ("a", "b", "c", "d")
TIME_KEYS: Final = (*MOMENTS, "time")
DETAILS: Final = ("cause_found", "action", "category", "component", "not_restored", "faulty_cycles")
KEYS: Final = {
    Subject.INCIDENTS: (
        *("machine", "date", *MOMENTS, "duration", "description", "code", "time", "state"),
        *(*DETAILS, "zone", "alarm"),
    ),
    # B and C are the start and the end of a pause that stands in its shift's row.
    Subject.PERIODS: ("machine", "date", *MOMENTS, "duration", "kind", "description", "zone"),
    Subject.CYCLES: ("machine", "date", "a", "value", "kind", "zone"),
}
LABELS: Final = {
    "machine": gettext_noop("Machine"),
    "date": gettext_noop("Date"),
    "a": gettext_noop("Start"),
    "b": gettext_noop("Staff arrived (B)"),
    "c": gettext_noop("Repair started (C)"),
    "d": gettext_noop("End"),
    "duration": gettext_noop("Duration"),
    "description": gettext_noop("Description"),
    "code": gettext_noop("Fault code"),
    "time": gettext_noop("Time of coming or going"),
    "state": gettext_noop("State"),
    "alarm": gettext_noop("Id that pairs came and went"),
    "cause_found": gettext_noop("Cause found"),
    "action": gettext_noop("Action taken"),
    "category": gettext_noop("Kind of cause"),
    "component": gettext_noop("Component"),
    "not_restored": gettext_noop("Not restored"),
    "faulty_cycles": gettext_noop("Faulty cycles"),
    "zone": gettext_noop("Time zone"),
    "kind": gettext_noop("Kind"),
    "value": gettext_noop("Value"),
}
UNITS: Final = {"s": 1, "min": 60, "h": 3600}
ORDERS: Final = ("dmy", "mdy", "ymd")


@dataclass(frozen=True)
class Options:
    """Everything is optional: what is left out is found in the file, or asked for."""

    subject: Subject = Subject.INCIDENTS
    timezone: str = ""
    # The zone that holds if neither a person nor a title of the file names one.
    usual_timezone: str = "UTC"
    # A header, or DAY+CLOCK, for each key. An empty text says that there is no such column.
    columns: Mapping[str, str] = field(default_factory=dict)
    duration_unit: str = ""
    dates: str = ""
    # The order of an earlier file of this kind, which yields to any evidence in this one.
    usual_dates: str = ""
    only: Sequence[Sequence[str]] = ()
    without: Sequence[Sequence[str]] = ()
    until_next: bool = False
    fill_down: bool = False
    # What a value of the state column means: "came", "went" or "neither".
    states: Mapping[str, str] = field(default_factory=dict)
    # Which of a `Problem`'s choices is meant, by its place; under "" for all others.
    repeated: Mapping[str, int] = field(default_factory=dict)
    sheets: Sequence[str] = ()
    encoding: str = ""
    # The first and the last day, in ISO 8601, around which dates with no year lie.
    period: Sequence[str] = ()
