"""Corrections, joins and splits lie on top of what the sources say."""

from dataclasses import replace
from uuid import uuid4

import pytest

from acceptance.errors import ConflictError, DomainError, ForbiddenError
from incidents.models import Incident, Observation
from incidents.services import live, protocol, stop_doubts
from tests.cast import at
from tests.incidents.imports.scenes import withdrawn
from tests.incidents.stops.witnesses import Api, Tablet, import_rows, times
from tests.incidents.tablet.devices import stored


def correct(cast, reason="", **values):
    incident = Incident.objects.filter(withdrawn_at=None).earliest("a")
    return protocol.change_entry(cast.operator, incident, values, incident.version, reason)


def test_a_correction_outlasts_later_sources_and_says_what_it_left_out(cast, running):
    Tablet(cast.user, running).tell("09:00", "09:30")
    corrected = correct(cast, "Tapped late", d=at("09:20"))
    assert (corrected.differing, corrected.left_out) == (
        "",
        [
            {
                "source": "Aisle 1",
                "from": "2026-03-02T08:20:00+00:00",
                "to": "2026-03-02T08:30:00+00:00",
                "corrected_by": "User Operator",
                "reason": "Tapped late",
            }
        ],
    )
    Api(cast.user, running).tell("08:59:50", "09:29")
    assert times(running) == ["08:59:50 - - 09:20"]
    assert stop_doubts.in_doubt(running).get().differing == "d"


@pytest.mark.parametrize("chosen", ["09:30", "09:40"])
def test_taking_either_time_settles_the_doubt(cast, running, chosen):
    cast.log_incident(running)
    Api(cast.user, running).tell("09:00", "09:40")
    incident = stop_doubts.in_doubt(running).get()
    with pytest.raises(ForbiddenError):
        stop_doubts.take_time(cast.reviewer, incident, "d", at(chosen), incident.version)
    with pytest.raises(ConflictError):
        stop_doubts.take_time(cast.operator, incident, "d", at(chosen), incident.version - 1)
    stop_doubts.take_time(cast.operator, incident, "d", at(chosen), incident.version)
    assert times(running) == [f"09:00 09:05 09:10 {chosen}"]
    assert not stop_doubts.in_doubt(running).exists()


def test_a_stop_that_was_moved_is_matched_where_it_is_now(cast):
    test = cast.start_test(machines=cast.machines)
    api = Api(cast.user, test)
    api.tell("14:00", "14:31")
    typed = cast.log_incident(test, "09:00 - - 09:30", machine=cast.machines[1])
    values = {"machine": cast.machines[0], "a": at("14:01"), "d": at("14:30")}
    protocol.change_entry(cast.operator, typed, values, typed.version)
    api.tell("09:00", "09:30")
    assert times(test) == ["09:00 - - 09:30", "14:01 - - 14:30"]
    assert {one.machine for one in Incident.standing(test)} == {cast.machines[0]}


def test_an_erased_moment_stays_erased_until_somebody_logs_it_again(cast, running):
    tablet = Tablet(cast.user, running)
    stop, *_others = tablet.tell("09:00", "09:30", arrived="09:05")
    correct(cast, b=None, d=None)
    assert times(running) == ["09:00 - - -"]
    tablet.log("arrived", "09:40", incident=stop)
    tablet.log("running", "10:00", incident=stop)
    assert times(running) == ["09:00 09:40 - 10:00"]


def test_a_machine_that_was_not_restored_runs_again_only_on_a_persons_word(cast, running):
    Tablet(cast.user, running).log("stopped", "09:00")
    correct(cast, not_restored=True)
    Api(cast.user, running).tell("10:00", "10:05")
    assert (times(running), Incident.objects.get().not_restored) == (["09:00 - - -"], True)
    Tablet(cast.user, running).log("running", "11:00")
    assert (times(running), Incident.objects.get().not_restored) == (["09:00 - - 11:00"], False)


def test_a_split_and_a_join_undo_each_other_and_last_while_their_reports_stand(cast, running):
    incident = cast.log_incident(running, "09:00 - - 09:10")
    batch = import_rows(cast.operator, running, "E1 09:08 09:30")
    row = Observation.objects.get(source=batch.source)
    incident.refresh_from_db()
    with pytest.raises(DomainError, match="not one of several"):
        stop_doubts.split_off(cast.operator, incident, [str(uuid4())], incident.version)
    stop_doubts.split_off(cast.operator, incident, [row.key], incident.version)
    Api(cast.user, running).tell("09:09", "09:29")
    assert times(running) == ["09:00 - - 09:10", "09:08 - - 09:30"]
    assert not stop_doubts.in_doubt(running).exists()
    stop_doubts.join_incidents(cast.operator, *Incident.standing(running).order_by("a"), None)
    assert times(running) == ["09:00 - - 09:30"]
    withdrawn(cast.operator, batch)
    assert times(running) == ["09:00 - - 09:29"]


def test_a_join_of_a_corrected_incident_cuts_neither_short(cast, running):
    cast.log_incident(running, "09:00 - - 09:12", symptom="Fork")
    first = correct(cast, d=at("09:10"), symptom="Fork bent")
    second = cast.log_incident(running, "09:15 - - 09:30", symptom="Hoist")
    stop_doubts.join_incidents(cast.operator, first, second, first.version)
    assert times(running) == ["09:00 - - 09:30"]
    assert Incident.standing(running).get().symptom == "Fork bent\nHoist"


def test_a_withdrawn_incident_takes_its_reports_along_but_no_later_ones(cast, running):
    cast.log_incident(running)
    Api(cast.user, running).tell("09:00", "09:30")
    incident = Incident.objects.get()
    gone = protocol.withdraw_entry(cast.operator, incident, "A trial run", incident.version)
    assert (times(running), gone.withdrawn_reason) == ([], "A trial run")
    import_rows(cast.operator, running, "E1 09:10 09:40")
    assert times(running) == ["09:10 - - 09:40"]


def test_an_entry_that_joined_another_is_not_logged_again_when_it_is_resent(cast, running):
    Api(cast.user, running).tell("09:00", "09:30")
    key, values = uuid4(), {"machine": cast.machines[0], "a": at("09:01"), "d": at("09:29")}
    for _time in range(2):
        logged = protocol.log_entry(cast.operator, running, Incident, values, entry_id=key)
        assert logged == Incident.objects.get()
    assert Observation.objects.filter(key=str(key)).count() == 1


def test_two_people_at_their_desks_report_one_stop_and_each_only_once(cast):
    test = cast.start_test(ends_at=at("00:00").replace(year=2099))
    first = live.stop_now(cast.operator, test, cast.machines[0])
    assert live.stop_now(cast.user, test, cast.machines[0]) == first
    with pytest.raises(ConflictError):
        live.stop_now(cast.user, test, cast.machines[0])
    first.refresh_from_db()
    assert live.stamp_now(cast.user, first, "b", first.version).b is not None


@pytest.mark.parametrize("how", ["withdraw", "split", "undo"])
def test_a_join_that_ends_leaves_a_corrected_incident_as_it_was(cast, running, how):
    cast.log_incident(running, "09:00 - - 09:12")
    first, tablet = correct(cast, d=at("09:10")), Tablet(cast.user, running)
    batch = import_rows(cast.operator, running, "E1 09:15 09:30")
    second = Incident.objects.latest("a")
    merge = tablet.log("merge", incident=str(first.pk), other=str(second.pk))
    assert times(running) == ["09:00 - - 09:30"]
    if how == "withdraw":
        withdrawn(cast.operator, batch)
        assert times(running) == ["09:00 - - 09:10"]
        import_rows(cast.operator, running, "E1 09:15 09:30")
    elif how == "split":
        first.refresh_from_db()
        stop_doubts.split_off(cast.operator, first, [str(second.pk)], first.version)
    else:
        tablet.log("undo", target=merge)
    assert times(running) == ["09:00 - - 09:10", "09:15 - - 09:30"]


def test_taps_follow_a_stop_that_was_moved_to_another_machine(cast):
    test = cast.start_test(machines=cast.machines)
    tablet = Tablet(cast.user, test)
    stop = tablet.log("stopped", "09:00")
    moved = correct(cast, machine=cast.machines[1])
    tablet.log("correct", target=stop, ago_s=120)
    tablet.log("running", "09:30", incident=stop)
    assert times(test) == ["08:58 - - 09:30"]
    assert list(Incident.objects.values_list("pk", "machine")) == [(moved.pk, moved.machine_id)]


def test_a_restart_follows_its_moved_stop_but_cannot_name_another_machines(cast):
    test = cast.start_test(machines=cast.machines)
    api = Api(cast.user, test)
    stop = api.event("stop", "09:00")
    api.post(stop)
    assert api.post(replace(api.event("restart", "09:20", stop), machine="SRM-2")) == ["refused"]
    correct(cast, machine=cast.machines[1])
    api.post(api.event("restart", "09:30", stop))
    assert times(test) == ["09:00 - - 09:30"]


def test_a_report_that_came_after_the_other_tablets_b_can_be_moved(cast, running):
    Tablet(cast.user, running).tell("09:00", None, arrived="09:05")
    late = Tablet(cast.user, running, "Aisle 2")
    moved = late.log("correct", target=late.log("stopped", "09:10"), ago_s=120)
    assert (stored(moved).status, times(running)) == ("applied", ["09:00 09:05 - -"])
