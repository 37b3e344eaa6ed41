"""The laws of docs/stops.md through the real ways in: tablets, the desk, files and the API.

Each machine of one test gets the same seeded story, told in another way.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from random import Random
from uuid import uuid4

import pytest

from acceptance.services.installations import add_machines
from incidents.models import Incident, Observation
from incidents.record import supplier_record
from incidents.services import protocol, stop_doubts
from incidents.services.stops.sources import as_said, field_values
from rams.intervals import subtract
from rams.stops.derivation import derive
from tests.cast import at
from tests.incidents.imports.scenes import imported, log_text, withdrawn
from tests.incidents.stops.witnesses import Api, Tablet, take_all
from tests.replaying import differences

SEEDS = range(4)
FACTS = (*"abcd", "faulty_cycles")


def clock(seconds):
    return f"{at('08:00') + timedelta(seconds=seconds):%H:%M:%S}"


@dataclass(eq=False)
class Message:
    """A tap, an event, a typed entry or a file. `stop` is the message that opened its stop."""

    source: str
    kind: str
    times: list[tuple[int, int | None]]
    stop: "Message | None" = None
    ids: dict = field(default_factory=dict)

    def id_on(self, machine):
        return self.ids.setdefault(machine.pk, str(uuid4()))


def story(chance):
    """Five stops, some close together, each seen by up to three sources, not always to its end."""
    messages, rows, end = [], [], 0
    for _ in range(5):
        start = end + chance.choice((40, 100, 900, 3000))
        end = start + chance.choice((60, 300, 1200))
        for source in chance.sample(("T1", "T2", "desk", "api", "file"), chance.randint(1, 3)):
            a, d = start + chance.randint(-19, 19), end + chance.randint(-19, 19)
            d = d if chance.random() < 0.85 else None
            if source == "file":
                rows.append((a, d))
            elif source == "desk":
                messages.append(Message(source, "whole", [(a, d)]))
            else:
                stop = Message(source, "stop", [(a, d)])
                later = [("arrived", a + 20)] * chance.randint(0, 1) + [("end", d)] * bool(d)
                messages += [stop, *(Message(source, k, [(t, t)], stop) for k, t in later)]
    exports = rows[: len(rows) // 2 + 1], rows[len(rows) // 2 :]  # which share a row
    return messages + [Message("file", "rows", some) for some in exports if some]


class Plant:
    def __init__(self, cast, side=None):
        more = add_machines(cast.user, ["SRM-3"], {})
        self.cast, self.machines = cast, [*cast.machines, *more]
        self.test = cast.start_test(machines=self.machines)
        side = side or cast.user
        self.tablets = {"T1": Tablet(cast.user, self.test), "T2": Tablet(side, self.test)}
        self.api = Api(side, self.test)
        self.sent = {}

    def send(self, machine, message):
        (a, d), key = message.times[0], message.id_on(machine)
        if message.source in self.tablets:
            kind = {"stop": "stopped", "end": "running"}.get(message.kind, message.kind)
            named = {"incident": message.stop.id_on(machine)} if message.stop else {}
            tablet, place = self.tablets[message.source], self.machines.index(machine)
            sent = tablet.tap(kind, clock(a), machine=place, **named) | {"id": key}
            tablet.send(sent)
        elif message.source == "api":
            event = self.api.event({"end": "restart"}.get(message.kind, message.kind), clock(a))
            sent = self.api.post(replace(event, key=key, machine=machine.number))
        elif message.source == "desk":
            clocks = f"{clock(a)} - - {clock(d) if d else '-'}"
            sent = self.cast.log_incident(self.test, clocks, machine=machine)
        else:
            rows = [f"{machine} E{a} {clock(a)} {clock(d) if d else '-'}" for a, d in message.times]
            text = log_text(*rows) + "\n" * len(self.sent)
            sent = imported(self.cast.operator, self.test, text)
        self.sent[machine.pk, message] = sent

    def take_back(self, machine, message):
        sent = self.sent[machine.pk, message]
        if message.source == "file":
            withdrawn(self.cast.operator, sent)
        else:
            self.tablets[message.source].log("undo", target=sent)

    def incidents(self, machine):
        return Incident.standing(self.test).filter(machine=machine).order_by("a", "d")

    def facts(self, machine):
        return list(self.incidents(machine).values_list(*FACTS))

    def facts_from_scratch(self, machine):
        rows = Observation.objects.filter(machine=machine, state__in=Observation.IN_PROTOCOL)
        stops = derive([as_said(row) for row in rows.order_by("pk")])
        return {tuple(field_values(stop.facts)[name] for name in FACTS) for stop in stops}


def some_to_take_back(chance, messages):
    possible = [one for one in messages if one.source in ("T1", "T2", "file")]
    return chance.sample(possible, len(possible) // 3 + 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_neither_the_order_nor_what_was_withdrawn_leaves_a_trace(cast, seed):
    chance, plant = Random(seed), Plant(cast)
    messages = story(chance)
    gone = some_to_take_back(chance, messages)
    kept = [one for one in messages if one not in gone]
    in_order, shuffled, with_undos = plant.machines
    for message in kept:
        plant.send(in_order, message)
    for message in chance.sample(kept, len(kept)):
        plant.send(shuffled, message)
    # The second time that a message comes up, it is taken back.
    for message in chance.sample(messages + gone, len(messages + gone)):
        is_sent = (with_undos.pk, message) in plant.sent
        (plant.take_back if is_sent else plant.send)(with_undos, message)
    assert plant.facts(in_order)
    assert plant.facts(shuffled) == plant.facts(in_order)
    assert plant.facts(with_undos) == plant.facts(in_order)
    assert differences(plant.test) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_a_repetition_changes_no_figure_and_no_second_is_lost_unsaid(cast, seed):
    chance, plant = Random(seed), Plant(cast)
    machine, messages = plant.machines[0], story(chance)
    for message in chance.sample(messages, len(messages)):
        plant.send(machine, message)
    before = [(a, d, cycles) for a, _b, _c, d, cycles in plant.facts(machine)]
    zero = at("08:00")
    ends = [((a - zero).seconds, (d - zero).seconds) for a, d, _cycles in before if d]
    Api(cast.user, plant.test).tell(*map(clock, chance.choice(ends)))
    a, d = chance.choice(ends)
    Tablet(cast.user, plant.test).tell(clock(a + 1), clock(d - 1))
    plant.send(machine, Message("file", "rows", [(a + 2, d) for a, d in ends]))
    assert [(a, d, cycles) for a, _b, _c, d, cycles in plant.facts(machine)] == before

    reported = [(a, d) for one in messages for a, d in one.times if d]
    held = [((a - zero).seconds, (d - zero).seconds if d else 10**6) for a, d, _cycles in before]
    for incident in plant.incidents(machine):
        parts = [
            [datetime.fromisoformat(one[end]) for end in ("from", "to")]
            for one in incident.left_out
        ]
        held += [((start - zero).seconds, (end - zero).seconds) for start, end in parts]
    assert subtract(reported, held) == []


def decide_something(chance, plant, machine):
    incidents = list(plant.incidents(machine))
    if not incidents:
        return
    one, operator = chance.choice(incidents), plant.cast.operator
    reports = Observation.objects.filter(incident_id=one.pk, kind="stop", state="taken")
    keys = list(dict.fromkeys(reports.order_by("pk").values_list("key", flat=True)))
    what = chance.choice(("correct", "join", "split", "withdraw"))
    if what == "correct":
        protocol.change_entry(operator, one, {"a": one.a - timedelta(seconds=200)}, one.version)
    elif what == "join" and one != incidents[0]:
        stop_doubts.join_incidents(operator, incidents[incidents.index(one) - 1], one, None)
    elif what == "split" and len(keys) > 1:
        stop_doubts.split_off(operator, one, keys[-1:], one.version)
    elif what == "withdraw":
        protocol.withdraw_entry(operator, one, "A trial run", one.version)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_edit_gives_what_the_whole_history_would(cast, seed):
    """An edit derives only a window of stops. Here the supplier's sources and decisions join in."""
    chance, plant = Random(seed), Plant(cast, cast.supplier)
    machine, messages = plant.machines[0], story(chance)
    gone = some_to_take_back(chance, messages)
    for message in chance.sample(messages + gone, len(messages + gone)):
        (plant.take_back if (machine.pk, message) in plant.sent else plant.send)(machine, message)
        if chance.random() < 0.3:
            take_all(cast.user, plant.test)
        if chance.random() < 0.25:
            decide_something(chance, plant, machine)
        assert set(plant.facts(machine)) == plant.facts_from_scratch(machine)
    take_all(cast.user, plant.test)
    assert supplier_record(plant.test) is None
    assert differences(plant.test) == []
