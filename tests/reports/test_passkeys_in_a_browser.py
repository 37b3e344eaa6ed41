import pytest
from django.urls import reverse
from playwright.sync_api import expect

from acceptance.models import Passkey
from reports.models import Report
from reports.services import freezing
from reports.verification.isolation import isolated
from tests.browsing import serious_findings, sign_in
from tests.cast import PASSWORD
from tests.reports.scenes import settle, url

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]

AUTHENTICATOR = {"protocol": "ctap2", "transport": "internal", "hasResidentKey": True}
AUTHENTICATOR |= {"hasUserVerification": True, "isUserVerified": True}


def test_a_signatory_enrols_a_passkey_and_signs_in_and_signs_with_it(
    cast, closed, live_server, new_page
):
    page, email = new_page(), cast.user.membership.account.email
    tools = page.context.new_cdp_session(page)
    tools.send("WebAuthn.enable")
    device = tools.send("WebAuthn.addVirtualAuthenticator", {"options": AUTHENTICATOR})

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    sign_in(page, live_server.url, email, PASSWORD)
    page.goto(live_server.url + reverse("passkeys"))
    page.get_by_label("Name of the device").fill("Work phone")
    page.get_by_label("Your password").fill(PASSWORD)
    press("Enrol a passkey")
    expect(page.locator("h1")).to_have_text("Recovery codes")

    press("Sign out")
    page.get_by_label("Email address").fill(email)
    page.get_by_label("Password").fill(PASSWORD)
    press("Sign in")
    expect(page.locator("h1")).to_have_text("Second factor")
    press("Use a passkey")
    press("Sign out")
    press("Use a passkey")
    page.wait_for_url(f"{live_server.url}/")

    settle(cast, closed)
    freezing.freeze(cast.user, closed)
    page.goto(live_server.url + url("report", closed))
    tools.send("WebAuthn.setUserVerified", {**device, "isUserVerified": False})
    press("Sign with your passkey")
    expect(page.get_by_role("alert")).to_contain_text("No passkey answered")
    assert serious_findings(page) == []
    tools.send("WebAuthn.setUserVerified", {**device, "isUserVerified": True})
    press("Sign with your passkey")
    expect(page.locator("main")).to_contain_text("You have signed")
    found = isolated("checking:verify", bytes(Report.objects.get().pdf))
    assert (found.intact, found.signers[0].passkey) == (True, Passkey.objects.get().fingerprint)
