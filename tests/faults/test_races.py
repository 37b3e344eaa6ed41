"""Two people at the same instant: on SQLite, and on two web processes with two workers."""

import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace
from urllib.parse import urljoin

import pytest
from lxml import html

from rams.history import first_break
from tests import scene, servers
from tests.cast import PASSWORD
from tests.faults.race_scenes import ROUNDS
from tests.faults.stream import client, send, tap

pytestmark = pytest.mark.servers


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def stage(request, tmp_path_factory):
    data, variables = tmp_path_factory.mktemp("data"), {}
    with ExitStack() as stack:
        start = stack.enter_context
        if request.param == "postgresql":
            variables = {
                "DATABASE_URL": start(servers.postgresql()).url,
                "REDIS_URL": start(servers.redis()).url,
            }
        stage = scene.prepare(data, module="tests.faults.race_scenes", **variables)
        stage.urls = [start(servers.serve(data, **variables)).url] * 2
        if variables:
            stage.urls[1] = start(servers.serve(data, **variables)).url
            for _ in range(2):
                start(servers.worker(data, **variables))
        yield stage


def filled_in(stage, server, person, page, action="", **typed):
    """Open a page and fill in the form that posts to `action`. Returns what sends it."""
    session, address = client(), stage.urls[server] + page
    session.cookies.set(*stage.cookies[person].split("="))
    document = html.fromstring(session.get(address).text, base_url=address)
    targets = {
        (button.get("formaction") or form.get("action") or ""): form
        for form in document.xpath("//main//form")
        for button in form.xpath(".//button")
    }
    target = min((target for target in targets if action in target), key=len)
    fields = dict(targets[target].form_values()) | typed
    return lambda: session.post(urljoin(address, target), fields, allow_redirects=False).status_code


def race(first, second, turn):
    """Start both together, with a lead that changes sides from turn to turn."""
    together, lead = threading.Barrier(2), (turn - ROUNDS / 2) * 0.01

    def run(call, delay):
        together.wait()
        time.sleep(max(delay, 0))
        return call()

    with ThreadPoolExecutor() as pool:
        return list(pool.map(run, (first, second), (lead, -lead)))


def record_of(stage, test):
    record = scene.read(stage.urls[0], SimpleNamespace(**vars(stage) | {"test": test}), "record")
    assert first_break(test, record["history"]) is None
    return record


def test_of_two_edits_one_wins_and_the_other_is_told(stage):
    for turn, incident in enumerate(stage.incidents[:ROUNDS]):
        page, people = f"/tests/{stage.test}/protocol/incident/{incident}/", ("user", "operator")
        edits = (
            filled_in(stage, n, person, page, symptom=person) for n, person in enumerate(people)
        )
        statuses = race(*edits, turn)
        assert sorted(statuses) == [200, 302]
        assert (
            record_of(stage, stage.test)["incidents"][turn]["symptom"]
            == people[statuses.index(302)]
        )


def test_one_form_sent_to_two_servers_at_once_is_carried_out_once(stage):
    page = f"/installations/{stage.installation}/tokens/"
    for turn in range(ROUNDS):
        typed = {"name": f"Raced {turn}", "role": "operator", "submission": f"page {turn}"}
        sends = (filled_in(stage, n, "user", page, **typed) for n in range(2))
        assert sorted(race(*sends, turn)) == [200, 302]
    listed = servers.fetch(stage.urls[0] + page, Cookie=stage.cookies["user"]).read().decode()
    rows = [row.text_content() for row in html.fromstring(listed).xpath("//tbody/tr")]
    assert sum("Raced" in row for row in rows) == ROUNDS


def test_no_agreement_outlives_an_edit_that_it_did_not_see(stage):
    for turn, incident in enumerate(stage.incidents[ROUNDS:]):
        agree = filled_in(
            stage, 0, "supplier", f"/tests/{stage.test}/incidents/{incident}/", "agree/"
        )
        edit = filled_in(
            stage,
            1,
            "operator",
            f"/tests/{stage.test}/protocol/incident/{incident}/",
            faulty_cycles="2",
        )
        race(agree, edit, turn)
        stored = record_of(stage, stage.test)["incidents"][ROUNDS + turn]
        assert (stored["faulty_cycles"], len(stored["positions"])) in ((1, 2), (2, 0))


def test_an_entry_is_in_before_a_freeze_or_kept_as_late(stage):
    for turn, test in enumerate(stage.to_freeze):
        late = tap(stage, "faulty_cycle", stage.machines[0], stage.during_ms) | {"test": test}
        freeze = filled_in(stage, 0, "user", f"/tests/{test}/report/", "freeze/")
        assert race(freeze, lambda late=late: send(client(), stage.urls[1], stage, late), turn)[1]
        record = record_of(stage, test)
        page = servers.fetch(
            f"{stage.urls[0]}/tests/{test}/taps/", Cookie=stage.cookies["supplier"]
        )
        outcome = ("report" in record, b"Received late" in page.read(), len(record["incidents"]))
        assert outcome in ((True, True, 0), (False, False, 1))


def test_two_signatures_at_once_are_both_valid(stage, tmp_path):
    for turn, test in enumerate(stage.to_sign):
        page, people = f"/tests/{test}/report/1/", ("user", "supplier")
        signing = (
            filled_in(stage, n, one, f"{page}sign/", password=PASSWORD)
            for n, one in enumerate(people)
        )
        assert race(*signing, ROUNDS / 2 + turn) == [302, 302]
        pdf = servers.fetch(f"{stage.urls[0]}{page}pdf/", Cookie=stage.cookies["user"])
        (tmp_path / "report.pdf").write_bytes(pdf.read())
        verified = servers.run_quitus("verify", tmp_path / "report.pdf", "--json")
        assert verified.returncode == 0, json.loads(verified.stdout)
        assert record_of(stage, test)["history"][-1]["action"] == "test.signed"
