from xml.etree.ElementTree import fromstring

import pytest

from rams.reading import parse_record
from reports.charts import availability_chart, pareto_chart, timeline_chart
from tests.rams.records import CASE_NAMES, case, incident, machine, record

CHARTS = (timeline_chart, pareto_chart, availability_chart)


def words(chart):
    return " | ".join(fromstring(chart).itertext()).replace("\xa0", " ")  # noqa: S314


@pytest.mark.parametrize("name", CASE_NAMES)
def test_every_worked_case_names_its_machine_in_the_timeline_and_draws_the_guarantee(name):
    parsed = parse_record(case(name))
    assert parsed.machines[0].id in words(timeline_chart(parsed))
    assert "Guarantee" in words(availability_chart(parsed))


def test_the_pareto_gives_each_amount_and_the_share_reached():
    chart = pareto_chart(parse_record(case("dispute-decides")), {"1": "Fork"})
    assert "Fork: 1 h 10 min · Σ 58 %" in words(chart)
    assert "Not given: 50 min · Σ 100 %" in words(chart)


@pytest.mark.parametrize("chart", CHARTS)
def test_a_name_stays_text(chart):
    name = "<b>&\x01"
    parsed = parse_record(record(incident(0, 60, machine=name), machines=[machine(name)]))
    assert "<b>&" in words(chart(parsed))


def test_the_size_of_a_chart_does_not_grow_with_the_incidents():
    def size(count):
        step = 10_000 // count
        stops = [incident(n * step, n * step + 1) for n in range(count)]
        return sum(len(chart(parse_record(record(*stops)))) for chart in CHARTS)

    assert size(5000) < 1.2 * size(500)
