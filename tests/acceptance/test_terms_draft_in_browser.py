"""The terms form in Chromium: what is typed is saved before any way out of the page."""

import pytest
from playwright.sync_api import expect

from acceptance.services import lifecycle
from tests.browsing import sign_in
from tests.cast import PASSWORD
from tests.test_whole_acceptance import fill, press

pytestmark = pytest.mark.browser


def test_a_draft_survives_the_planner_a_change_of_language_and_a_sign_out(
    live_server, cast, new_page
):
    page, email = new_page(), cast.user.membership.account.email
    url = f"{live_server.url}/tests/{lifecycle.create_test(cast.user, 'Week').pk}/terms/propose/"
    sign_in(page, live_server.url, email, PASSWORD)
    page.goto(url)
    fill(page, availability="97", micro_stop_s="60")
    press(page, "Test planner")
    expect(page.locator("[name=guarantee]")).to_have_value("97")
    press(page, "Use in the terms")
    expect(page.locator("#draft-status")).to_contain_text("Draft saved")

    fill(page, planned_operating_s="8")
    page.click("[name=language][value=fr]")
    expect(page.locator("html")).to_have_attribute("lang", "fr")
    page.wait_for_load_state()
    fill(page, assumed_t1_s="120")
    page.click("form[action*=sign-out] button")
    page.wait_for_selector("[name=username]")

    sign_in(page, live_server.url, email, PASSWORD)
    page.goto(url)
    typed = {"planned_operating_s": "8", "micro_stop_s": "60", "assumed_t1_s": "120"}
    assert {name: page.input_value(f"[name={name}]") for name in typed} == typed
