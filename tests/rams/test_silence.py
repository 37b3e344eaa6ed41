from hypothesis import given
from hypothesis import strategies as st

from rams.intervals import Clock
from rams.silence import gaps, joined, silent

stretches = st.lists(st.tuples(st.integers(0, 400), st.integers(0, 40))).map(
    lambda drawn: [(start, start + length) for start, length in drawn]
)


def test_a_gap_is_a_silence_from_thirty_seconds_on():
    assert gaps((0, 300), [(0, 100), (129, 200), (230, 271)]) == [(200, 230)]
    assert gaps((0, 300), [(30, 270)]) == [(0, 30), (270, 300)]


def test_only_counted_time_is_silent_however_little_of_a_gap_that_is():
    assert silent((0, 1000), [(0, 100)], Clock([(0, 105), (900, 2000)])) == [
        (100, 105),
        (900, 1000),
    ]


@given(stretches, stretches)
def test_joining_as_they_come_is_joining_all_at_once(first, second):
    assert joined([*joined(second), *first]) == joined([*first, *second])
