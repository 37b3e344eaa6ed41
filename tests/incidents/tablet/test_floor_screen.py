"""The floor screen in Chromium, by touch."""

import io
import re
import time

import pytest
from django.contrib.sessions.models import Session
from django.db.models import F
from django.utils import timezone
from PIL import Image
from playwright.sync_api import expect

from acceptance.models import AcceptanceTest, Machine
from incidents.models import Attachment, CycleCount, Incident, Period
from incidents.tablet import follow_up
from incidents.tablet.models import Tap
from tests import scene
from tests.browsing import TABLET, serious_findings, sign_in
from tests.cast import PASSWORD
from tests.incidents.tablet.floor import Floor

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
MINUTE = 60_000


@pytest.fixture
def test(cast, request):
    return scene.under_way(cast, getattr(request, "param", 2))


def test_a_stop_is_four_taps_and_the_rest_follows_later(floor_of):
    floor = floor_of()
    floor.press("Who are you?", "#bar")
    floor.press("User Operator")
    floor.tap(2, "Report a stop")
    floor.press("It was earlier", "#last")
    floor.press("5 min earlier")
    expect(floor.tile(2).locator(".timer")).to_contain_text("05:0")
    floor.tap(2, "Staff arrived")
    floor.says("Everything is sent")
    floor.press("Undo", "#last")
    for label in ("Staff arrived", "Repair started", "Running again"):
        floor.tap(2, label)
    floor.press("Describe", "#last")
    floor.page.get_by_label("Cause found").fill("<b>Dirty</b> lens")
    picture = io.BytesIO()
    Image.new("RGB", (3000, 2000), "grey").save(picture, "png")
    file = {"name": "a.png", "mimeType": "image/png", "buffer": picture.getvalue()}
    floor.page.set_input_files("[type=file]", file)
    floor.page.locator(".photos img").wait_for()
    assert (serious_findings(floor.page), floor.small_targets()) == ([], [])
    floor.press("Save")
    floor.tap(1, "More")
    floor.press("Counter reading")
    for key in ("4", "0", "7", "Delete", "2", "Save"):
        floor.press(key)
    floor.press("Pause", "#shift")
    expect(floor.tile(1)).to_contain_text("Paused")
    floor.page.wait_for_timeout(1100)  # a pause must last a second
    floor.press("End pause", "#shift")
    floor.press("End shift", "#shift")
    expect(floor.tile(1)).to_contain_text("No shift")
    floor.says("Everything is sent")

    incident = Incident.objects.get()
    assert 300 <= (incident.b - incident.a).total_seconds() < 360
    assert incident.b <= incident.c <= incident.d
    assert (incident.cause_found, incident.logged_by) == (
        "<b>Dirty</b> lens",
        "User Operator (Aisle 1)",
    )
    assert Image.open(io.BytesIO(Attachment.objects.get().data)).width == 1600
    assert CycleCount.objects.get().value == 402
    assert Period.objects.exclude(end=None).count() == 2


@pytest.mark.parametrize("test", [40], indirect=True)
def test_forty_machines_fit_every_screen_with_the_stopped_ones_on_top(floor_of, test):
    floor = floor_of()
    floor.page.get_by_role("searchbox").fill("37")
    floor.tap(37, "Report a stop")
    floor.press("End the search", "#area")
    expect(floor.page.locator(".tile h2").first).to_have_text("SRM-37")
    for width, height in ((360, 740), (740, 360), (820, 1180), (1366, 1024)):
        floor.page.set_viewport_size({"width": width, "height": height})
        assert floor.small_targets() == []
        assert floor.page.evaluate("document.documentElement.scrollWidth") <= width
    assert serious_findings(floor.page) == []
    floor.page.goto(f"{floor.page.url}#machine={test.machines[4].pk}")
    expect(floor.page.locator(".tile h2")).to_have_text(["SRM-5"])
    checks = floor.page.context.new_cdp_session(floor.page).send("Page.getAppManifest")
    assert (checks["errors"], checks["manifest"]["display"]) == ([], "kStandalone")


def test_a_clock_seven_minutes_slow_gives_true_times_and_a_jump_is_flagged(floor_of, test):
    floor = floor_of(wrong_by_ms=-7 * MINUTE)
    floor.cut_off()
    start = time.time()
    floor.tap(1, "Report a stop")
    floor.reconnect()
    assert not follow_up.doubted(test).exists()
    floor.cut_off()
    floor.page.evaluate(f"localStorage.wrongBy = {-90 * MINUTE}")
    floor.tap(1, "Staff arrived")
    floor.tap(1, "Running again")
    end = time.time()
    floor.reconnect()

    incident, first = Incident.objects.get(), Tap.objects.get(kind="stopped")
    assert start - 2 <= incident.a.timestamp() <= incident.d.timestamp() <= end + 1
    assert first.offset_ms == pytest.approx(7 * MINUTE, abs=1000)
    assert (first.received_at - first.device_time).total_seconds() >= 419
    flagged = follow_up.doubted(test)
    assert len(flagged) == 2
    assert all(tap.earliest <= tap.touched_at <= tap.latest for tap in flagged)


def test_two_offline_tablets_share_their_stops(floor_of):
    one, two = floor_of(), floor_of("Aisle 2")
    for floor in (one, two):
        floor.cut_off()
        floor.tap(2, "Report a stop")
    one.tap(1, "Report a stop")
    two.page.wait_for_timeout(1100)  # another tablet's restart must come after the stop's second
    two.tap(1, "More")
    two.press("Running again")
    two.reconnect()
    expect(two.page.locator("#notices")).to_contain_text("No stop of this machine is known")
    one.reconnect()
    expect(one.tile(1)).to_contain_text("In operation")
    expect(two.page.locator("#notices")).to_be_empty()

    one.cut_off()
    one.press("Menu", "#bar")
    one.press("Latest entries")
    shared = one.page.locator("dialog li", has_text="SRM-2")
    expect(shared.get_by_role("button", name="Describe")).to_be_visible()
    shared.get_by_role("button", name="Undo").tap()
    one.says("1 entry waits")
    expect(one.tile(2)).to_contain_text("Waiting for staff")
    one.reconnect()
    standing = Incident.objects.filter(withdrawn_at=None).order_by("machine")
    assert [incident.is_open for incident in standing] == [False, True]

    two.tap(2, "Cleared at once")
    two.page.wait_for_timeout(1100)  # the next stop must begin after the restart's second
    two.tap(2, "Report a stop")
    two.press("It was earlier", "#last")
    two.press("2 min earlier")
    expect(two.page.locator("#notices")).to_contain_text("SRM-2 was reported twice")
    assert standing.all().count() == 3
    one.press("Merge them", "#notices")
    expect(two.page.locator("#notices")).to_be_empty()
    assert [incident.is_open for incident in standing.all()] == [False, True]


def test_a_refused_reading_is_shown_and_mended(floor_of):
    floor = floor_of()
    for digits in ("50", "7"):
        floor.tap(1, "More")
        floor.press("Counter reading")
        for key in (*digits, "Save"):
            floor.press(key)
        floor.page.wait_for_timeout(1100)  # readings of one second have no order
    floor.tap(2, "Faulty cycle")
    expect(floor.page.locator("#notices")).to_contain_text("run backwards")
    floor.says("Everything is sent")
    assert Incident.objects.count() == 1
    floor.press("Correct the number", "#notices")
    for key in ("7", "0", "Save"):
        floor.press(key)
    expect(floor.page.locator("#notices")).to_be_empty()
    floor.says("Everything is sent")
    assert sorted(CycleCount.objects.values_list("value", flat=True)) == [50, 70]


def test_the_queue_outlives_a_sign_in_and_can_travel_as_a_file(cast, test, live_server, new_page):
    page, email = new_page(**TABLET), "user.operator@example.com"
    sign_in(page, live_server.url, email, PASSWORD)
    floor = Floor(lambda **_: page, f"{live_server.url}/tests/{test.pk}/floor/")
    Session.objects.all().delete()
    floor.tap(1, "Report a stop")
    expect(page.locator("#notices")).to_contain_text("no longer signed in")
    floor.press("Menu", "#bar")
    with page.expect_download() as saved:
        floor.press("Save the waiting entries")
    floor.press("Close")
    floor.tap(2, "Report a stop")
    floor.says("2 entries wait")
    follow_up.import_queue(cast.user, saved.value.path().read_bytes())
    assert Incident.objects.count() == 1

    page.get_by_role("link", name="Sign in").tap()
    page.fill("[name=username]", email)
    page.fill("[name=password]", PASSWORD)
    page.tap("main form button")
    floor.says("Everything is sent")
    assert Incident.objects.count() == 2
    for address in (f"tests/{test.pk}/taps/", f"installations/{cast.installation.pk}/tablets/"):
        page.goto(f"{live_server.url}/{address}")
        assert serious_findings(page) == []


def test_over_plain_http_the_queue_works_and_the_screen_says_what_does_not(floor_of, settings):
    settings.ALLOWED_HOSTS = ["*"]
    floor = floor_of(host="plain.test")
    expect(floor.page.locator("#notices")).to_contain_text("not encrypted")
    floor.cut_off()
    floor.tap(1, "Report a stop")
    floor.says("1 entry waits")
    floor.reconnect()
    assert Incident.objects.count() == 1


def test_a_double_tap_does_not_hit_what_takes_the_buttons_place(floor_of):
    floor = floor_of()
    floor.page.clock.install()  # the cover then lasts however slow this computer is
    floor.cut_off()
    floor.page.clock.pause_at(time.time() + 3600)
    steps = {"Pause": "End pause", "End pause": "Pause", "End shift": "Start", "Start shift": "End"}
    for label, follows in steps.items():
        box = floor.page.locator("#shift").get_by_role("button", name=label).bounding_box()
        spot = box["x"] + box["width"] - 20, box["y"] + 20
        floor.page.touchscreen.tap(*spot)
        floor.page.locator("#shift button", has_text=re.compile(f"^{follows}")).wait_for()
        floor.page.clock.run_for(300)
        floor.page.touchscreen.tap(*spot)
        floor.page.clock.run_for(2000)
    floor.tap(1, "More")
    floor.page.clock.run_for(2000)
    floor.press("Counter reading")
    floor.page.clock.run_for(2000)
    floor.page.get_by_role("button", name="7").dblclick()
    floor.page.get_by_role("button", name="Save").dblclick()  # a tile lies behind it
    expect(floor.page.locator("#last")).to_contain_text("Counter reading · 77")
    expect(floor.page.locator("dialog")).to_be_hidden()
    kinds = [tap["kind"] for tap in floor.saved_queue()["taps"]]
    assert kinds == ["pause_start", "pause_end", "shift_end", "shift_start", "reading"]


def test_an_undone_end_of_shift_gives_back_its_pause(floor_of):
    floor = floor_of()
    floor.press("Pause", "#shift")
    floor.page.wait_for_timeout(1100)  # a pause must last a second
    floor.press("End shift", "#shift")
    expect(floor.tile(1)).to_contain_text("No shift")
    floor.says("Everything is sent")
    floor.cut_off()
    floor.press("Undo", "#last")
    expect(floor.tile(1)).to_contain_text("Paused")
    floor.reconnect()
    assert list(Period.objects.values_list("end", flat=True)) == [None, None]


def test_text_typed_in_describe_outlives_the_page(floor_of):
    floor = floor_of()
    floor.tap(1, "Report a stop")
    floor.cut_off()
    floor.tap(1, "Describe")
    floor.page.get_by_label("Symptom").fill("Fork jams")
    floor.page.reload()
    expect(floor.page.get_by_label("Symptom")).to_have_value("Fork jams")
    floor.page.get_by_label("Action taken").fill("Freed it")
    discarded, floor.page = floor.page, floor.page.context.new_page()
    address = discarded.url
    discarded.close()  # which gives the page no warning
    floor.page.goto(address)
    floor.press("Save")
    expect(floor.page.locator("#last")).to_contain_text("Symptom, cause and action")
    floor.reconnect()
    assert Incident.objects.values_list("symptom", "action").get() == ("Fork jams", "Freed it")
    floor.page.reload()
    floor.tile(1).wait_for()
    expect(floor.page.locator("dialog")).to_be_hidden()


def test_a_frozen_test_asks_for_no_shift(floor_of):
    floor = floor_of()
    floor.press("End shift", "#shift")
    expect(floor.page.locator("#shift")).to_contain_text("Start the shift")
    floor.says("Everything is sent")
    assert Period.objects.get().end
    AcceptanceTest.objects.update(state="frozen", revision=F("revision") + 1)
    expect(floor.page.locator("#notices")).to_contain_text("frozen")
    expect(floor.page.locator("#shift")).to_be_empty()


def test_a_plant_opens_with_what_stands_and_the_devices_area(cast, test, floor_of):
    belts = Machine.objects.bulk_create(
        Machine(installation=cast.installation, number=f"CV-{n:03}", area=f"Hall {1 + n // 31}")
        for n in range(1, 41)
    )
    start, end = test.period
    cast.agree_terms(test, cast.draft([*test.machines, *belts], start, end))
    cast.log_incident(test, "", machine=belts[-1], a=timezone.now())
    floor = floor_of()
    names = floor.page.locator(".tile h2")
    expect(names).to_have_text(["CV-040"])
    floor.cut_off()
    floor.press("Hall 1", "#below")
    expect(names).to_have_count(1 + 24)
    floor.page.reload()
    floor.press("Show more (6)", "#below")
    expect(names).to_have_text(["CV-040", *(belt.number for belt in belts[:30])])
    floor.page.get_by_role("searchbox").fill("cv 3")
    expect(names.first).to_have_text("CV-003")
    floor.page.get_by_role("searchbox").fill("35 hall")
    expect(names).to_have_text(["CV-035", "CV-040"])
    assert (serious_findings(floor.page), floor.small_targets()) == ([], [])
    floor.press("Report a stop", "#tiles")
    floor.press("End the search", "#area")
    expect(floor.page.locator("#standing")).to_have_text("Down now: 2")
    floor.reconnect()
    assert Incident.objects.filter(machine=belts[34], d=None).count() == 1
    expect(names.nth(0)).to_have_text("CV-035")
