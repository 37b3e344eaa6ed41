"""The supplier's observations are proposals, which ask only for what the protocol lacks."""

from uuid import uuid4

import pytest

from acceptance.actors import Right
from acceptance.editing import editing
from incidents.models import Attachment, CycleCount, Incident, Proposal
from incidents.record import supplier_record
from incidents.services import proposals, protocol
from incidents.services.attachments import attach
from tests.cast import at
from tests.incidents.imports.scenes import withdrawn
from tests.incidents.stops.witnesses import Api, Tablet, import_rows, take_all, times
from tests.incidents.tablet.devices import stored

ROWS = "E1 09:00 09:10", "E2 10:00 10:30"
TIMES = ["09:00 - - 09:10", "10:00 - - 10:30"]


def statuses():
    return sorted(Proposal.objects.values_list("status", flat=True))


def test_a_log_that_both_sides_import_counts_once_even_if_the_proposals_are_taken(cast, running):
    import_rows(cast.reviewer, running, *ROWS)
    seen = dict(Proposal.objects.values_list("pk", "version"))
    import_rows(cast.operator, running, *ROWS)
    assert (statuses(), supplier_record(running)) == (["confirms", "confirms"], None)
    proposals.accept_proposals(cast.user, running, seen)
    assert times(running) == TIMES


def test_what_only_confirms_asks_for_nothing_until_the_users_report_goes(cast, running):
    ours = import_rows(cast.operator, running, *ROWS)
    import_rows(cast.reviewer, running, *ROWS)
    assert statuses() == []
    withdrawn(cast.operator, ours)
    assert (times(running), statuses()) == ([], ["waiting", "waiting"])
    assert {one.proposed_by for one in Proposal.objects.all()} == {"Supplier Reviewer"}
    take_all(cast.user, running)
    assert times(running) == TIMES


@pytest.mark.parametrize("taken_first", [False, True])
def test_a_stop_that_the_supplier_taps_two_seconds_sooner_is_one(cast, running, taken_first):
    Tablet(cast.supplier, running, "Service").log("stopped", "08:59:58")
    if taken_first:
        take_all(cast.user, running)
    Tablet(cast.user, running).tell("09:00", "09:30")
    if not taken_first:
        assert times(running) == ["09:00 - - 09:30"]
        assert list(Proposal.objects.get().values) == ["a"]
        assert len(supplier_record(running)["incidents"]) == 1
        take_all(cast.user, running)
    assert times(running) == ["08:59:58 - - 09:30"]


def test_a_refused_stop_is_not_counted_twice_in_the_suppliers_version(cast, running):
    proposal = cast.log_incident(running, "09:00 - - 09:40", by=cast.reviewer)
    proposals.refuse_proposal(cast.user, proposal, "Too long", proposal.version)
    cast.log_incident(running, "09:00 - - 09:30")
    (theirs,) = supplier_record(running)["incidents"]
    assert (theirs["d"], statuses()) == (at("09:40").isoformat(), ["refused"])


def test_a_proposal_that_is_taken_keeps_its_author(cast, running):
    cast.log_incident(running, by=cast.reviewer)
    values = {"kind": "count", "machine": cast.machines[0], "at": at("16:00"), "value": 5}
    protocol.log_entry(cast.reviewer, running, CycleCount, values)
    take_all(cast.operator, running)
    assert {model.objects.get().logged_by for model in (Incident, CycleCount)} == {
        "Supplier Reviewer"
    }


def test_the_suppliers_undo_of_a_taken_tap_is_a_proposal_that_it_can_take_back(cast, running):
    theirs = Tablet(cast.supplier, running)
    stop, restart = theirs.tell("09:00", "09:30")
    take_all(cast.user, running)
    theirs.log("undo", target=restart)
    asked = Proposal.objects.get(status="waiting")
    assert (times(running), asked.values) == (["09:00 - - 09:30"], {"d": None})
    proposals.retract_proposal(cast.reviewer, asked, asked.version)
    assert supplier_record(running) is None
    theirs.log("undo", target=stop)
    assert Proposal.objects.get(status="waiting").withdraws
    take_all(cast.user, running)
    assert times(running) == []


def test_a_proposal_that_is_taken_back_does_not_return(cast, running):
    proposal = cast.log_incident(running, by=cast.reviewer)
    proposals.retract_proposal(cast.reviewer, proposal, proposal.version)
    cast.log_incident(running, "09:10 - - 09:20")
    assert statuses() == ["retracted"]


def test_a_standing_permission_adds_and_fills_but_moves_no_time(cast, running):
    proposals.set_standing_permission(cast.user, running, granted=True)
    api, theirs = Api(cast.supplier, running), Tablet(cast.supplier, running)
    stop = Tablet(cast.user, running).log("stopped", "09:00")
    assert stored(theirs.log("arrived", "09:05", incident=stop)).status == "applied"
    assert api.post(api.event("stop", "08:50")) == ["proposed"]
    assert times(running) == ["09:00 09:05 - -"]
    Tablet(cast.user, running).log("running", "09:30")
    api.post(api.event("restart", "09:30"))
    api.post(api.event("restart", "11:10"))
    assert api.post(api.event("stop", "11:00")) == ["logged"]
    assert times(running) == ["09:00 09:05 - 09:30", "11:00 - - 11:10"]


def test_a_second_proposal_waits_beside_the_first(cast, running):
    incident = cast.log_incident(running)
    for actor, values in (
        (cast.reviewer, {"d": at("09:25")}),
        (cast.reviewer, {"cause_found": "Bad pallet"}),
        (cast.supplier, {"d": at("09:20")}),
    ):
        protocol.change_entry(actor, incident, values, incident.version)
    assert statuses() == ["waiting"] * 3
    take_all(cast.user, running)
    assert times(running) == ["09:00 09:05 09:10 09:20"]
    assert Incident.objects.get().cause_found == "Bad pallet"


def test_a_report_beyond_the_users_correction_confirms_nothing(cast, running):
    incident = cast.log_incident(running)
    protocol.change_entry(cast.operator, incident, {"d": at("09:20")}, incident.version)
    import_rows(cast.reviewer, running, "E1 09:00 09:40")
    assert supplier_record(running)["incidents"][0]["d"] == at("09:40").isoformat()
    take_all(cast.user, running)
    assert (times(running), supplier_record(running)) == (["09:00 09:05 09:10 09:40"], None)


def test_a_report_that_spans_two_incidents_proposes_to_make_them_one(cast, running):
    Api(cast.user, running).tell("09:01", "09:10")
    cast.log_incident(running, "09:15 - - 09:29")
    theirs = Tablet(cast.supplier, running)
    theirs.tell("09:00", "09:30")
    assert (
        len(theirs.board()["test"]["incidents"]) == len(supplier_record(running)["incidents"]) == 1
    )
    assert len(times(running)) == 2
    withdrawal = Proposal.objects.get(status="waiting", withdraws=True)
    proposals.accept_proposals(cast.user, running, {withdrawal.pk: withdrawal.version})
    assert (times(running), supplier_record(running)) == (["09:00 - - 09:30"], None)


def test_a_file_on_a_proposed_stop_follows_it_into_the_users_incident(cast, running):
    proposal = cast.log_incident(running, by=cast.reviewer)
    with editing(cast.reviewer, running, Right.LOG) as edit:
        attach(edit, proposal, "alarms.txt", b"E17", uuid4())
    incident = cast.log_incident(running)
    assert Attachment.objects.get().incident_id == incident.pk


def spans(record):
    return sorted((one["a"][11:16], (one["d"] or "")[11:16]) for one in record["incidents"])


def test_an_incident_that_the_supplier_confirms_survives_a_change_of_machine(cast):
    test = cast.start_test(machines=cast.machines)
    incident = cast.log_incident(test, "09:00 - - 09:10")
    import_rows(cast.reviewer, test, ROWS[0])
    protocol.change_entry(cast.operator, incident, {"machine": cast.machines[1]}, incident.version)
    assert [one.machine for one in Incident.standing(test)] == [cast.machines[1]]
    assert Proposal.objects.get(status="waiting").values["machine"] == "SRM-1"


def test_a_proposed_correction_follows_its_incident_into_another(cast, running):
    cast.log_incident(running, "09:00 - - 09:10")
    second = cast.log_incident(running, "09:15 - - 09:30")
    protocol.change_entry(cast.reviewer, second, {"d": at("09:25")}, second.version)
    Api(cast.user, running).tell("08:59", "09:30")
    assert spans(supplier_record(running)) == [("08:59", "09:25")]
    take_all(cast.user, running)
    assert times(running) == ["08:59 - - 09:25"]


def test_a_correction_overrules_a_report_that_was_proposed_before_it(cast, running):
    incident = cast.log_incident(running, "09:00 - - 09:30")
    import_rows(cast.reviewer, running, "E1 09:00 09:40")
    protocol.change_entry(cast.reviewer, incident, {"d": at("09:35")}, incident.version)
    assert spans(supplier_record(running)) == [("09:00", "09:35")]
    take_all(cast.user, running)
    assert (times(running), statuses()) == (["09:00 - - 09:35"], ["accepted"] * 2)


def test_a_restart_that_parts_an_incident_proposes_both_parts(cast, running):
    first = Tablet(cast.user, running).log("stopped", "09:00")
    api = Api(cast.user, running)
    api.post(api.event("stop", "10:00"))
    Tablet(cast.supplier, running).log("running", "09:30", incident=first)
    assert spans(supplier_record(running)) == [("09:00", "09:30"), ("10:00", "")]
    api.post(api.event("restart", "10:20"))
    assert spans(supplier_record(running)) == [("09:00", "09:30"), ("10:00", "10:20")]
    restart = Proposal.objects.get(is_new=False)
    proposals.accept_proposals(cast.user, running, {restart.pk: restart.version})
    assert (times(running), statuses()) == (
        ["09:00 - - 09:30", "10:00 - - 10:20"],
        ["accepted"] * 2,
    )


def test_a_standing_permission_does_not_let_the_supplier_split_an_incident(cast, running):
    proposals.set_standing_permission(cast.user, running, granted=True)
    ours, theirs = Tablet(cast.user, running), Tablet(cast.supplier, running)
    first, second = ours.log("stopped", "09:00"), theirs.log("stopped", "09:01")
    theirs.log("keep_apart", incident=first, other=second)
    assert (times(running), statuses()) == (["09:00 - - -"], ["waiting"])


def test_a_restart_that_the_supplier_disowns_counts_until_the_user_agrees(cast, running):
    theirs = Tablet(cast.supplier, running)
    _stop, restart = theirs.tell("09:00", "09:05")
    take_all(cast.user, running)
    cast.log_incident(running, "09:20 - - 09:30")
    theirs.log("undo", target=restart)
    Tablet(cast.user, running).log("arrived", "11:00")
    assert times(running) == ["09:00 - - 09:05", "09:20 - - 09:30"]
