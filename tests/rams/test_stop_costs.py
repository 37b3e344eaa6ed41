"""Which stops cost nothing, whoever owns them."""

import pytest

from rams.breakdown import breakdown
from rams.reading import parse_record
from rams.stop_costs import costless_stops


def at(clock):
    return f"2026-03-02T{clock}+01:00"


MACHINES = [
    {"id": "crane", "weight": 1, "operating": [[at("08:00:00"), at("16:00:00")]]},
    {"id": "lift", "weight": 1, "buffer_s": 300, "element": True},
    {"id": "spare", "weight": 0, "element": True},
    {"id": "computer", "weight": 1, "element": True},
]
STOPS = {
    "plain": ("crane", "09:00:00", "09:10:00"),
    "micro": ("crane", "10:00:00", "10:00:29"),
    "no shift": ("crane", "17:00:00", "17:30:00"),
    "buffered": ("lift", "11:00:00", "11:05:00"),
    "past the buffer": ("lift", "12:00:00", "12:05:01"),
    "weightless": ("spare", "09:00:00", "10:00:00"),
    "open": ("spare", "15:00:00", None),
    "at night": ("computer", "20:00:00", "20:04:00"),
}
COSTLESS = {"micro", "no shift", "buffered", "weightless", "at night"}


@pytest.mark.parametrize(
    ("terms", "of_lift", "now_matter"),
    [
        ({}, {}, set()),
        ({"reliability": "0.99"}, {}, {"micro"}),
        ({}, {"reliability": "0.99"}, {"buffered"}),
        ({}, {"throughput_per_h": "100", "cycle_time_s": "30"}, {"buffered"}),
        ({"longest_stop_s": 300}, {}, {"weightless"}),
        ({"longest_stop_s": 299}, {}, {"weightless", "buffered"}),
        ({"basis": "machine"}, {}, {"weightless", "buffered", "at night"}),
    ],
)
def test_a_stop_costs_nothing_unless_a_guarantee_hangs_on_it(terms, of_lift, now_matter):
    machines = [{"operating": [[at("00:00:00"), at("23:00:00")]], **one} for one in MACHINES]
    machines[1] |= {"terms": of_lift} | ({"buffer_s": 0} if "basis" in terms else {})
    record = parse_record(
        {
            "format": "quitus-record/1",
            "rules": "quitus-rules/2",
            "terms": {"availability": "0.98", "basis": "weighted", "micro_stop_s": 30, **terms},
            "machines": machines,
            "incidents": [
                {"id": name, "machine": machine, "a": at(a), "d": d and at(d)}
                for name, (machine, a, d) in STOPS.items()
            ],
        }
    )
    assert costless_stops(record, breakdown(record)) == COSTLESS - now_matter
