from datetime import datetime, timedelta

import pytest
from django.utils import timezone

from acceptance.models import AcceptanceTest, AuditEntry
from incidents.feed.models import Collector, Problem, Source
from tests.cast import at


def source(*heard, **more):
    stretches = [[start.isoformat(), end.isoformat()] for start, end in heard]
    return {"name": "plc", "kind": "mqtt", "connected": True, "heard": stretches, **more}


def problem(key, **more):
    moment = at("09:00") + timedelta(seconds=key)
    return {"id": str(key), "at": moment.isoformat(), "kind": "unreadable", "text": "No", **more}


def beat(client, test, sent_at=None, **more):
    body = {"collector": "gateway", "sent_at": (sent_at or timezone.now()).isoformat(), **more}
    return client.post(f"/api/v1/tests/{test.pk}/heartbeats", body, "application/json")


def stored():
    return [list(model.objects.order_by("pk").values()) for model in (Collector, Source, Problem)]


def test_a_repeated_or_overtaken_heartbeat_changes_nothing(cast, running, api_of):
    client = api_of(cast.user)
    first = {"sources": [source((at("08:00"), at("09:00")))], "problems": [problem(1)]}
    answer = beat(client, running, at("09:00"), waiting=5, **first)
    assert datetime.fromisoformat(answer.json()["server_time"]) <= timezone.now()
    beat(client, running, at("09:01"), sources=[source(connected=False)])
    before = stored()
    beat(client, running, at("09:01"), sources=[source(connected=False)])
    beat(client, running, at("09:00"), waiting=5, **first)
    assert stored() == before
    assert (Collector.objects.get().waiting, Source.objects.get().connected) == (0, False)


def test_heartbeats_are_no_edits_and_do_not_pile_up(cast, running, api_of):
    client = api_of(cast.user)
    before = AcceptanceTest.objects.get().revision, AuditEntry.objects.count()
    for step in range(6):
        start = at("08:00") + timedelta(seconds=10 * step)
        beat(client, running, sources=[source((start, start + timedelta(seconds=9)))])
    assert (AcceptanceTest.objects.get().revision, AuditEntry.objects.count()) == before
    assert Source.objects.get().heard == [[at("08:00").timestamp(), at("08:00").timestamp() + 59]]


def test_only_the_newest_problems_are_kept_and_any_payload_is_taken(cast, running, api_of):
    client = api_of(cast.user)
    beat(client, running, problems=[problem(key) for key in range(200)])
    beat(client, running, problems=[problem(200, payload="a\x00\ud800" + "b" * 5000)])
    assert Problem.objects.count() == 200
    assert not Problem.objects.filter(key="0").exists()
    assert Problem.objects.get(key="200").payload == "a\ufffd?" + "b" * 1997


def test_nobody_has_heard_the_future(cast, running, api_of):
    now = timezone.now()
    beat(api_of(cast.user), running, sources=[source((now, now + timedelta(days=9)))])
    assert Source.objects.get().heard[0][1] <= timezone.now().timestamp() + 90


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"sources": [source((at("09:00"), at("08:00")))]}, "must not end before it begins"),
        ({"sources": [source(*[(at("08:00"), at("09:00"))] * 1001)]}, "at most 1000 items"),
        ({"sources": [source(clock_offset_s=float("nan"))]}, "clock_offset_s"),
        ({"problems": [problem(1)] * 201}, "at most 200 items"),
        ({"collector": "x" * 81}, "at most 80 characters"),
    ],
)
def test_a_malformed_heartbeat_is_refused_with_its_cause(cast, running, api_of, body, cause):
    answer = beat(api_of(cast.user), running, **body)
    assert answer.status_code == 422
    assert cause in answer.json()["detail"]
    assert stored() == [[], [], []]


def test_a_test_has_at_most_twenty_collectors(cast, running, api_of):
    client = api_of(cast.user)
    answers = [beat(client, running, collector=str(name)) for name in range(21)]
    assert [answer.status_code for answer in answers] == [200] * 20 + [409]
