import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client
from django.urls import reverse
from django_otp.oath import totp

from acceptance.errors import DomainError
from acceptance.models import Account, AuditEntry
from acceptance.services import passwords, second_factor
from tests.cast import PASSWORD


@pytest.fixture(autouse=True)
def _no_wait_after_a_wrong_code(settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = settings.OTP_STATIC_THROTTLE_FACTOR = 0


def sign_in(actor, password=PASSWORD, code="", email=None, **request):
    email = email or actor.membership.account.email
    data = {"username": email, "password": password, "code": code}
    return Client().post(reverse("sign_in"), data, **request)


def lock_out(actor, **request):
    email = actor.membership.account.email
    for attempt in range(8):
        sign_in(actor, "wrong", email=email.upper() if attempt % 2 else email, **request)


def switch_on(client, actor):
    """Return the app's key and the recovery codes."""
    key = second_factor.offered_device(actor.membership.account).bin_key
    page = client.post(reverse("second_factor"), {"password": PASSWORD, "code": f"{totp(key):06}"})
    actor.membership.account.refresh_from_db()
    return key, re.findall(r"<code>([\w-]{14})</code>", page.text)


def test_guessing_locks_one_account_at_one_address_for_ten_minutes(cast):
    lock_out(cast.user)
    refused = sign_in(cast.user)
    assert (refused.status_code, "Wait 10 minutes" in refused.text) == (429, True)
    assert sign_in(cast.operator).status_code == 302
    assert sign_in(cast.user, REMOTE_ADDR="192.0.2.7").status_code == 302
    assert "wrong" not in AccessAttempt.objects.get().post_data
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=11))
    assert sign_in(cast.user).status_code == 302


def test_behind_the_proxy_only_the_address_that_it_adds_counts(cast, settings):
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    lock_out(cast.user, HTTP_X_FORWARDED_FOR="192.0.2.1")
    assert sign_in(cast.user, HTTP_X_FORWARDED_FOR="192.0.2.9, 192.0.2.1").status_code == 429
    assert sign_in(cast.user, HTTP_X_FORWARDED_FOR="192.0.2.2").status_code == 302


def test_the_password_cannot_be_guessed_at_the_signing_form_either(cast):
    for _ in range(8):
        with pytest.raises(DomainError):
            second_factor.confirm_identity(cast.user.membership, "wrong")
    with pytest.raises(DomainError, match="too many"):
        second_factor.confirm_identity(cast.user.membership, PASSWORD)


def test_nor_at_the_form_that_changes_it(cast, client_of):
    client, new = client_of(cast.user), dict.fromkeys(["new_password1", "new_password2"], "x7" * 8)
    for old in [*["wrong"] * 8, PASSWORD]:
        page = client.post(reverse("change_password"), {"old_password": old, **new})
    assert "Wait 10 minutes" in page.text
    assert sign_in(cast.user).status_code == 302


def test_with_a_second_factor_each_code_signs_in_once(cast, client_of):
    client, elsewhere = client_of(cast.user), client_of(cast.user)
    key, codes = switch_on(client, cast.user)
    assert client.get(reverse("profile")).status_code == 200
    assert elsewhere.get(reverse("profile")).status_code == 302
    assert "Enter the code" in sign_in(cast.user).text
    assert "Code from the app" not in sign_in(cast.user, "wrong").text
    for code in (f"{totp(key, drift=1):06}", codes[0].upper()):
        assert sign_in(cast.user, code=code).status_code == 302
        assert "wrong or has been used" in sign_in(cast.user, code=code).text
    with pytest.raises(DomainError, match="Enter the code"):
        second_factor.confirm_identity(cast.user.membership, PASSWORD)
    second_factor.confirm_identity(cast.user.membership, PASSWORD, codes[1])
    assert "Recovery codes left: 8" in client.get(reverse("second_factor")).text
    assert "Recovery codes left: 7" in sign_in(cast.user, code=codes[2]).client.get("/").text
    Account.objects.update(language="de")
    assert "Wiederherstellungscodes: 6" in sign_in(cast.user, code=codes[3]).client.get("/").text


def test_new_recovery_codes_replace_the_old_and_one_switches_the_factor_off(cast, client_of):
    client = client_of(cast.user)
    old = switch_on(client, cast.user)[1]
    page = client.post(reverse("second_factor"), {"password": PASSWORD, "code": old[0]})
    off = {"password": PASSWORD, "switch_off": ""}
    assert client.post(reverse("second_factor"), {**off, "code": old[1]}).status_code == 200
    client.post(reverse("second_factor"), {**off, "code": page.context["codes"][0]})
    assert sign_in(cast.user).status_code == 302


def test_a_demand_binds_both_sides_signatories_and_only_its_side_can_drop_it(cast, client_of):
    people = reverse("people", args=[cast.installation.pk])
    demand = reverse("demand_second_factor", args=[cast.installation.pk])
    user, supplier = client_of(cast.user), client_of(cast.supplier)
    supplier.post(demand, {"demand": ""})
    assert user.get(people).url == supplier.get(people).url == reverse("second_factor")
    assert client_of(cast.operator).get(people).status_code == 200
    switch_on(user, cast.user)
    user.post(demand)
    assert (user.get(people).status_code, supplier.get(people).status_code) == (200, 302)


def test_the_host_removes_a_lost_factor_in_sight_of_both(cast, client_of):
    switch_on(client_of(cast.user), cast.user)
    passwords.host_reset_path(cast.user.membership.account.email, drop_second_factor=True)
    assert sign_in(cast.user).status_code == 302
    assert AuditEntry.objects.get(action="member.second_factor_off").via == "host"
