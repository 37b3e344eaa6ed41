import random
from collections import Counter
from dataclasses import replace

import pytest

from rams.breakdown import breakdown
from rams.evaluation import evaluate
from rams.reading import parse_record
from rams.record import Positions
from rams.stakes import Stake, stakes
from tests.rams.records import SECOND, case, incident, machine, position, record


def weigh(data):
    parsed = parse_record(data)
    return stakes(parsed, evaluate(parsed), breakdown(parsed))


def test_the_one_dispute_of_an_undecided_test_turns_it_either_way():
    found = weigh(case("dispute-decides"))
    assert found == {"2": Stake(3000, "rejected", "accepted")}
    assert found["2"].turns_verdict


def test_no_dispute_turns_a_test_that_is_accepted_at_both_ends():
    stake = weigh({**case("dispute-decides"), "terms": {"availability": "0.95"}})["2"]
    assert stake.seconds == 3000
    assert not stake.turns_verdict


def quarrel(chance, basis):
    def claim(b, d):
        spans = [(b, (b + d) // 2, chance.choice(["user", "excluded"]))]
        choices = [position(), position("user"), position(t2="user"), position(spans=spans)]
        return chance.choice([*choices, None])

    incidents = []
    for _ in range(8):
        a = chance.randrange(0, 3000)
        b, d = a + 20, a + chance.randrange(40, 500)
        positions = {"user": claim(b, d), "supplier": claim(b, d)}
        machine_id = chance.choice("MN")
        incidents.append(incident(a, d, b=b, c=b + 10, machine=machine_id, positions=positions))
    kind = chance.choice(["series", "shared", "linked"])
    return record(
        *incidents,
        machines=[machine(name, pauses=[(1000, 1200)], correct_cycles=100) for name in "MN"],
        structure={"kind": kind, "of": ["M", "N"]},
        basis=basis,
        availability=chance.choice(["0.9", "0.93", "0.96"]),
        reliability=chance.choice([None, "0.97"]),
    )


def contract_quarrel(chance, basis):
    data = quarrel(chance, basis) | {"rules": SECOND}
    data["terms"] |= {
        "longest_stop_s": chance.choice([None, 300, 400]),
        "stop_cap_s": chance.choice([None, 200]),
        "simultaneous": chance.choice(["capped", "summed"]),
        "user_downtime": chance.choice(["removed", "available"]),
    }
    for protocol in data["machines"] if basis == "weighted" else ():
        protocol |= {"weight": chance.choice([1, "2/3"]), "buffer_s": chance.choice([0, 100])}
    return data


@pytest.mark.parametrize(
    ("make", "basis"),
    [(quarrel, basis) for basis in ("machine", "formula", "observed")]
    + [(contract_quarrel, basis) for basis in ("machine", "observed", "weighted")],
)
def test_each_verdict_is_what_evaluating_the_whole_settled_record_gives(make, basis):
    chance, seen = random.Random(4), Counter()
    for _ in range(60):
        data = make(chance, basis)
        parsed = parse_record(data)
        for name, stake in weigh(data).items():
            for side, verdict in enumerate((stake.if_user, stake.if_supplier)):
                if verdict is None:
                    continue
                settled = tuple(
                    replace(one, positions=Positions(*[one.positions[side]] * 2))
                    if one.id == name
                    else one
                    for one in parsed.incidents
                )
                assert verdict == evaluate(replace(parsed, incidents=settled)).verdict
                seen[verdict] += 1
    assert set(seen) == {"accepted", "rejected", "undecided"}
