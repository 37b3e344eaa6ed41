import pytest

from rams.verdict import Verdict, machine_verdict, overall_verdict
from rams.wording import verdict_reasons
from tests.rams.records import incident, judged, machine, record, result_of

TIMED = {"cycle_time_s": "100"}
COMPENSATED = {**TIMED, "compensation_limit": "0.02"}
BY_THROUGHPUT = "accepted_by_throughput"


# The shift has 10,000 s, so 400 s down is exactly the guaranteed 96 %.
@pytest.mark.parametrize(
    ("down", "cycle", "terms", "verdict", "reasons"),
    [
        (400, None, {}, "accepted", ""),
        (401, None, {}, "rejected", "availability_missed no_compensation"),
        (0, None, {"minimum_operating_s": 10_000, "minimum_cycles": 100}, "accepted", ""),
        (0, None, {"minimum_operating_s": 10_001}, "incomplete", "too_short"),
        (0, None, {"minimum_cycles": 101}, "incomplete", "too_few_cycles"),
        (None, None, TIMED, "incomplete", "open_incident no_availability no_cycle_time"),
        (0, None, {"reliability": "0.99"}, "accepted", ""),
        (0, "50", {**COMPENSATED, "reliability": "0.991"}, "rejected", "reliability_missed"),
        (0, "105", {**TIMED, "cycle_time_tolerance": "0.05"}, "accepted", ""),
        (0, "100.01", TIMED, "rejected", "cycle_time_missed no_compensation"),
        (0, "100", {**TIMED, "throughput_per_h": "36"}, "accepted", ""),
        (1, "100", {**COMPENSATED, "throughput_per_h": "36"}, "rejected", "throughput_missed"),
        (600, "90", COMPENSATED, BY_THROUGHPUT, "availability_missed"),
        (601, "50", COMPENSATED, "rejected", "availability_missed beyond_compensation"),
        (496, "99", COMPENSATED, BY_THROUGHPUT, "availability_missed"),
        (497, "99", COMPENSATED, "rejected", "availability_missed throughput_missed"),
        (0, "102", COMPENSATED, BY_THROUGHPUT, "cycle_time_missed"),
        (0, "102.01", COMPENSATED, "rejected", "cycle_time_missed cycle_too_slow"),
        (400, "101", COMPENSATED, "rejected", "cycle_time_missed throughput_missed"),
        (
            500,
            "100",
            {**COMPENSATED, "throughput_per_h": "1"},
            "rejected",
            "availability_missed cycle_not_faster",
        ),
    ],
)
def test_the_first_row_that_holds_gives_the_verdict(down, cycle, terms, verdict, reasons):
    measured = machine(correct_cycles=99, cycle_times_s=[cycle] if cycle else [])
    result = judged(incident(0, down), machines=[measured], **terms)
    assert result.verdict == verdict
    assert list(result.worst_judgement.reasons) == reasons.split()
    sentences = [message.render() for message in verdict_reasons(result)]
    assert len(sentences) >= max(1, len(reasons.split()))
    assert all(text.endswith(".") and "None" not in text for text in sentences)


def test_a_limit_of_compensation_with_no_cycle_time_is_explained():
    result = judged(incident(0, 401), compensation_limit="0.02")
    assert "no cycle time is agreed" in verdict_reasons(result)[-1].render()


def test_a_guaranteed_reliability_needs_a_cycle_count():
    assert judged(reliability="0.9").worst_judgement.reasons == ("no_reliability",)


def test_a_machine_overrides_the_terms_and_null_inherits():
    own = machine(terms={"availability": "0.9", "minimum_cycles": 0, "minimum_operating_s": None})
    result = judged(incident(0, 900), machines=[own], minimum_cycles=5, minimum_operating_s=7)
    assert (result.verdict, result.terms.minimum_operating_s) == ("accepted", 7)


def test_a_plants_guarantee_ignores_the_machines_own_and_compensates_nothing():
    own = machine(terms={"availability": "0.5"}, cycle_times_s=["50"])
    keys = {"structure": "M", "basis": "formula", **COMPENSATED}
    assert judged(incident(0, 500), machines=[own], **keys).verdict == "rejected"


@pytest.mark.parametrize(
    ("basis", "verdict"), [("observed", "accepted"), ("formula", "incomplete")]
)
def test_an_idle_standby_machine_leaves_only_the_formula_without_a_value(basis, verdict):
    pair = {"kind": "parallel", "of": ["M", "N"]}
    data = record(machines=[machine(), machine("N", [])], structure=pair, basis=basis)
    assert result_of(data).verdict == verdict


@pytest.mark.parametrize(
    ("best", "worst", "verdict"),
    [
        ("incomplete", "rejected", "incomplete"),
        ("accepted", "incomplete", "incomplete"),
        (BY_THROUGHPUT, "rejected", "undecided"),
        ("rejected", "accepted", "undecided"),
        ("rejected", "rejected", "rejected"),
        ("accepted", BY_THROUGHPUT, BY_THROUGHPUT),
    ],
)
def test_a_machines_verdict_joins_both_ends(best, worst, verdict):
    assert machine_verdict(Verdict(best), Verdict(worst)) == verdict


@pytest.mark.parametrize("first", range(5))
def test_the_gravest_machine_decides_the_test(first):
    order = ["incomplete", "rejected", "undecided", BY_THROUGHPUT, "accepted"]
    assert overall_verdict(map(Verdict, reversed(order[first:]))) == order[first]


def test_a_record_without_machines_is_never_accepted():
    assert result_of(record(machines=[])).verdict == "incomplete"
