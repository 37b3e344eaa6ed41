from dataclasses import replace
from datetime import UTC, datetime, timedelta
from operator import attrgetter
from random import Random

import pytest

from incidents.loading import load, suppliers_record
from incidents.models import Incident, Period
from incidents.models.incidents import OPEN
from incidents.record import core_record, supplier_record
from incidents.services import proposals, protocol
from rams.evaluation import evaluate
from rams.reading import parse_record
from tests.cast import ALL_USER, TECHNICAL, at
from tests.replaying import differences


def test_the_quick_way_reads_the_same_record_as_the_report(cast):
    test = cast.start_test(machines=cast.machines)
    cast.log_period(test)
    cast.log_period(test, "12:00", "12:30", kind="pause")
    cast.log_cycles(test, 100)
    span = {"from": at("09:12"), "to": at("09:20:01"), "owner": "excluded"}
    first = cast.agree(cast.log_incident(test), {**TECHNICAL, "spans": [span]})
    second = cast.log_incident(
        test, "11:00:59 - - 12:10", machine=cast.machines[1], faulty_cycles=3
    )
    cast.state(cast.supplier, second, ALL_USER)
    third = cast.log_incident(test, "13:00 13:01 13:02 13:30")
    cast.log_incident(test, "15:00 15:01", not_restored=True)
    cast.log_incident(test, "15:30", machine=cast.machines[1])
    gone = cast.log_incident(test, "14:00 - - 14:01")
    protocol.withdraw_entry(cast.operator, gone, "Twice", gone.version)
    assert load(test).record == parse_record(core_record(test))
    assert suppliers_record(test, load(test)) is None

    protocol.change_entry(cast.reviewer, first, {"d": at("09:15")}, first.version, "Our log")
    protocol.withdraw_entry(cast.reviewer, third, "Never happened", third.version)
    cast.log_incident(test, "10:00 10:10 - 10:15", by=cast.reviewer)
    theirs = evaluate(suppliers_record(test, load(test)))
    assert theirs == evaluate(parse_record(supplier_record(test))) != evaluate(load(test).record)


# Nights on which the clocks in Paris go forward and back, at 01:00 UTC.
CLOCK_CHANGES = (datetime(2025, 3, 30, 1, tzinfo=UTC), datetime(2025, 10, 26, 1, tzinfo=UTC))


def some_stop(dice, cast, change):
    """A stop within two hours of a clock change: closed, open or not restored."""
    times = sorted(change + timedelta(seconds=dice.randint(-7200, 7200)) for _ in "abcd")
    a, b, c, d = [times[0]] * 4 if dice.random() < 0.1 else times
    end = dice.choice([d, d, d, None])
    return {
        "machine": dice.choice(cast.machines),
        "a": a,
        "b": dice.choice([b, None]),
        "c": dice.choice([c, None]),
        "d": end,
        "not_restored": end is None and dice.random() < 0.5,
        "faulty_cycles": dice.randint(0, 3),
    }


def some_position(dice, incident):
    length = incident.length_s if incident.d else 3600
    ends = sorted(incident.a + timedelta(seconds=dice.randint(0, length)) for _ in range(4))
    spans = [
        {"from": start, "to": end, "owner": dice.choice(["user", "excluded"])}
        for start, end in (ends[:2], ends[2:])
    ]
    return dice.choice([TECHNICAL, ALL_USER]) | {"spans": spans[: dice.randint(0, 2)]}


def play(dice, cast, test, change):
    """Log stops and positions, let the supplier propose changes, and then withdraw some stops."""
    for _ in range(14):
        protocol.log_entry(cast.operator, test, Incident, some_stop(dice, cast, change))
    for incident in Incident.objects.exclude(OPEN).order_by("number"):
        shared = some_position(dice, incident)
        for actor in dice.sample([cast.user, cast.supplier], dice.randint(0, 2)):
            position = dice.choice([shared, some_position(dice, incident)])
            cast.state(actor, incident, position, "As we see it")
    for incident in dice.sample(list(Incident.objects.order_by("number")), 7):
        if dice.random() < 0.3:
            protocol.withdraw_entry(cast.reviewer, incident, "Never happened", incident.version)
        else:
            values = some_stop(dice, cast, change)
            protocol.change_entry(cast.reviewer, incident, values, incident.version, "Our log")
    for _ in range(2):
        protocol.log_entry(cast.reviewer, test, Incident, some_stop(dice, cast, change))
    pause = {"kind": "maintenance", "start": change, "end": change + timedelta(minutes=20)}
    protocol.log_entry(dice.choice([cast.operator, cast.reviewer]), test, Period, pause)
    for proposal in dice.sample(list(test.proposals.order_by("proposed_at")), 3):
        proposals.refuse_proposal(cast.user, proposal, "Not in our log", proposal.version)
    for incident in dice.sample(list(Incident.objects.order_by("number")), 3):
        incident.refresh_from_db()  # The last withdrawal may have lapsed its positions.
        protocol.withdraw_entry(cast.operator, incident, "Twice", incident.version)


def in_order(record):
    return replace(record, incidents=sorted(record.incidents, key=attrgetter("id")))


@pytest.mark.parametrize("seed", range(6))
def test_both_ways_read_the_same_record_from_any_protocol(cast, seed):
    dice, change = Random(seed), CLOCK_CHANGES[seed % 2]
    start, end = change - timedelta(hours=5), change + timedelta(hours=5)
    test = cast.start_test(machines=cast.machines, starts_at=start, ends_at=end)
    shift = {"kind": "shift", "start": start, "end": dice.choice([end, None])}
    protocol.log_entry(cast.operator, test, Period, shift)
    play(dice, cast, test, change)
    loaded = load(test)
    assert loaded.record == parse_record(core_record(test))
    theirs = in_order(suppliers_record(test, loaded))
    assert theirs == in_order(parse_record(supplier_record(test))) != in_order(loaded.record)
    assert differences(test) == []
