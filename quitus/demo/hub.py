"""A made-up hub of 129 units under a weighted contract, with a fortnight of its messages."""

from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from importlib.resources import files
from typing import Any

from django.db.models import F, Q
from django.utils import timezone

from acceptance.actors import Right
from acceptance.code_table.reading import read_codes
from acceptance.editing import editing
from acceptance.element_table.reading import read_elements
from acceptance.models import AcceptanceTest, Account, Machine
from acceptance.services import elements, lifecycle
from incidents.logs.options import Options
from incidents.logs.reading import open_tables, read_log
from incidents.logs.results import Line
from incidents.models import Category, Incident
from incidents.pattern import Shift
from incidents.services import bulk, shift_plans
from incidents.services.stops.observing import observe
from incidents.services.stops.sources import stop_observation
from quitus.demo.people import Stage, set_stage
from quitus.demo.script import Script
from rams.alarms import Burst, sift
from rams.catalogue import Catalogue

FILES = files("quitus.demo") / "hub_files"
LOGGED_FROM = date(2026, 3, 2)  # The Monday on which the file of messages begins.
SHIFTS = [Shift(range(5), (time(6), time(14))), Shift(range(5), (time(14), time(22)))]
CONTRACT = {
    "availability": "0.98",
    "basis": "weighted",
    "simultaneous": "summed",
    "user_downtime": "available",
    "micro_stop_s": 60,
    "supplier_may_own_t1": True,
    "response_cap_s": 600,
    "penalty": {
        "step": "0.001",
        "rate": "0.002",
        "cap": "0.05",
        "contract_value": "4200000",
        "currency": "EUR",
    },
}
# The kind of cause of each code, from which clause 3.3 gives the owner that codes.csv names.
CATEGORIES = {
    "E101": Category.MECHANICAL,
    "E102": Category.ELECTRICAL,
    "E111": Category.BAD_LOAD,
    "E120": Category.OPERATING_ERROR,
    "F201": Category.MECHANICAL,
    "F202": Category.ELECTRICAL,
    "F210": Category.BAD_LOAD,
    "F212": Category.OPERATING_ERROR,
    "H301": Category.SENSOR,
    "W401": Category.CONTROL,
    "W410": Category.WRONG_DATA,
}


def set_hub(people: dict[str, Account]) -> Stage:
    """Create the installation from its table of elements."""
    stage = set_stage(people, "Logistics hub (made up)", [])
    elements.import_elements(stage.user, read_elements((FILES / "elements.csv").read_bytes()).rows)
    return replace(stage, machines=list(stage.installation.machines.all()))


def play_fortnight(stage: Stage) -> AcceptanceTest:
    """Log, agree and close the last two full weeks."""
    today, units = timezone.localdate(), stage.machines
    script = Script.begin(stage, "Hub acceptance", today - timedelta(today.weekday(), weeks=2))
    script.agree_terms(
        replace(
            script.draft(12, 160, units, **CONTRACT),
            elements=[unit for unit in units if unit.element],
            weights={unit: unit.weight for unit in units},
        )
    )
    plan = shift_plans.PlanDraft(SHIFTS, since=shift_plans.Since.TEST_START)
    proposed = shift_plans.propose_plan(stage.user, script.test, plan, 0)
    shift_plans.agree_plan(stage.supplier, script.test, proposed.pk)
    _log_stops(script)
    for signatory in (stage.user, stage.supplier):
        script.test.refresh_from_db()
        bulk.agree_to_many(signatory, script.test, Q(), bulk.Seen.of(script.test), without_b=True)
    lifecycle.close_test(stage.user, script.test)
    script.test.refresh_from_db()
    return script.test


def hub_stops(areas: dict[str, str]) -> list[Burst[Line]]:
    """Read the messages, with their clock times taken as UTC, and make stops of them."""
    options = Options(columns={"b": "Quittiert"})
    log = read_log(open_tables((FILES / "messages.csv").read_bytes(), options), options)
    catalogue = Catalogue(read_codes((FILES / "codes.csv").read_bytes()).rows)
    return sift(log.lines, catalogue, areas).stops


def _log_stops(script: Script) -> None:
    units = {unit.number: unit for unit in script.stage.machines}
    stops = hub_stops({number: unit.area for number, unit in units.items()})
    operator = script.stage.operator
    incidents = [Incident(test=script.test, **_values(script, units, stop)) for stop in stops]
    with editing(operator, script.test, Right.LOG) as edit:
        observe(edit, [stop_observation(operator, incident) for incident in incidents])
    # As if each had been logged at its time, so that no check finds it late.
    Incident.objects.filter(test=script.test).update(logged_at=F("d"))


def _values(script: Script, units: dict[str, Machine], stop: Burst[Line]) -> dict[str, Any]:
    def moved(seconds: int | None) -> datetime | None:
        if seconds is None:
            return None
        logged = datetime.fromtimestamp(seconds, UTC)
        return script.at((logged.date() - LOGGED_FROM).days, logged.time().isoformat())

    first = stop.alarms[0]
    return {
        "machine": units[first.machine],
        "a": moved(first.a),
        "b": moved(first.b),
        "d": moved(stop.d),
        "code": first.code,
        "symptom": first.description,
        "category": CATEGORIES[first.code],
    }
