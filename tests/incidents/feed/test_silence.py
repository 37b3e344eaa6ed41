"""Silence is not uptime: from the heartbeats to the pages, the decision and the report."""

import io

import pytest
from django.utils import timezone
from jsonschema import validate
from lxml import html
from openpyxl import load_workbook

from acceptance.errors import DomainError, ForbiddenError, StateError
from acceptance.models import AuditEntry
from incidents.feed.heartbeats import Heartbeat, SourceState, take_heartbeat
from incidents.feed.models import Problem, Source
from incidents.feed.sources import reinstate_source, retire_source, take_late_news
from incidents.record import full_record
from rams.schema import record_schema
from reports import facts
from reports.charts.drawing import SILENT
from reports.services import freezing, printouts
from reports.services.decisions import Standing
from reports.services.evaluations import recompute
from tests.access.walk import readable
from tests.cast import at
from tests.plants import small_plant
from tests.reports.scenes import settle, standing_of, url


@pytest.fixture
def set_clock(monkeypatch):
    return lambda clock, day=2: monkeypatch.setattr(timezone, "now", lambda: at(clock, day))


@pytest.fixture
def test(cast):
    """Both machines, with one shift from 08:00 to 16:00 and a pause at noon."""
    test = cast.start_test(machines=cast.machines)
    cast.log_period(test)
    cast.log_period(test, "12:00", "12:30", kind="pause")
    return test


def beat(cast, test, *heard, problems=(), **source):
    stretches = [tuple(map(at, one.split("-"))) for one in heard]
    told = SourceState("plc", "mqtt", heard=stretches, **source)
    take_heartbeat(cast.operator, test, Heartbeat("gate", timezone.now(), "1", 3, [told], problems))


def silence(test):
    (source,) = full_record(test)["silence"]
    return [f"{start[11:16]}-{end[11:16]}" for start, end in source["stretches"]]


def bars(page):
    """The number of marks of silence on the timeline."""
    paths = html.fromstring(page.text).xpath(f'//*[@id="timeline"]//path[@fill="{SILENT}"]/@d')
    return paths[0].count("M") if paths else 0


def test_silence_runs_from_the_announcement_to_now_and_goes_when_heard(cast, test, set_clock):
    set_clock("09:00")
    beat(cast, test)
    set_clock("10:00")
    beat(cast, test, "09:10-10:00")
    assert silence(test) == ["09:00-09:10"]
    set_clock("13:00")
    assert silence(test) == ["09:00-09:10", "10:00-12:00", "12:30-13:00"]
    beat(cast, test, "10:00-11:00", "11:30-13:00")
    assert silence(test) == ["09:00-09:10", "11:00-11:30"]


def test_a_source_is_silent_only_in_the_counted_time_of_its_machines(cast, test):
    cast.log_period(test, "16:00", "18:00", machine=cast.machines[1])
    beat(cast, test, "08:00-15:00", machines=["SRM-1", "SRM-9"])
    assert silence(test) == ["15:00-16:00"]
    assert Source.objects.get().unknown_machines == ["SRM-9"]
    beat(cast, test, machines=["SRM-2"])
    beat(cast, test, machines=["SRM-1"])
    assert silence(test) == ["15:00-18:00"]


def test_retiring_ends_a_silence_in_the_open_and_can_be_taken_back(cast, test, set_clock):
    beat(cast, test, "08:00-09:00")
    source = Source.objects.get()
    set_clock("10:00")
    with pytest.raises(ForbiddenError):
        retire_source(cast.operator, source, "Replaced")
    retire_source(cast.supplier, source, "Replaced")
    with pytest.raises(DomainError, match="retired already"):
        retire_source(cast.user, source, "Mine")
    set_clock("11:00")
    beat(cast, test)
    assert silence(test) == ["09:00-10:00"]
    assert full_record(test)["silence"][0]["retired"]["reason"] == "Replaced"
    assert AuditEntry.objects.latest("pk").after == {"name": "gate: plc", "reason": "Replaced"}
    reinstate_source(cast.user, source)
    assert silence(test) == ["09:00-11:00"]


def test_no_heartbeat_lapses_a_decision_and_nothing_changes_after_the_freeze(cast, test):
    beat(cast, test, "08:00-15:00", machines=["SRM-1"])
    settle(cast, cast.close(test))
    beat(cast, test, "15:00-15:30")
    newcomer = SourceState("new", "opcua", heard=[(at("08:00"), at("09:00"))])
    take_heartbeat(cast.operator, test, Heartbeat("other", timezone.now(), sources=[newcomer]))
    assert (silence(test), standing_of(test)) == (["15:00-16:00"], Standing.AGREED)

    take_late_news(cast.user, Source.objects.get(name="plc"))
    assert (silence(test), standing_of(test)) == (["15:30-16:00"], Standing.LAPSED)
    beat(cast, test, "15:30-15:45")
    settle(cast, test)
    report = freezing.freeze(cast.user, test)
    with pytest.raises(StateError):
        beat(cast, test, "15:45-16:00")
    with pytest.raises(StateError):
        retire_source(cast.user, Source.objects.get(name="plc"), "Too late")
    assert silence(test) == ["15:45-16:00"]
    assert report.record["silence"] == full_record(test)["silence"]


@pytest.mark.one_database
def test_the_record_lists_silence_as_a_fact_that_changes_no_figure(cast, test):
    before = full_record(test)
    beat(cast, test, "08:00-09:00")
    after = full_record(test)
    assert "silence" not in before
    assert after == before | {"silence": after["silence"]}
    retire_source(cast.user, Source.objects.get(), "Replaced")
    record = full_record(test)
    validate(record, record_schema())
    assert facts.only_facts(record, facts.VERSIONS["v2"])["silence"] == record["silence"]


@pytest.mark.one_database
def test_the_workbook_lists_silence(cast, test, set_clock, client_of):
    set_clock("10:00")
    beat(cast, test, "09:00-09:20", "09:30-10:00")
    book = client_of(cast.observer).get(f"/tests/{test.pk}/export.xlsx").content
    _header, (source, start, end, *_rest) = load_workbook(io.BytesIO(book))["Silence"].values
    assert (source, f"{start:%H:%M}-{end:%H:%M}") == ("gate: plc", "08:20-08:30")  # in UTC


def test_the_overview_follows_a_silence_without_a_new_evaluation(cast, test, client_of):
    client, evaluated = client_of(cast.user), recompute(test.pk).as_of
    assert "Collectors" not in client.get(url("test", test)).text
    beat(cast, test, "08:00-09:00", "09:20-16:00", machines=["SRM-2"])
    page = client.get(url("test", test))
    assert "Stops may be missing in 20 min" in " ".join(page.text.split())
    assert bars(page) == 1
    beat(cast, test, "09:00-10:00", machines=["SRM-2"])
    asked = {name: page.context[name] for name in ("shown", "frame")}
    poll = client.get(url("test", test), asked, headers={"HX-Request": "true"})
    assert (poll.status_code, bars(poll)) == (200, 0)
    assert "check-silence" not in poll.text
    assert recompute(test.pk).as_of == evaluated


@pytest.mark.one_database
def test_a_plants_timeline_shows_even_a_short_silence_of_one_element(cast, client_of):
    plant = small_plant(cast)
    test = plant.with_stops()
    recompute(test.pk)
    beat(cast, test, "08:00-09:00", "09:00:30-16:00", machines=["CV-1"])
    client = client_of(cast.user)
    assert bars(client.get(url("test", test))) == 1
    own = [client.get(url("figures", test, plant.units[name].pk)) for name in ("CV-1", "CV-2")]
    assert [*map(bars, own)] == [1, 0]


@pytest.mark.one_database
def test_the_page_shows_a_collectors_state_and_its_problems_as_text(cast, test, client_of):
    problem = Problem(key="1", at=at("09:00"), kind="unreadable", text="No JSON", payload="<b>x")
    beat(cast, test, "08:00-15:00", clock_offset_s=-95, problems=[problem])
    page = client_of(cast.observer).get(url("collectors", test))
    text = " ".join(html.fromstring(page.text).text_content().split())
    for shown in ("Events in its spool 3", "1 min 35 s behind", "15:00 – 16:00", "No JSON <b>x"):
        assert shown in text


@pytest.mark.one_database
def test_the_decision_and_the_report_tell_of_a_silence(cast, test, client_of):
    beat(cast, test, "08:00-14:00", "14:20-16:00")
    client = client_of(cast.user)
    cast.close(test)
    for name in ("report", "propose_decision"):
        assert "was not heard all the time" in client.get(url(name, test)).text
    draft = printouts.request_printout(test, "draft", "en")
    printouts.render(draft.pk)
    draft.refresh_from_db()
    text = " ".join(readable(bytes(draft.pdf)).split())
    assert "For 20 min of the counted time, a source of the control system was not heard" in text
    assert "Control system not heard" in text
    assert "14:00 – 14:20 gate: plc · 20 min" in text
