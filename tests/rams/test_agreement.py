"""Positions in different words that come to the same, and what spans hold."""

import pytest

from rams.breakdown import breakdown
from rams.reading import parse_record
from tests.rams.records import incident, judged, machine, position, record

PAUSED = [machine(pauses=[(1000, 1200)])]
WHOLE = {"a": 100, "b": 200, "c": 300, "d": 900}
USERS_T2 = position(t2="user")


def entry(moments, user, supplier, **terms):
    stop = incident(**moments, positions={"user": user, "supplier": supplier})
    return breakdown(parse_record(record(stop, machines=PAUSED, **terms))).incidents["1"]


@pytest.mark.parametrize(
    ("moments", "user", "supplier", "terms"),
    [
        ({"a": 100, "d": 900}, position(), USERS_T2, {}),
        (WHOLE, position(spans=[(200, 300, "user")]), USERS_T2, {}),
        (WHOLE, position(spans=[(200, 250, "user"), (250, 300, "user")]), USERS_T2, {}),
        (WHOLE, position(), position(spans=[(400, 500, "supplier")]), {}),
        ({"a": 900, "b": 1000, "c": 1200, "d": 1500}, position(), USERS_T2, {}),
        (WHOLE, position(), USERS_T2, {"micro_stop_s": 801}),
        ({"a": 100, "not_restored": True}, position(), USERS_T2, {}),
    ],
    ids=["no t2", "a span", "two spans", "an idle span", "in a pause", "micro", "not restored"],
)
def test_the_same_owner_for_every_second_is_an_agreement(moments, user, supplier, terms):
    assert entry(moments, user, supplier, **terms).agreed
    stop = incident(**moments, positions={"user": user, "supplier": supplier})
    result = judged(stop, machines=PAUSED, **terms)
    assert result.best == result.worst


@pytest.mark.parametrize(
    ("moments", "user", "supplier"),
    [
        (WHOLE, position(spans=[(200, 299, "user")]), USERS_T2),
        (WHOLE, position(spans=[(300, 400, "user")]), position(spans=[(400, 500, "user")])),
        (WHOLE, position(t2="excluded"), USERS_T2),
        (WHOLE, position(t2="user", t3="user"), position("user")),
        ({"a": 100, "d": 900}, None, USERS_T2),
        (
            {"a": 100, "not_restored": True},
            position(spans=[(100, 10_000, "user")]),
            position(t3="user"),
        ),
    ],
    ids=["a second", "other seconds", "excluded", "the cause", "silence", "seconds to come"],
)
def test_anything_else_is_none(moments, user, supplier):
    assert not entry(moments, user, supplier).agreed


def test_a_span_holds_the_counted_seconds_of_each_phase_that_it_meets():
    spans = [(850, 1010, "user"), (1050, 1100, "user"), (1150, 1300, "excluded")]
    found = entry({"a": 700, "b": 800, "c": 900, "d": 1500}, position(spans=spans), None)
    assert [(one.phase, one.seconds, one.span.owner) for one in found.user.shared()] == [
        ("t2", 50, "user"),
        ("t3", 100, "user"),
        ("t3", 100, "excluded"),
    ]
