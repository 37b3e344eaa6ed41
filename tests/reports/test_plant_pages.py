"""The overview, the wall screen and the analyses of a plant that is judged as a whole."""

import re

import pytest
from django.urls import reverse

from acceptance.models import Machine
from acceptance.services import lifecycle
from incidents.effects import effects
from incidents.models import Incident
from rams.verdict import Verdict
from reports.services.evaluations import recompute
from tests.cast import ALL_USER
from tests.plants import small_plant
from tests.reports.test_board import plain

pytestmark = pytest.mark.one_database


@pytest.fixture
def plant(cast):
    return small_plant(cast)


@pytest.fixture
def read(cast, client_of):
    def load(test, name="test", *more, reader=cast.user, **query):
        recompute(test.pk)
        page = client_of(reader).get(reverse(name, args=[test.pk, *more]), query, follow=True)
        assert page.status_code == 200
        return plain(page)

    return load


def test_the_overview_opens_with_the_figure_the_budget_and_the_money(plant, read):
    text = read(plant.with_stops())
    wanted = (
        "Guarantee missed so far",
        "Weighted supplier availability · Whole installation 96.335 %",
        "90 % confidence interval:",
        "gamma method of Fay and Feuer",
        "= 27600 / (27600 + 1050) = 96.335 %",
        "(1 − 98 %) × (8 h − 2 min 30 s) − 17 min 30 s = −7 min 57 s",
        "Penalty at stake 34 000 EUR",
        "17 × 0.20 % = 3.40 %",
        "Supplier availability over time",
        "SRM-1 Aisles 12 min 30 s 71 % LIFT Goods out 5 min 29 %",
        "Aisles (2) 12 min 30 s 71 % Goods out (1) 5 min 29 % Goods in (2) 0 min",
        "When the installation was down",
        "#1 SRM-1 12 min 30 s",
    )
    places = [text.index(part) for part in wanted]
    assert places == sorted(places)


def test_the_figure_is_called_a_range_only_if_an_open_point_moves_it(cast, plant, read):
    test = plant.with_stops()
    cast.log_incident(test, "14:00 14:00 14:00 14:04", machine=plant.units["LIFT"])
    assert "a figure is a range" not in read(test)
    cast.log_incident(test, "15:00 15:00 15:00 15:06", machine=plant.units["LIFT"])
    assert "a figure is a range" in read(test)


def test_a_dispute_makes_the_money_a_range_that_neither_wall_nor_operator_sees(cast, plant, read):
    test = plant.with_stops()
    cast.log_incident(test, "14:00 14:00 14:00 14:10", machine=plant.units["SRM-2"])
    assert "Penalty at stake 36 000 EUR to 56 000 EUR" in read(test)
    assert "95.288 % to 96.296 %" in read(test, "wall")
    assert "EUR" not in read(test, "wall") + read(test, reader=cast.operator)


def test_no_unit_gets_a_verdict_and_only_a_closed_test_is_rejected(cast, plant, read):
    test, conveyor = plant.with_stops(), plant.units["CV-2"].pk
    for page in ("test", "wall", "analysis", "confidence", "review"):
        assert "Rejected" not in read(test, page)
    assert "Measured: whole plant the supplier's stops (η TL ) 96.34 %" in read(test, "kinds")
    cast.close(test)
    assert read(test).count("Rejected") == read(test, "wall").count("Rejected") == 1
    own = read(test, "figures", conveyor)
    assert "Its own supplier availability 100.00 % For information" in own
    assert "Rejected" not in own + read(test, "test_units")


def test_a_unit_that_misses_a_term_of_its_own_is_named(plant, read):
    test = plant.with_stops(availability="0.9", longest_stop_s=1200)
    finding = "The supplier's longest stop of 25 min exceeds the allowed 20 min"
    assert f"SRM-1: {finding}" in read(test)
    assert finding in read(test, "figures", plant.units["SRM-1"].pk)


def test_a_standing_element_does_not_make_the_overview_incomplete(cast, plant, read, client_of):
    test = plant.with_stops(availability="0.96")
    cast.log_incident(test, "15:58 15:58", machine=plant.units["CV-2"])
    for text in (read(test), read(test, "wall"), plain(client_of(cast.user).get("/"))):
        assert "Guarantee met so far" in text
        assert "Incomplete" not in text
    assert "Not complete yet (CV-2): Incidents still open: 1." in read(test)
    assert "1 stopped CV-2 Stopped since" in read(test)
    assert "Penalty at stake 0 EUR" in read(test)
    (figure, *_others) = effects(test, [(Incident.objects.get(number=1), ALL_USER)])
    assert figure.now.verdict == figure.then.verdict == Verdict.ACCEPTED


def test_an_area_or_a_search_finds_its_units(plant, read):
    test = plant.with_stops()

    def found(**query):
        text = read(test, "test_units", **query)
        return sorted((name for name in plant.units if name in text), key=text.index)

    assert found() == ["SRM-1", "LIFT", "CV-1", "CV-2", "SRM-2"]
    assert found(area="Goods in") == ["CV-1", "CV-2"]
    assert found(q="goods LIFT") == ["LIFT"]
    assert found(area="") == found(q="<b>") == []


def test_a_plant_with_no_shift_yet_has_its_pages(plant, read):
    test = plant.start_test()
    assert "Too early to tell" in read(test)
    for page in ("wall", "test_units", "confidence"):
        read(test, page)
    read(test, "figures", plant.units["LIFT"].pk)


def test_the_checks_pass_over_stops_that_cost_the_plant_nothing(cast, plant):
    test = plant.start_test()
    cast.log_period(test)
    for times in ("09:00 - - 09:04", "10:00 - - 10:06"):
        cast.log_incident(test, times, machine=plant.units["LIFT"])
    doubts = recompute(test.pk).doubts
    assert doubts["no_cause"] == doubts["no_b_or_c"] == ["2"]


@pytest.mark.parametrize("basis", ["machine", "weighted"])
def test_no_page_lists_a_large_plant(cast, plant, read, basis):
    for number in range(100, 170):
        unit = Machine(installation=cast.installation, number=f"RC-{number}", weight="0.1")
        unit.save()
        plant.units[unit.number] = unit
    draft = cast.draft(list(plant.units.values())) if basis == "machine" else plant.draft()
    test = cast.agree_terms(lifecycle.create_test(cast.user, "Large"), draft)
    cast.log_period(test)
    cast.log_incident(test, machine=unit)
    named = set(re.findall(r"RC-\d+", read(test)))
    assert "RC-169" in named
    assert len(named) <= 12
    assert "#1 · " in read(test, "figures", unit.pk)


def test_the_analysis_opens_on_a_machine_and_not_on_an_element(plant, read):
    test = plant.with_stops()
    assert "Confidence and trend · SRM-1" in read(test, "confidence")
    assert "Confidence and trend · CV-1" in read(test, "confidence", machine="CV-1")
