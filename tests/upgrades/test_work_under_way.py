"""Work that was under way in release 0.1 goes on after the upgrade."""

import json

import pytest

from reports.facts import VERSIONS, only_facts
from tests import servers
from tests.rams.test_cases import only_keys_of
from tests.upgrades.released import DECIDED, FOLDER, RUNNING

pytestmark = pytest.mark.servers

GO_ON = "from tests.upgrades import upgraded; upgraded.write_what_is_seen(%r)"


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgrade")
    data, answers = folder / "data", folder / "seen.json"
    restored = servers.run_quitus("restore", FOLDER / "backup.zip", "--data-dir", data)
    assert restored.returncode == 0, restored.stderr
    servers.shell(GO_ON % str(answers), data)
    return json.loads(answers.read_text())


def test_an_agreed_decision_can_be_frozen_even_if_the_record_has_gained_keys(seen):
    decided = seen["decided"]
    assert (decided["state"], decided["state_with_added_keys"]) == ("frozen", "frozen")
    assert decided["facts"] == DECIDED["facts"]
    assert (decided["problems"]["history"], decided["problems"]["figures"]) == (0, 0)


def test_work_that_began_under_the_release_follows_from_its_history(seen):
    assert (seen["decided"]["problems"]["replay"], seen["running"]["differences"]) == (0, [])


def test_the_newest_digest_covers_every_key_of_the_record(seen):
    """For a new key, add a version to `reports.facts`, or take it out here if it is no fact."""
    record = seen["decided"]["record"]
    facts = record | {"test": {k: v for k, v in record["test"].items() if k != "revision"}}
    assert only_facts(record, [*VERSIONS.values()][-1]) == facts


@pytest.mark.parametrize("part", RUNNING)
def test_a_running_test_is_as_the_release_had_it(seen, part):
    assert only_keys_of(RUNNING[part], seen["running"][part]) == RUNNING[part]


def test_the_evaluation_that_the_release_stored_can_be_read(seen):
    assert only_keys_of(RUNNING["result"], seen["running"]["stored_result"]) == RUNNING["result"]


def test_a_tablet_still_shows_the_undecided_pair_and_the_held_tap(seen):
    board = seen["running"]["board"]
    symptoms = {one["id"]: one["symptom"] for one in RUNNING["incidents"]}
    assert [[symptoms[one["id"]] for one in pair] for pair in board["test"]["twins"]] == [
        ["Undecided, first report", "Undecided, second report"]
    ]
    assert [tap["status"] for tap in board["attention"]] == ["held"]


def test_a_tablet_and_the_api_end_the_stops_that_were_open(seen):
    before, after = (seen["running"][key] for key in ("incidents", "incidents_afterwards"))
    assert {one["symptom"]: one["d"] for one in after if one not in before} == {
        "Tapped, still open": "2026-03-05T14:20:00Z",
        "API, awaits its restart": "2026-03-05T14:45:00Z",
    }


TAKEN_CORRECTION = "#14 11:00 - 11:20 unstated", "#14 11:00 - 11:15 unstated"
GONE_AND_COME = {
    "every_stop_is_told_again": ([], []),
    "an_old_import_is_withdrawn": (["#1 09:00 - 09:20 agreed", "#2 09:30 - 09:34 unstated"], []),
    "an_old_import_is_withdrawn_after_a_later_export": (
        ["#2 09:30 - 09:34 unstated"],
        ["#18 15:00 - 15:05 unstated"],
    ),
    "an_old_import_that_changed_times_is_withdrawn": (
        ["#3 11:00 11:03 11:10 unstated"],
        ["#3 11:01 11:03 11:12 unstated"],
    ),
    "the_user_logs_what_was_proposed_and_takes_all": (
        [TAKEN_CORRECTION[0]],
        [TAKEN_CORRECTION[1], "#18 14:00 - 14:08 unstated", "#19 14:00 - 14:06 unstated"],
    ),
    "the_suppliers_old_import_is_withdrawn_and_the_rest_taken": (
        [TAKEN_CORRECTION[0]],
        [TAKEN_CORRECTION[1], "#18 14:00 - 14:08 unstated"],
    ),
    "an_old_tap_is_undone": (["#17 15:00 15:05 - unstated"], ["#17 15:00 - - unstated"]),
}


@pytest.mark.parametrize("step", GONE_AND_COME)
def test_stored_incidents_and_proposals_meet_new_witnesses(seen, step):
    assert tuple(seen["witnesses"][step]) == GONE_AND_COME[step]
