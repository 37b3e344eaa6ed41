"""What a stop of 10 minutes costs in 10 hours, worked by hand."""

from fractions import Fraction

import pytest

from rams.reading import parse_record
from rams.worked_example import cost_of_stop

PENALTY = {"step": "0.001", "rate": "0.002", "contract_value": "1000000"}
SHARED = {"kind": "shared", "of": ["Crane", "Lift"]}


def cost(unit, structure=None, crane=None, **terms):
    terms = {"availability": "0.98", "basis": "weighted"} | terms
    buffer_s = 240 if terms["basis"] == "weighted" else 0
    machines = [
        {"id": "Crane", "operating": [], "weight": "1/6", **(crane or {})},
        {"id": "Lift", "operating": [], "weight": "1", "element": True, "buffer_s": buffer_s},
    ]
    record = {"format": "quitus-record/1", "rules": "quitus-rules/2", "structure": structure}
    return cost_of_stop(
        parse_record(record | {"terms": terms, "machines": machines}), unit, 600, 36_000
    )


@pytest.mark.parametrize(
    ("unit", "terms", "lost_s"),
    [
        ("Crane", {}, 100),
        ("Lift", {}, 360),
        ("Lift", {"micro_stop_s": 601}, 0),
        ("Crane", {"basis": "machine"}, 600),
        ("Crane", {"basis": "observed", "structure": SHARED}, 300),
        ("Crane", {"basis": "formula", "structure": SHARED}, 300),
    ],
)
def test_seconds_points_and_the_share_of_a_budget_of_720_s(unit, terms, lost_s):
    found = cost(unit, **terms)
    assert found.budget.supplier_s == lost_s
    assert (found.loss, found.budget_share) == (Fraction(lost_s, 36_000), Fraction(lost_s, 720))


def test_what_the_cap_excludes_also_shortens_the_time():
    found = cost("Lift", stop_cap_s=60, longest_stop_s=599)
    assert (found.excluded_s, found.loss, found.is_too_long) == (300, Fraction(60, 35_700), True)


def test_the_penalty_is_given_alone_and_past_the_budget_whatever_cycles_are_agreed():
    cycles = {"reliability": "0.99", "minimum_cycles": 50, "crane": {"terms": {"cycle_time_s": 90}}}
    found = cost("Crane", availability="0.998", penalty=PENALTY, **cycles)
    # 0.278 points are lost: 0.078 under the guarantee is one started step, and all of it three.
    assert (found.penalty.amount, found.penalty_past_budget.amount) == (2000, 6000)


def test_a_machine_is_measured_by_its_own_guarantee_and_a_full_one_has_no_budget():
    found = cost("Crane", basis="machine", crane={"terms": {"availability": "1"}})
    assert found.budget_share is None
