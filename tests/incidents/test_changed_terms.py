"""New terms in a running test lapse exactly the positions whose seconds they move."""

from dataclasses import replace

import pytest

from acceptance.conditions import CONDITIONS
from acceptance.errors import DomainError
from acceptance.services import terms
from incidents.models import Incident
from incidents.record import full_record
from rams.evaluation import evaluate
from rams.reading import parse_record
from tests.cast import ALL_USER, TECHNICAL, at
from tests.plants import PENALTY, small_plant

pytestmark = pytest.mark.one_database

STAFFED = {**TECHNICAL, "t1": "supplier"}
SPAN_IN_T3 = {"from": at("14:20").isoformat(), "to": at("14:25").isoformat(), "owner": "supplier"}
# name: unit, A to D, and the agreed position
STOPS = {
    "slow response": ("SRM-1", "09:00 09:15 09:15 09:20", STAFFED),
    "quick response": ("SRM-1", "10:00 10:02 10:02 10:08", STAFFED),
    "lift": ("LIFT", "11:00 11:00 11:00 11:18", TECHNICAL),
    "the user's": ("SRM-2", "12:00 12:20 12:20 13:00", ALL_USER),
    "no B": ("CV-1", "13:00 - 13:04 13:08", TECHNICAL),
    "no B, C at once": ("CV-1", "13:30 - 13:30 13:35", TECHNICAL),
    "span": ("CV-2", "14:00 14:05 14:05 14:30", {**ALL_USER, "cause": "supplier"}),
}
STOPS["span"][2]["spans"] = [SPAN_IN_T3]


@pytest.fixture
def plant(cast):
    return small_plant(cast)


def start(plant, **options):
    test = plant.start_test(supplier_may_own_t1=True, **options)
    plant.cast.log_period(test)
    for name, (unit, clocks, position) in STOPS.items():
        stop = plant.cast.log_incident(test, clocks, machine=plant.units[unit], symptom=name)
        plant.cast.agree(stop, position)
    return test


def lapsed_by(plant, test, draft):
    plant.cast.agree_terms(test, draft)
    evaluate(parse_record(full_record(test)))  # Refuses any position that the terms forbid.
    return set(
        Incident.standing(test).exclude(agreement="agreed").values_list("symptom", flat=True)
    )


@pytest.mark.parametrize(
    ("before", "after", "lapsed"),
    [
        ({}, {"response_cap_s": 600}, {"slow response"}),
        ({}, {"response_cap_s": 0}, {"slow response", "quick response"}),
        ({"response_cap_s": 900}, {}, set()),
        ({"stop_cap_s": 779}, {}, {"slow response", "lift"}),
        ({}, {"stop_cap_s": 780}, {"slow response"}),
        ({}, {"assumed_t1_s": 60}, {"no B"}),
        ({}, {"supplier_may_own_t1": False}, {"slow response", "quick response"}),
    ],
)
def test_a_term_on_time_lapses_the_stops_that_it_reaches(plant, before, after, lapsed):
    test = start(plant, **before)
    assert lapsed_by(plant, test, plant.draft(**{"supplier_may_own_t1": True} | after)) == lapsed


def test_what_only_prices_the_seconds_lapses_nothing(plant):
    test = start(plant, response_cap_s=600)
    draft = plant.draft(
        supplier_may_own_t1=True,
        response_cap_s=600,
        availability="0.99",
        longest_stop_s=60,
        simultaneous="summed",
        user_downtime="available",
        penalty=PENALTY | {"rate": "0.01"},
    )
    units = plant.units.values()
    draft = replace(
        draft, weights=dict.fromkeys(units, "1"), buffers_s=dict.fromkeys(units, 120), elements=[]
    )
    assert lapsed_by(plant, test, draft) == set()


def test_a_buffer_moves_seconds_where_a_cap_begins_after_it(plant):
    options = {"supplier_may_own_t1": True, "stop_cap_s": 900}
    test = start(plant, stop_cap_s=900)
    assert lapsed_by(plant, test, replace(plant.draft(**options), buffers_s={})) == {"lift"}


def test_a_position_that_is_only_presumed_lapses_nothing(cast):
    test = cast.start_test()
    cast.log_period(test)
    stop = cast.state(cast.supplier, cast.log_incident(test), ALL_USER)
    cast.agree_terms(test, cast.draft(stop_cap_s=0))
    stop.refresh_from_db()
    assert (test.terms.rules, stop.agreement) == ("quitus-rules/2", "awaits_user")


def test_an_element_with_entries_cannot_be_left_out_even_after_the_proposal(cast, plant):
    test, draft = plant.start_test(), plant.draft()
    del draft.machines[plant.units["CV-2"]]
    proposed = terms.propose_terms(cast.user, test, draft, CONDITIONS, test.terms_id)
    cast.log_incident(test, machine=plant.units["CV-2"])
    with pytest.raises(DomainError, match="left out"):
        terms.agree_terms(cast.supplier, test, CONDITIONS, proposed.pk)


def test_terms_that_could_give_no_figure_are_refused(cast, plant):
    test, zeros = plant.start_test(), dict.fromkeys(plant.units.values(), "0")
    for draft, problem in (
        (replace(plant.draft(), weights=zeros), "at least one weight above 0"),
        (replace(plant.draft(), weights={}), "needs a weight for every machine"),
        (plant.draft(basis="machine"), "has a buffer"),
    ):
        with pytest.raises(DomainError, match=problem):
            cast.agree_terms(test, draft)
