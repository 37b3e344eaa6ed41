"""Going on with the work in `0.1/backup.zip`, in a process that has it as its database."""

import json
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from django.conf import settings
from django.db import transaction
from django.test import Client

from acceptance.actors import Actor
from acceptance.models import AcceptanceTest
from incidents.record import full_record, supplier_record
from rams.evaluation import evaluate
from rams.reading import parse_record
from rams.results import result_json
from reports.models import Evaluation
from reports.services import decisions, freezing
from reports.verification.checking import verify
from tests.cast import at
from tests.incidents.tablet.devices import Device
from tests.replaying import differences
from tests.upgrades import more_witnesses
from tests.upgrades.released import ACCESS, with_added_keys


class PairedDevice(Device):
    """A tablet that was paired before the upgrade."""

    def __init__(self, test, name):
        self.test = test
        vars(self).update(ACCESS["tablets"][name])


def ask_api(test, part, body=None, party="user"):
    client = Client(headers={"Authorization": f"Bearer {ACCESS['api_tokens'][party]}"})
    address = f"/api/v1/tests/{test.pk}/{part}"
    response = client.post(address, body, "application/json") if body else client.get(address)
    assert response.status_code == 200, response.content
    return response.json()


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def freeze_the_decided_test():
    test = AcceptanceTest.objects.get(pk=ACCESS["decided"])
    user = Actor.of(test.installation.memberships.get(role="signatory", party="user"))
    seen = {"record": full_record(test)}
    grown = with_added_keys(seen["record"])
    with rolled_back(), mock.patch.object(decisions, "full_record", return_value=grown):
        freezing.freeze(user, test)
        seen["state_with_added_keys"] = AcceptanceTest.objects.get(pk=test.pk).state
    report = freezing.freeze(user, test)
    report.refresh_from_db()
    return seen | {
        "state": AcceptanceTest.objects.get(pk=test.pk).state,
        "facts": report.proposal.facts,
        "problems": {name: len(found) for name, found in verify(report.pdf).checks.items()},
    }


def try_more_witnesses():
    """For each step, the incidents that go and those that come."""
    test, seen = AcceptanceTest.objects.get(pk=ACCESS["running"]), {}
    before = more_witnesses.incidents(test)
    for step in more_witnesses.STEPS:
        with rolled_back():
            step(test, PairedDevice(test, "Aisle 1"))
            after = more_witnesses.incidents(test)
            assert differences(test) == []
        seen[step.__name__] = [sorted(before - after), sorted(after - before)]
    return seen


def go_on_with_the_running_test():
    test = AcceptanceTest.objects.get(pk=ACCESS["running"])
    seen = {"stored_result": result_json(Evaluation.objects.get(test=test).result)}
    Evaluation.objects.filter(test=test).delete()
    seen |= {
        "result": ask_api(test, "evaluation")["result"],
        "suppliers_result": result_json(evaluate(parse_record(supplier_record(test)))),
        "incidents": ask_api(test, "incidents")["items"],
        "record": ask_api(test, "record"),
    }
    tablet = PairedDevice(test, "Aisle 2")
    seen["board"] = tablet.board()
    (tapped,) = (one for one in seen["incidents"] if one["symptom"] == "Tapped, still open")
    tablet.log("running", "15:20", 5, incident=tapped)
    restart = {"id": "open-end", "type": "restart", "machine": "SRM-2", "stop": "open"}
    ask_api(test, "events", {"events": [restart | {"at": at("15:45", 5)}]})
    seen["differences"] = differences(test)
    return seen | {"incidents_afterwards": ask_api(test, "incidents")["items"]}


def write_what_is_seen(path):
    settings.ALLOWED_HOSTS.append("testserver")
    settings.QUITUS_TASKS = "inline"
    seen = {"decided": freeze_the_decided_test(), "witnesses": try_more_witnesses()}
    seen["running"] = go_on_with_the_running_test()
    Path(path).write_text(json.dumps(seen))
