"""The laws of docs/stops.md under a catalogue, where one machine's messages bear on another's.

Each edit sifts only a window. It must give what one pass of `rams.alarms` over everything does.
"""

import os
from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest
from django.db.models import Q

from acceptance.actors import Right
from acceptance.editing import editing
from acceptance.errors import DomainError
from incidents.models import Incident, Observation
from incidents.record import supplier_record
from incidents.services.bulk import Seen
from incidents.services.bulk_withdrawals import declare_consequences
from incidents.services.consequences import detach_message
from incidents.services.stops.reconciling import reconcile
from rams.intervals import subtract
from tests.incidents.imports.scenes import withdrawn
from tests.incidents.stops.alarms import CODES, Alarm, SiftedPlant, clock, trial
from tests.incidents.stops.test_laws import decide_something
from tests.incidents.stops.witnesses import Api, Tablet, take_all
from tests.plants import UNITS
from tests.replaying import differences

pytestmark = pytest.mark.one_database
SEEDS = range(int(os.environ.get("SEEDS", "2")))
NEVER = 10**6


def story(chance, start=0):
    """Three cascades with ties, instants and unknown codes. Now and then a message still stands."""
    alarms = {}
    for _cascade in range(3):
        start += chance.choice((40, 200, 2000))
        for _message in range(5):
            code = chance.choice(("MOTOR", "PALLET", "JAM", "JAM", "JAM", "LATE", "OIL", "X9"))
            a = start + chance.choice((0, 0, 5, 10, 30, 60))
            d = a + chance.choice((0, 20, 30, 50, 60, 90, 190, 400))
            b = chance.choice((None, (a + d) // 2))
            machine = chance.choice(list(UNITS))
            alarms[machine, code, a] = Alarm(
                machine, code, a, d if chance.random() < 0.96 else None, b
            )
    return list(alarms.values())


def begin(cast, seed):
    chance = Random(seed)
    return chance, SiftedPlant(cast, join_s=(0, 25)[seed % 2]), story(chance)


def shuffled(chance, items):
    return chance.sample(items, len(items))


def outcome(plant):
    return plant.stops(), plant.aside()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_file_and_the_api_in_any_order_give_the_same_stops(cast, seed):
    chance, plant, alarms = begin(cast, seed)
    events = [event for one in alarms for event in one.events]
    with trial():
        plant.import_file(*alarms)
        assert outcome(plant) == plant.expected(alarms)
    with trial():
        for event in sorted(events, key=lambda event: event.at):
            plant.api.post(event)
        assert outcome(plant) == plant.expected(alarms)
    events = shuffled(chance, events)
    while events:
        size = chance.choice((1, 1, 4))
        plant.api.post(*events[:size])
        del events[:size]
    assert outcome(plant) == plant.expected(alarms)


@pytest.mark.parametrize("seed", SEEDS)
def test_neither_a_withdrawn_file_nor_an_earlier_catalogue_leaves_a_trace(cast, seed):
    chance, plant, alarms = begin(cast, seed)
    limits = {"join_s": plant.catalogue.join_s}
    other = [replace(one, stops=chance.random() < 0.7, may_follow=True) for one in CODES]
    plant.agree(chance.choice((other, [])), cascade_s=5)
    plant.post(*alarms[:7])
    wrong = plant.import_file(*story(chance))
    plant.agree(CODES, **limits)
    plant.post(*alarms[7:])
    withdrawn(cast.operator, wrong)
    assert outcome(plant) == plant.expected(alarms)
    assert differences(plant.test) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_people_and_control_systems_mix_in_any_order_and_lose_no_second(cast, seed):
    chance, plant, alarms = begin(cast, seed)
    tablet, machines = Tablet(cast.user, plant.test), plant.test.machines
    steps = [(plant.import_file, alarms[:4])]
    # These restarts name no stop, so each ends all that stands on its machine.
    other = Api(cast.user, plant.test)
    steps += [(other.post, [replace(x.went, stop=None)]) for x in alarms[4:8] if x.d]
    steps += [(other.post, [x.came]) for x in alarms[4:8]]
    steps += [(plant.api.post, [event]) for x in alarms[8:] for event in x.events]
    tapped = chance.sample([one for one in alarms if one.d and one.d > one.a], 3)
    for one in tapped:
        place = machines.index(plant.units[one.machine])
        for kind, time in (("stopped", one.a + 1), ("running", one.d + 1)):
            steps.append((tablet.send, [tablet.tap(kind, clock(time), machine=place)]))
    with trial():
        for send, what in shuffled(chance, steps):
            send(*what)
        first = outcome(plant)
    for send, what in shuffled(chance, steps):
        send(*what)
    assert outcome(plant) == first

    assert not Observation.objects.filter(by_person=True).exclude(aside="").exists()
    named = {said[1:] for said in plant.aside()}
    for one in (*alarms[:4], *alarms[8:]):
        held = [(a, NEVER if d is None else d) for m, a, d in plant.spans() if m == one.machine]
        is_explained = (one.machine, one.code, one.a) in named
        assert is_explained or one.d is None or subtract([(one.a, one.d)], held) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_messages_that_another_source_repeats_change_nothing(cast, seed):
    _chance, plant, alarms = begin(cast, seed)
    plant.post(*alarms)
    before = plant.spans()
    plant.import_file(*alarms)
    assert sorted(plant.spans(), key=repr) == sorted(before, key=repr)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_suppliers_messages_count_only_once_they_are_taken(cast, seed):
    chance, plant, alarms = begin(cast, seed)
    theirs = Api(cast.supplier, plant.test)
    own = [one for one in alarms if one.machine in ("SRM-1", "CV-1")]
    plant.post(*own)
    for event in shuffled(chance, [e for one in alarms if one not in own for e in one.events]):
        theirs.post(event)
    assert outcome(plant) == plant.expected(own)
    while supplier_record(plant.test):
        take_all(cast.user, plant.test)
    assert plant.stops() == plant.expected(alarms)[0]


def decide_about_a_consequence(chance, plant, actor):
    test, incidents = plant.test, list(Incident.standing(plant.test).order_by("number"))
    followers = Observation.objects.filter(kind="stop", aside="consequence", state="taken")
    if followers and chance.random() < 0.5:
        with suppress(DomainError):  # The supplier may have asked for it already.
            detach_message(actor, test, chance.choice(list(followers.order_by("pk"))).key)
    elif len(incidents) > 1:
        root, other = chance.sample(incidents, 2)
        test.refresh_from_db()
        declare_consequences(plant.cast.user, test, Q(pk=other.pk), Seen.of(test), root)


def from_scratch(plant):
    """The outcome if all that was noted about the standing rows is forgotten and derived again."""
    with trial(), editing(plant.cast.user, plant.test, Right.LOG) as edit:
        rows = Observation.objects.filter(state__in=Observation.STANDING).select_related("machine")
        rows.update(aside="", root="", until=None, is_kept=False)
        reconcile(edit, list(rows.order_by("pk")))
        return outcome(plant)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_edit_gives_what_the_whole_history_would_whatever_people_decide(cast, seed):
    chance, plant, alarms = begin(cast, seed)
    theirs = Api(cast.supplier, plant.test)
    events = [event for one in alarms[5:] for event in one.events]
    plant.import_file(*alarms[:5])
    for event in shuffled(chance, events):
        (theirs if event.machine == "LIFT" else plant.api).post(event)
        luck = chance.random()
        if luck < 0.2:
            decide_something(chance, plant, plant.units[event.machine])
        elif luck < 0.35:
            decide_about_a_consequence(chance, plant, chance.choice((cast.user, cast.supplier)))
        elif luck < 0.5:
            take_all(cast.user, plant.test)
        if luck < 0.6:
            assert outcome(plant) == from_scratch(plant)
