"""A stop from the control system's feed, to which the operator adds B, C and the cause."""

from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from acceptance.models import Machine
from incidents.feed.events import Posted, post_events
from incidents.feed.tokens import actor_of, issue_token
from incidents.models import Incident
from tests import scene

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
MINUTE = timedelta(minutes=1)


@pytest.fixture
def test(cast):
    """A plant whose SRM-14 is in another area than the rest."""
    test = scene.under_way(cast, 14)
    Machine.objects.update(area="Aisles")
    Machine.objects.filter(number="SRM-14").update(area="Goods out")
    return test


def test_the_operator_completes_a_standing_stop_and_one_that_has_ended(cast, test, floor_of):
    feed = actor_of(issue_token(cast.user, "PLC", "operator")[1])
    start = timezone.now().replace(microsecond=0) - 30 * MINUTE

    def send(*stops):
        events = []
        for number, a, d in stops:
            name, values = f"SRM-{number}", {"code": "E17", "symptom": "Fork blocked"}
            events.append(Posted(f"{name} {a}", "stop", name, start + a * MINUTE, values))
            if d:
                events.append(Posted(f"{name} {a} end", "restart", name, start + d * MINUTE))
        post_events(feed, test, events)

    # So many brief stops follow that the long one is no longer among the latest.
    brief = [(3, minute, minute + 0.5) for minute in range(1, 22)]
    send((1, 0, 25), (14, 0, 10), (2, 28, None), *brief)
    floor = floor_of()
    floor.press("Aisles", "#below")
    expect(floor.tile(2)).to_contain_text("E17 · Fork blocked")
    floor.tap(2, "Staff arrived")
    floor.tap(2, "Repair started")

    floor.press("To complete (1)", "#bar")
    floor.press("Describe")
    arrived, repair = (floor.page.get_by_label(one) for one in ("Staff arrived", "Repair started"))
    arrived.select_option(index=1 + 2)
    floor.says("Everything is sent")
    arrived.select_option(index=1 + 4)
    expect(repair.locator("option").nth(1 + 3)).to_be_disabled()
    repair.select_option(index=1 + 9)
    floor.page.get_by_label("Cause found").fill("Bent pallet")
    assert floor.small_targets() == []
    floor.press("Save")
    expect(floor.page.locator("#bar")).not_to_contain_text("To complete")
    floor.says("Everything is sent")

    ended = Incident.standing(test).get(machine__number="SRM-1")
    minutes = [(getattr(ended, name) - start) / MINUTE for name in "abcd"]
    assert (minutes, ended.cause_found) == ([0, 4, 9, 25], "Bent pallet")

    # The feed's restart ends the other stop, which keeps its B and C and still lacks a cause.
    post_events(
        feed, test, [Posted("end", "restart", "SRM-2", timezone.now().replace(microsecond=0))]
    )
    floor.page.evaluate("dispatchEvent(new Event('online'))")
    floor.press("To complete (1)", "#bar")
    floor.press("Describe")
    expect(arrived).to_be_disabled()
    stood = Incident.standing(test).get(machine__number="SRM-2")
    assert stood.a < stood.b <= stood.c <= stood.d
