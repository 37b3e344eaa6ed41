"""A stop that several sources report counts once, and an undo loses nothing."""

from itertools import permutations
from unittest import mock

import pytest

from incidents.imports.withdrawal import effect_of
from incidents.models import Incident
from incidents.services.stop_doubts import overlapping_pairs
from incidents.tablet import stops
from reports.services.evaluations import recompute
from tests.cast import at
from tests.incidents.imports.scenes import HEAD, counts, imported, standing, withdrawn
from tests.incidents.stops.witnesses import Api, Tablet, import_rows, times
from tests.incidents.tablet.devices import stored


@pytest.fixture
def one(cast, running):
    return Tablet(cast.user, running, "Aisle 1")


@pytest.fixture
def two(cast, running):
    return Tablet(cast.user, running, "Aisle 2")


def worst(test):
    return recompute(test.pk).result.machines[0].worst


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize("api_first", [False, True])
def test_the_control_system_adds_its_times_to_a_persons_stop(cast, typed, api_first):
    test = cast.start_test()
    cast.log_period(test, "06:00", "22:00")
    steps = [
        (lambda: cast.log_incident(test, "07:00 07:30 07:35 07:50"))
        if typed
        else (
            lambda: Tablet(cast.user, test).tell(
                "07:00", "07:50", arrived="07:30", repairing="07:35"
            )
        ),
        lambda: Api(cast.user, test).tell("06:59:50", "07:49:55", code="E17"),
    ]
    for step in reversed(steps) if api_first else steps:
        step()
    assert times(test) == ["06:59:50 07:30 07:35 07:50"]
    assert (Incident.objects.get().code, Incident.objects.get().differing) == ("E17", "")
    assert (worst(test).faulty_cycles, worst(test).downtime_supplier_s) == (1, 20 * 60)
    assert recompute(test.pk).verdict == "accepted"


def test_a_row_stands_as_long_as_either_file_does(cast, running):
    def days(*numbers):
        return HEAD + "".join(f"SRM-1,7,2026-03-0{n} 09:00,2026-03-0{n} 09:10,\n" for n in numbers)

    first = imported(cast.operator, running, days(2, 3))
    second = imported(cast.operator, running, days(3, 4))
    assert counts(second) == {"known": 1, "new": 1}
    shared = cast.agree(Incident.objects.get(a=at("09:00", 3)))
    effect = effect_of(first)
    assert ([one.a for one in effect.gone], effect.unchanged) == ([at("09:00", 2)], 1)
    withdrawn(cast.operator, first)
    left = Incident.standing(running).order_by("a")
    assert [(one.a.day, one.agreement) for one in left] == [(3, "agreed"), (4, "unstated")]
    assert left[0] == shared
    withdrawn(cast.operator, second)
    assert standing(running) == []


@pytest.mark.parametrize(
    ("fold", "expected"),
    [(False, ["10:00 10:10", "10:08 12:30"]), (True, ["10:00 12:30"])],
)
@pytest.mark.parametrize("matching", ["", "take"])
def test_a_files_second_alarm_does_not_move_the_first(cast, running, fold, matching, expected):
    Api(cast.user, running).tell("10:00", "10:10", code="E17")
    rows = "E17 10:00 10:10", "E18 10:08 12:30"
    import_rows(cast.operator, running, *rows, fold=fold, matching=matching)
    assert standing(running) == expected
    assert worst(running).downtime_s == 150 * 60
    assert Incident.objects.earliest("a").code == "E17"


def test_the_second_tablets_report_outlasts_the_firsts_undo_and_can_be_moved(running, one, two):
    first, second = one.log("stopped", "09:00"), two.log("stopped", "09:00:40")
    one.log("merge", incident=first, other=second)
    one.log("undo", target=first)
    assert times(running) == ["09:00:40 - - -"]
    assert stored(two.log("correct", target=second, ago_s=120)).status == "applied"
    two.log("running", "09:30", incident=first)
    assert times(running) == ["08:58:40 - - 09:30"]
    assert Incident.objects.get().number == 1


@pytest.mark.parametrize("mistaken_by_the_reporter", [False, True])
def test_an_undone_restart_gives_way_to_the_other_tablets(
    running, one, two, mistaken_by_the_reporter
):
    stop = (one if mistaken_by_the_reporter else two).log("stopped", "09:00")
    slip = one.log("running", "09:10", incident=stop)
    two.log("running", "09:30", incident=stop)
    assert times(running) == ["09:00 - - 09:10"]
    assert Incident.objects.get().differing == "d"
    one.log("undo", target=slip)
    assert times(running) == ["09:00 - - 09:30"]
    assert Incident.objects.get().differing == ""


def test_a_stop_moved_onto_anothers_joins_it_and_comes_back_with_its_number(running, one, two):
    one.tell("09:00", "09:10")
    stop, _running = two.tell("09:11", "09:20")
    two.log("correct", target=stop, ago_s=120)
    assert times(running) == ["09:00 - - 09:20"]
    assert Incident.objects.get(number=2).withdrawn_reason == "The same stop as #1 SRM-1."
    two.log("correct", target=stop, ago_s=0)
    assert times(running) == ["09:00 - - 09:10", "09:11 - - 09:20"]
    assert sorted(Incident.standing(running).values_list("number", flat=True)) == [1, 2]


def test_a_stop_moved_onto_ones_own_is_a_doubt_until_it_is_merged(running, one):
    first, _running = one.tell("09:00", "09:10")
    second, _running = one.tell("09:11", "09:20")
    one.log("correct", target=second, ago_s=120)
    assert times(running) == ["09:00 - - 09:10", "09:09 - - 09:20"]
    assert [[stop["id"] for stop in pair] for pair in one.board()["test"]["twins"]] == [
        [first["id"], second["id"]]
    ]
    one.log("merge", incident=first, other=second)
    assert (times(running), overlapping_pairs(running, 5)) == (["09:00 - - 09:20"], [])


def test_two_tablets_texts_both_stay_and_each_can_change_its_own(running, one, two):
    stop = one.log("stopped", "09:00")
    one.log("details", "09:01", incident=stop, symptom="Fork stuck")
    later = two.log("details", "09:02", incident=stop, symptom="Pallet askew")
    assert Incident.objects.get().symptom == "Fork stuck\nPallet askew"
    one.log("details", "09:03", incident=stop, symptom="Fork bent\nPallet askew")
    assert Incident.objects.get().symptom == "Fork bent\nPallet askew"
    one.log("details", "09:04", incident=stop, symptom="Fork bent")
    two.log("undo", target=later)
    assert Incident.objects.get().symptom == "Fork bent"


@pytest.mark.parametrize("stop_was_sent", [False, True])
def test_the_taps_on_an_undone_stop_wait_for_nothing(running, one, stop_was_sent):
    stop = one.tap("stopped", "09:00")
    later = [one.tap("arrived", "09:05", incident=stop), one.tap("details", incident=stop)]
    if stop_was_sent:
        one.send(stop, *later)
    one.send(stop, *later, one.tap("undo", target=stop))
    assert (times(running), one.board()["attention"]) == ([], [])
    assert stored(later[0]).status == "undone"


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_two_stops_that_both_sources_report_stay_two_however_close(cast, running, one, order):
    api = Api(cast.user, running)
    steps = [
        lambda: one.tell("09:00:20", "09:01:10"),
        lambda: one.tell("09:01:20", "09:05"),
        lambda: api.tell("09:00", "09:00:50") + api.tell("09:01", "09:04:50"),
    ]
    for place in order:
        steps[place]()
    assert times(running) == ["09:00 - - 09:01:10", "09:01 - - 09:05"]


def test_a_tap_waits_again_when_its_stop_is_withdrawn_with_its_file(cast, running, one):
    batch = import_rows(cast.operator, running, "E1 09:00 09:30")
    arrival = one.log("arrived", "09:05")
    withdrawn(cast.operator, batch)
    assert stored(arrival).status == "held"
    cast.log_incident(running, "09:01 - - 09:30")
    assert (times(running), stored(arrival).status) == (["09:01 09:05 - 09:30"], "applied")


def test_a_repetition_keeps_the_agreement_and_a_longer_report_lapses_it(cast, running):
    incident = cast.agree(cast.log_incident(running))
    Api(cast.user, running).tell("09:00:05", "09:29")
    incident.refresh_from_db()
    assert incident.agreement == "agreed"
    import_rows(cast.operator, running, "E1 08:59:50 09:29")
    incident.refresh_from_db()
    assert (incident.agreement, incident.a) == ("unstated", at("08:59:50"))


def test_a_backlog_touches_no_later_incident(cast, running, one):
    later = cast.agree(cast.log_incident(running, "11:00 - - 11:30"))
    stop = one.tap("stopped", "09:00")
    described = one.tap("details", "09:02", incident=stop, symptom="Fork")
    one.send(stop, described, one.tap("running", "09:10", incident=stop))
    assert times(running) == ["09:00 - - 09:10", "11:00 - - 11:30"]
    assert Incident.objects.filter(pk=later.pk, version=later.version).exists()


def test_a_fault_in_one_tap_of_a_backlog_costs_no_other(running, one):
    taps = [one.tap("stopped", "09:00"), one.tap("faulty_cycle", "08:00")]
    with mock.patch.object(stops, "report_all", side_effect=KeyError):
        one.send(*taps)
    assert times(running) == ["08:00 08:00 08:00 08:00", "09:00 - - -"]


def test_an_incident_keeps_its_number_when_an_earlier_stop_parts_from_it(cast, running, one, two):
    founder = one.log("stopped", "14:00")
    two.tell("14:00:30", "14:10")
    one.log("undo", target=founder)
    api = Api(cast.user, running)
    api.post(api.event("stop", "09:00"))
    api.post(api.event("restart", "09:05"))
    assert times(running) == ["09:00 - - 09:05", "14:00:30 - - 14:10"]
    assert Incident.objects.get(number=1).a == at("14:00:30")
