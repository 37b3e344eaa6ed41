from xml.etree.ElementTree import fromstring

import pytest
from django.template.loader import render_to_string
from django.utils.html import strip_tags

from rams.evaluation import evaluate
from rams.importance import equal_units
from rams.reading import parse_record
from rams.record import NODE_KINDS, Node
from rams.samples import samples_of
from reports.summaries.confidence import confidence_of
from reports.summaries.diagram import block_diagram
from reports.summaries.plant import plant_summary
from tests.rams.records import CASE_NAMES, case, incident, machine, record, result_of


def words(template, **context):
    return " ".join(strip_tags(render_to_string(f"reports/analysis/{template}", context)).split())


def plant_of(data):
    return plant_summary(result_of(data), data.get("structure"))


def confidence(data):
    parsed = parse_record(data)
    return confidence_of(evaluate(parsed), samples_of(parsed))


@pytest.mark.parametrize("template", ["plant_card.html", "pdf_plant.html"])
def test_formula_and_observation_stand_side_by_side_with_a_warning_where_they_part(template):
    text = words(template, plant=plant_of(case("parallel")))
    assert "98.00 % by formula, 90.00 % observed" in text
    assert "Only one of the two meets the guarantee" in text
    assert "Guarantee met" in text
    assert "Guarantee missed" in words(template, plant=plant_of(case("parallel-observed")))


def test_there_is_no_warning_where_they_agree():
    assert plant_of(record(incident(0, 900), structure="M")).warning == ""


def test_the_weak_unit_of_a_linked_line_is_named_with_the_gain():
    advice = " ".join(" ".join(plant_of(case("linked-line")).advice).split())
    assert "as good as the rest (99.00 %), the plant would gain 16.25 points" in advice
    assert advice.endswith("reach 90.83 %.")


def test_a_good_conveyor_can_cost_most_and_then_the_weak_aisle_is_named_too():
    data = record(
        incident(0, 200, machine="C"),
        incident(1000, 1500, machine="A"),
        incident(2000, 2300, machine="B"),
        machines=[machine(name) for name in "CABD"],
        structure={"kind": "series", "of": ["C", {"kind": "shared", "of": list("ABD")}]},
    )
    plant = plant_of(data)
    assert [sentence.split()[:2] for sentence in plant.advice] == [
        ["C", "costs"],
        ["It", "is"],
        ["If", "A"],
    ]
    assert plant.label == "For information"


def test_a_dispute_leaves_the_plant_undecided():
    data = record(incident(0, 900, positions={}), structure="M", basis="observed")
    plant = plant_of(data)
    assert (plant.verdict, plant.availability.split()) == (
        "undecided",
        ["91.00", "%", "to", "100.00", "%"],
    )


@pytest.mark.parametrize("template", ["confidence_card.html", "pdf_confidence.html"])
def test_seven_faults_get_their_intervals_and_the_assumptions(template):
    text = words(template, confidence=confidence(case("seven-faults")))
    for part in ("6.67 h to 26.69 h", "99.25 % to 99.81 %", "Clopper–Pearson", "never changes"):
        assert part in text
    intervals = {e.key: e.interval for e in confidence(case("seven-faults")).machines[0].estimates}
    assert intervals["availability"].split() == ["93.88", "%", "to", "98.96", "%"]


def test_a_test_with_no_failure_claims_no_certainty():
    data = record(machines=[machine(operating=[(0, 40 * 3600)], correct_cycles=299)])
    text = words("confidence_card.html", confidence=confidence(data))
    assert "at least 13.35 h" in text
    assert "at least 99.00 %" in text
    assert "no more than 33 min on average" in text


@pytest.mark.parametrize("name", CASE_NAMES)
def test_every_case_can_be_told(name):
    data = case(name)
    assert len(confidence(data).machines) == len(data["machines"])
    text = words("pdf_plant.html", plant=plant_of(data))
    assert ("Observed" in text) == bool(data.get("structure"))


@pytest.mark.parametrize("kind", NODE_KINDS)
def test_a_diagram_of_sixty_units_names_each_and_fits_its_page(kind):
    structure = Node("series", ("<b>&", equal_units(kind, 60)))
    svg = fromstring(block_diagram(structure, width=640, tallest=560))  # noqa: S314
    assert {"<b>&", *map(str, range(60))} <= {one.text for one in svg.findall(".//{*}text")}
    assert float(svg.get("width")) <= 641
    assert float(svg.get("height")) <= 560
