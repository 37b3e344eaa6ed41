"""Both parties in Chromium, side by side."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from incidents.models import Agreement, Incident
from reports.services.evaluations import recompute
from tests.browsing import TABLET, serious_findings, sign_in
from tests.cast import ALL_USER, PASSWORD
from tests.plants import small_plant
from tests.scenes import fill, play_case

pytestmark = pytest.mark.browser


@pytest.fixture
def screen(new_page, live_server):
    def open_as(actor, name, test, **options):
        page = new_page(**options)
        sign_in(page, live_server.url, actor.membership.account.email, PASSWORD)
        page.goto(live_server.url + reverse(name, args=[test.pk]))
        return page

    return open_as


def test_two_logins_take_a_deciding_dispute_to_a_verdict_and_the_other_screen_follows(cast, screen):
    test = play_case(cast, "dispute-decides")
    user = screen(cast.user, "test", test)
    supplier = screen(cast.supplier, "review", test, **TABLET)
    expect(user.locator("#verdict")).to_have_text("Undecided so far")
    expect(user.locator("#availability")).to_contain_text("95.00 % to 97.02 %")
    expect(supplier.locator("#incidents")).to_contain_text("Turns the verdict")
    assert serious_findings(user) == serious_findings(supplier) == []

    # The supplier concedes the fault, but not 30 minutes of waiting for a spare.
    supplier.click("[data-open]")
    for name in ("cause", "t2", "t3"):
        supplier.check(f"[name={name}][value=supplier]")
    supplier.get_by_text("Share a partial time").click()
    supplier.select_option("[name=share0_ground]", "spare")
    supplier.fill("[name=share0_amount]", "30")
    expect(supplier.locator("#preview strong").last).to_have_text("96.20 %")
    assert serious_findings(supplier) == []
    supplier.get_by_role("button", name="Counter-propose").click()
    expect(user.locator("#availability")).to_contain_text("95.00 % to 96.20 %")

    # The user agrees while the supplier is typing, and the typing is not disturbed.
    supplier.click("[data-open]")
    supplier.fill("[name=text]", "The spare was on your")
    wall = supplier.context.new_page()
    wall.goto(user.url + "wall/")
    expect(wall.locator("#verdict")).to_have_text("Undecided so far")
    user.get_by_role("link", name="Compare the positions").click()
    user.get_by_role("button", name="Concede", exact=True).click()
    expect(user.locator("#standing")).to_contain_text("Every incident that has ended is agreed.")
    expect(wall.locator("#verdict")).to_have_text("Guarantee met so far")
    expect(supplier.locator("#changed")).to_contain_text("Position agreed")
    expect(supplier.locator("[name=text]")).to_have_value("The spare was on your")
    expect(supplier.locator("[name=text]")).to_be_focused()
    assert serious_findings(wall) == []


def test_200_plain_incidents_take_a_few_keys_or_two_clicks(cast, running, screen):
    fill(cast, running, 203, [Agreement.AWAITS_SUPPLIER])
    page = screen(cast.reviewer, "review", running)
    box = page.locator(".pills [aria-current]")
    for key in "jja":
        page.keyboard.press(key)
    expect(box).to_have_text("Waiting for us 202")
    expect(page.locator("#open-3")).to_be_focused()
    for key in "xjxt":
        page.keyboard.press(key)
    expect(page.locator("h1")).to_have_text("Agree to 2 incidents")
    assert serious_findings(page) == []
    page.keyboard.press("a")
    expect(box).to_have_text("Waiting for us 200")
    agreed = Incident.objects.filter(agreement=Agreement.AGREED)
    assert sorted(agreed.values_list("number", flat=True)) == [2, 3, 4]

    page.get_by_role("button", name="Agree to all (200)").click()
    page.get_by_role("button", name="Agree for our side").click()
    expect(box).to_have_text("Agreed 203")


def test_a_phone_shows_a_plants_whole_period_and_both_positions(cast, screen):
    plant = small_plant(cast)
    test = plant.with_stops()
    disputed = cast.log_incident(test, "14:00 14:00 14:00 14:10", machine=plant.units["SRM-2"])
    cast.state(cast.supplier, cast.state(cast.user, disputed), ALL_USER, "A bad pallet")
    cast.log_incident(test, "15:50", machine=plant.units["CV-2"])
    recompute(test.pk)
    page = screen(cast.user, "test", test, viewport={"width": 390, "height": 844})

    def fits(part):
        box = part.bounding_box()
        return box["x"] >= 0 and box["x"] + box["width"] <= 390

    charts = page.locator("svg.chart:visible").all()
    assert len(charts) == 4
    assert all(map(fits, charts))
    assert serious_findings(page) == []
    page.get_by_label("Find a machine or an element").fill("lift")
    page.keyboard.press("Enter")
    expect(page.locator("tbody th a")).to_have_text(["LIFT"])
    assert serious_findings(page) == []
    page.get_by_role("link", name="Review", exact=True).click()
    page.get_by_role("link", name="Contested").click()
    page.wait_for_url("**box=contested*")
    positions = page.locator("#incidents .owned").all()
    assert len(positions) == 3  # The user's names two owners.
    assert all(map(fits, positions))
