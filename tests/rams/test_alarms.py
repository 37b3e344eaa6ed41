"""From a control system's messages to stops."""

import random
from dataclasses import dataclass

import pytest

from rams.alarms import sift
from rams.catalogue import Catalogue, Code

CODES = [Code("jam", may_follow=True), Code("oil", stops=False)]
AREAS = {"A1": "A", "A2": "A", "A3": "A", "B1": "B"}


@dataclass
class Message:
    machine: str
    code: str
    a: int
    d: int | None


def sifted(*rows, **limits):
    return sift([Message(*row) for row in rows], Catalogue(CODES, **limits), AREAS)


def stops(*rows, **limits):
    found = sifted(*rows, **limits).stops
    return [(one.alarms[0].machine, one.alarms[0].code, one.alarms[0].a, one.d) for one in found]


def test_a_warning_is_no_stop_no_root_and_no_bridge_between_two_stops():
    rows = ("A1", "x", 0, 10), ("A1", "oil", 5, 500), ("A1", "y", 20, 30), ("A2", "jam", 99, 120)
    assert stops(*rows) == [rows[0], *rows[2:]]
    assert sifted(*rows).warnings == [Message(*rows[1])]


@pytest.mark.parametrize(
    ("root", "follower", "follows"),
    [
        (("A1", "x", 0, 100), ("A2", "jam", 99, 130), True),
        (("A1", "x", 0, 100), ("A2", "jam", 0, 50), True),
        (("WCS", "x", 0, 100), ("B1", "jam", 5, 50), True),
        (("A1", "x", 0, None), ("A2", "jam", 5, None), True),
        (("A1", "x", 0, 100), ("A2", "jam", 99, 131), False),
        (("A1", "x", 0, 100), ("A2", "jam", 100, 110), False),
        (("A1", "x", 0, 100), ("A2", "jam", 5, None), False),
        (("A1", "x", 0, 100), ("B1", "jam", 5, 50), False),
        (("A1", "x", 0, 100), ("WCS", "jam", 5, 50), False),
        (("A1", "x", 0, 100), ("A2", "unknown", 5, 50), False),
        (("WCS", "x", 0, 100), ("WCS", "jam", 5, 120), False),
    ],
)
def test_a_consequence_begins_while_its_root_stands_and_ends_soon_after(root, follower, follows):
    expected = [(Message(*follower), Message(*root))] if follows else []
    assert sifted(follower, root).consequences == expected


def test_a_consequence_is_no_root():
    rows = ("A1", "x", 0, 100), ("A2", "jam", 50, 130), ("A3", "jam", 110, 140)
    assert stops(*rows) == [rows[0], rows[2]]


@pytest.mark.parametrize(("gap", "join_s", "count"), [(0, 0, 1), (1, 0, 2), (5, 5, 1), (6, 5, 2)])
def test_messages_of_one_element_are_one_stop_up_to_the_agreed_gap(gap, join_s, count):
    rows = ("A1", "x", 0, 100), ("A1", "y", 10, 20), ("A1", "z", 100 + gap, 200)
    found = stops(*rows, join_s=join_s)
    assert (len(found), found[0][1], found[-1][3]) == (count, "x", 200)


def test_the_order_of_the_messages_does_not_matter_and_none_is_lost():
    chance = random.Random(9221)
    rows = []
    for _ in range(300):
        a, code = chance.randrange(0, 3000, 10), chance.choice(["x", "y", "jam", "oil"])
        rows.append((chance.choice([*AREAS, "WCS"]), code, a, a + chance.randrange(0, 90, 10)))
    first = sifted(*rows)
    assert sifted(*chance.sample(rows, len(rows))) == first
    in_stops = sum(len(stop.alarms) for stop in first.stops)
    assert in_stops + len(first.warnings) + len(first.consequences) == len(rows)
