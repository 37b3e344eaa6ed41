"""Write `tests/upgrades/0.1`: work that was under way in release 0.1. Everything in it is made up.

This is written for that release's code and test helpers, so it runs only in a checkout of 7e7203c:

    PYTHONPATH=. python PATH/TO/make_0_1.py FOLDER

| file | holds |
|---|---|
| `backup.zip` | one installation with the tests "Decided" and "Running" |
| `decided.json` | the record of "Decided", and the digest that its agreed decision was made on |
| `running.json` | the API's answers about "Running", and its result as the supplier has it |
| `access.json` | the tests' ids, and the secrets of the tablets and the API tokens |

Each incident of "Running" says in its symptom how it came about.
"""

import json
import sys
import tempfile
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from unittest import mock

from tests import scene

DATA = tempfile.TemporaryDirectory()
scene.open_data(DATA.name)

# ruff: noqa: E402 - models can be imported only once Django is set up
from django.conf import settings
from django.test import Client
from django.utils import timezone

from acceptance.services import lifecycle
from incidents.feed.tokens import issue_token
from incidents.models import CycleCount, CycleTime, Incident, Note, Period
from incidents.record import full_record, supplier_record
from incidents.services import proposals, protocol
from quitus.backups.archives import write_backup
from rams.evaluation import evaluate
from rams.reading import parse_record
from rams.results import result_json
from tests.cast import ALL_USER, TECHNICAL, at, make_cast
from tests.incidents.imports.scenes import imported, log_text, withdrawn
from tests.incidents.tablet.devices import Device, stored
from tests.reports.scenes import settle

ALL_TERMS = {
    "reliability": "0.99",
    "cycle_time_s": "144",
    "cycle_time_tolerance": "0.05",
    "throughput_per_h": "24",
    "compensation_limit": "0.02",
    "minimum_operating_s": 3600,
    "minimum_cycles": 10,
    "micro_stop_s": 20,
    "assumed_t1_s": 60,
    "supplier_may_own_t1": True,
    "basis": "observed",
}


def decided(cast):
    """A test with an agreed decision, whose record has every key that the release can write."""
    first, second = cast.machines
    shared = {"kind": "shared", "of": ["SRM-1", "SRM-2"], "weights": ["1", "2"]}
    draft = replace(
        cast.draft(ends_at=timezone.now() + timedelta(days=7), **ALL_TERMS),
        machines={first: {"availability": "0.97"}, second: {}},
        correction_factors={first: Decimal("0.9")},
        structure={"kind": "k_of_n", "k": 1, "of": [shared]},
    )
    test = cast.agree_terms(lifecycle.create_test(cast.user, "Decided"), draft)
    cast.log_period(test)
    cast.log_period(test, "12:00", "12:30", kind="pause", machine=first)
    span = {"from": at("09:12"), "to": at("09:20"), "owner": "excluded"}
    cast.agree(cast.log_incident(test, symptom="Fork stuck"), TECHNICAL | {"spans": [span]})
    gone = cast.log_incident(test, "10:00 - - 10:01")
    protocol.withdraw_entry(cast.operator, gone, "Logged twice", gone.version)
    contested = cast.state(cast.user, cast.log_incident(test, "11:00 11:01 11:02 11:04"))
    contested = cast.state(cast.supplier, contested, ALL_USER, "A broken pallet")

    stop = {name: at(f"14:0{minute}") for minute, name in enumerate("abcd")}
    texts = dict.fromkeys(("symptom", "cause_found", "action", "component", "code"), "Made up")
    counted = {"category": "sensor", "not_restored": False, "faulty_cycles": 2}
    note = {"machine": first, "start": at("13:00"), "end": at("13:05"), "text": "No loads"}
    for machine in cast.machines:
        for model, values in [
            (CycleCount, {"kind": "count", "at": at("16:00"), "value": 200}),
            (CycleTime, {"at": at("10:00"), "seconds": "133"}),
        ]:
            protocol.log_entry(cast.operator, test, model, {"machine": machine, **values})
    protocol.log_entry(cast.operator, test, Note, note)
    for model, values in [
        (Incident, {"machine": second, **stop, **texts, **counted}),
        (Period, {"kind": "maintenance", **note}),
        (CycleCount, {"kind": "count", "machine": first, "at": at("15:00"), "value": 5}),
        (CycleTime, {"machine": first, "at": at("11:00"), "seconds": "130"}),
    ]:
        protocol.log_entry(cast.reviewer, test, model, values)
    protocol.change_entry(cast.reviewer, contested, {"d": at("11:03")}, contested.version, "PLC")
    for proposal in test.proposals.all():
        proposals.refuse_proposal(cast.user, proposal, "Not in our log", proposal.version)

    motion = lifecycle.make_motion(cast.user, test, "close_early", "Enough hours were run")
    lifecycle.agree_motion(cast.supplier, motion)
    test.refresh_from_db()
    digest = settle(cast, test).facts
    test.refresh_from_db()
    return test, {"facts": digest, "record": full_record(test)}


def report(tablet, clock, day, symptom, machine=0):
    stop = tablet.log("stopped", clock, day, machine)
    tablet.log("details", clock, day, machine, incident=stop, symptom=symptom)
    return stop


def imports(cast, test, one):
    """2 March."""
    rows = ("SRM-1 1 09:00 09:10 Folded", "SRM-1 2 09:05 09:20 rows", "SRM-2 3 09:30 09:34 Row")
    imported(cast.operator, test, log_text(*rows), fold=True)
    tapped = report(one, "11:01", 2, "Tapped, then timed by a file")
    one.log("arrived", "11:03", incident=tapped)
    one.log("running", "11:12", incident=tapped)
    imported(
        cast.operator, test, log_text("SRM-1 4 11:00 11:10 Hoist"), matching="take", fold=False
    )
    wrong = imported(cast.operator, test, log_text("SRM-2 5 13:00 13:30 Withdrawn import"))
    withdrawn(cast.operator, wrong)
    imported(cast.reviewer, test, log_text("SRM-2 6 14:00 14:06 Supplier's import"))


def taps(one, two, theirs):
    """3 March."""
    assert stored(two.log("running", "08:20", 3, machine=1)).status == "held"
    for hour, name, decision in [(9, "Merged", "merge"), (10, "Kept apart", "keep_apart")]:
        first = report(one, f"{hour:02}:00", 3, f"{name}, first report")
        second = report(two, f"{hour:02}:01", 3, f"{name}, second report")
        one.log("arrived", f"{hour:02}:06", 3, incident=first)
        two.log("arrived", f"{hour:02}:05", 3, incident=second)
        one.log("running", f"{hour:02}:20", 3, incident=first)
        two.log("running", f"{hour:02}:22", 3, incident=second)
        one.log(decision, f"{hour:02}:25", 3, incident=first, other=second)
    for tablet, minute, place in [(one, 0, "first"), (two, 1, "second")]:
        stop = report(tablet, f"11:0{minute}", 3, f"Undecided, {place} report")
        tablet.log("running", f"11:1{minute}", 3, incident=stop)
    one.log("undo", "13:01", 3, target=one.log("stopped", "13:00", 3))
    stop = report(theirs, "14:00", 3, "Supplier's tablet")
    theirs.log("running", "14:08", 3, incident=stop)


def typed(cast, test):
    """4 March."""
    cast.agree(cast.log_incident(test, day=4, symptom="Typed and agreed"))
    contested = cast.log_incident(test, "10:00 10:02 10:04 10:15", 4, symptom="Typed, contested")
    cast.state(cast.user, contested)
    cast.state(cast.supplier, contested, ALL_USER, "A broken pallet")
    wrong = cast.log_incident(test, "11:00 - - 11:20", 4, symptom="Typed, correction proposed")
    protocol.change_entry(cast.reviewer, wrong, {"d": at("11:15", 4)}, wrong.version, "PLC")
    cast.agree(Incident.objects.get(test=test, code="1"))
    cast.agree(Incident.standing(test).get(symptom__startswith="Merged"))
    cast.log_cycles(test, 700, day=4)


def last_day(test, one, api):
    """5 March, which ends with both machines standing."""
    events = [
        {"id": "closed", "type": "stop", "at": at("09:00", 5), "symptom": "API, closed"},
        {"id": "closed-end", "type": "restart", "at": at("09:12", 5)},
        {"id": "open", "type": "stop", "at": at("15:30", 5), "symptom": "API, awaits its restart"},
    ]
    body = {"events": [event | {"machine": "SRM-2"} for event in events]}
    answer = api.post(f"/api/v1/tests/{test.pk}/events", body, "application/json").json()
    assert [result["status"] for result in answer["results"]] == ["logged"] * 3, answer
    one.log("arrived", "15:05", 5, incident=report(one, "15:00", 5, "Tapped, still open"))


def running(cast):
    """A running test whose incidents came by every way in."""
    test = cast.start_test("Running", machines=cast.machines)
    for day in range(2, 6):
        cast.log_period(test, day=day)
    tablets, tokens = {}, {}
    for name, actor in {"Aisle 1": cast.user, "Aisle 2": cast.user, "Van": cast.supplier}.items():
        secret = f"made-up-secret-of-{name.lower().replace(' ', '-')}".ljust(43, "0")
        with mock.patch("secrets.token_urlsafe", return_value=secret):
            tablets[name] = Device(actor, test, name)
    for actor in (cast.user, cast.supplier):
        with mock.patch("secrets.token_urlsafe", return_value=f"made-up-secret-of-{actor.party}"):
            tokens[actor.party] = issue_token(actor, "PLC", "operator")[1]
    api = Client(headers={"Authorization": f"Bearer {tokens['user']}"})
    one, two, theirs = tablets.values()
    imports(cast, test, one)
    taps(one, two, theirs)
    typed(cast, test)
    last_day(test, one, api)

    parts = ("evaluation", "incidents", "record")
    answers = {part: api.get(f"/api/v1/tests/{test.pk}/{part}").json() for part in parts}
    del answers["record"]["history"]  # The hash chain guards it.
    kept = {
        "result": answers["evaluation"]["result"],
        "suppliers_result": result_json(evaluate(parse_record(supplier_record(test)))),
        "incidents": answers["incidents"]["items"],
        "record": answers["record"],
    }
    devices = {
        name: {"party": tablet.party, "id": tablet.id, "token": tablet.token}
        for name, tablet in tablets.items()
    }
    return test, kept, {"tablets": devices, "api_tokens": tokens}


if __name__ == "__main__":
    settings.ALLOWED_HOSTS.append("testserver")
    settings.QUITUS_TASKS = "inline"
    folder, people = Path(sys.argv[1]), make_cast()
    decided_test, decision = decided(people)
    running_test, answers, secrets = running(people)
    access = {"decided": str(decided_test.pk), "running": str(running_test.pk), **secrets}
    for name, content in {"decided": decision, "running": answers, "access": access}.items():
        (folder / f"{name}.json").write_text(json.dumps(content, indent=1) + "\n")
    write_backup(folder / "backup.zip")
