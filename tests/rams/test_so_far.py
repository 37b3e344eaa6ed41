import pytest

from rams.evaluation import Reason, Verdict
from rams.so_far import so_far
from tests.rams.records import incident, machine, record, result_of


@pytest.mark.parametrize(
    "terms",
    [
        {"minimum_operating_s": 10**6},
        {"minimum_cycles": 10**6},
        {"reliability": "0.99"},
        {"cycle_time_s": 100, "throughput_per_h": 30, "compensation_limit": "0.02"},
    ],
)
def test_what_is_still_missing_does_not_hide_how_the_availability_stands(terms):
    def standing(*incidents):
        result = result_of(record(*incidents, **terms))
        assert result.verdict == Verdict.INCOMPLETE
        return so_far(result)

    assert standing().verdict == Verdict.ACCEPTED
    disputed = standing(incident(0, 5000, positions={}))
    assert disputed.verdict == Verdict.UNDECIDED
    assert disputed.machines[0].worst_judgement.reasons[0] == Reason.AVAILABILITY_MISSED


def test_a_machine_that_has_not_run_yet_is_left_out():
    idle = machine("Idle", operating=[])
    assert so_far(result_of(record(machines=[machine(), idle]))).verdict == Verdict.ACCEPTED
    assert so_far(result_of(record(machines=[idle]))).verdict == Verdict.INCOMPLETE
