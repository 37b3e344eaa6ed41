"""Which planned shift the screen shows as running."""

import pytest

pytestmark = pytest.mark.browser


def test_a_planned_shift_runs_by_the_clock_unless_the_machine_has_its_own(tablet):
    early, late = ({"kind": "shift", "machine": None, "start": s, "end": s + 8} for s in (6, 14))
    script = """async (plan) => {
        const { nextShift, plannedPeriod } = await import("/static/floor/plan.js");
        const running = (machine, now) => plannedPeriod({ plan }, "shift", machine, now) ?? null;
        const found = [5, 6, 14, 22].map((now) => running(1, now));
        return [...found, running(2, 6), nextShift({ plan }, 6), nextShift({}, 6) ?? null];
    }"""
    found = tablet.run(script, {"periods": [early, late], "own": [2]})
    assert found == [None, early, late, None, None, late, None]
