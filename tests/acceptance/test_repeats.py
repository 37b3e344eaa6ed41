"""The guard against a form that is sent twice. `tests/access` walks it through every route."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F
from django.test import Client
from django.urls import reverse
from django_otp.oath import totp

from acceptance.models import Submission
from acceptance.services import second_factor, submissions
from incidents.feed import views as feed_views
from incidents.models import Attachment, Period
from studies.models import Premise
from tests.cast import PASSWORD
from tests.pages import OpenForm
from tests.studies.scenes import Desk

ALREADY = "This form had already been sent"


@pytest.fixture
def tokens(cast, client_of):
    form = OpenForm(client_of(cast.user), reverse("tokens", args=[cast.installation.pk]))
    data = {**form.values, "name": "PLC", "role": "operator"}
    return lambda **more: form.client.post(form.address, data | more, follow=True)


def test_a_reload_makes_no_second_token_and_says_what_happened(cast, tokens):
    secret = tokens().context["secret"]
    page = tokens().text
    assert cast.installation.tokens.count() == 1
    assert (ALREADY in page, "revoke it and make another" in page) == (True, True)
    assert secret not in page + str(list(Submission.objects.values()))


def test_a_post_without_the_field_is_carried_out_each_time(cast, tokens):
    tokens(submission=[]), tokens(submission=[])
    assert (cast.installation.tokens.count(), Submission.objects.count()) == (2, 0)


def test_a_reload_keeps_the_recovery_codes_that_were_shown(cast, client_of):
    form = OpenForm(client_of(cast.user), reverse("second_factor"))
    key = second_factor.offered_device(cast.user.membership.account).bin_key
    data = {**form.values, "password": PASSWORD, "code": f"{totp(key):06}"}
    codes = form.client.post(form.address, data).context["codes"]
    assert "The recovery codes were made" in form.client.post(form.address, data, follow=True).text
    second_factor.confirm_identity(cast.user.membership, PASSWORD, codes[0])


def test_other_values_another_button_and_a_fresh_page_are_all_stored(cast, client_of):
    address = reverse("study_part", args=[Desk(cast.user).study.pk, "premise"])
    form = OpenForm(client_of(cast.user), address)
    for typed in ({"text": "Cold"}, {}, {"text": "Dry"}, {"another": ""}, {}):
        form.send(**typed)
    OpenForm(form.client, address).send(text="Cold")
    assert [one.text for one in Premise.objects.order_by("pk")] == ["Cold", "Dry", "Dry", "Cold"]


def test_another_file_of_the_same_name_is_no_repeat(cast, running, client_of):
    page = reverse("incident", args=[running.pk, cast.log_incident(running).pk])
    form = OpenForm(client_of(cast.user), page, "comment")
    for content in (b"one", b"one", b"two"):
        form.send(uploads=SimpleUploadedFile("log.txt", content))
    assert sorted(bytes(file.data) for file in Attachment.objects.all()) == [b"one", b"two"]


def test_a_refused_form_can_be_sent_again_as_it_was(cast, running, client_of):
    form = OpenForm(client_of(cast.user), reverse("new_entry", args=[running.pk, "period"]))
    pause = {
        "kind": "pause",
        "start_day": "2026-03-03",
        "start_clock": "12:00",
        "end_clock": "13:00",
    }
    data = {**form.values, **pause}
    assert form.client.post(form.address, data).status_code == 200
    cast.log_period(running, day=3)
    form.client.post(form.address, data)
    assert Period.objects.filter(kind="pause").count() == 1


def test_a_refused_button_can_be_pressed_again(cast, running, client_of):
    client, address = client_of(cast.user), reverse("accept_proposals", args=[running.pk])
    for _ in range(2):
        page = client.post(address, {"submission": "one page"}, follow=True).text
        assert ("Tick the proposals first." in page, ALREADY in page) == (True, False)


def test_previews_calculations_and_signing_in_are_answered_each_time(cast, running, client_of):
    incident, client = cast.log_incident(running), client_of(cast.user)
    page = reverse("incident", args=[running.pk, incident.pk])
    position = OpenForm(client, page, "position").values
    preview = reverse("preview_position", args=[running.pk, incident.pk])
    calculator = reverse("failure_history", args=[cast.installation.pk])
    person = {"username": cast.user.membership.account.email, "password": PASSWORD}
    for _ in range(2):
        assert client.post(preview, position, headers={"HX-Request": "true"}).context["lane"]
        assert client.post(calculator, {"submission": "one page"}).status_code == 200
        newcomer = Client()
        newcomer.post(reverse("sign_in"), person | {"submission": "one page"})
        assert newcomer.get(reverse("profile")).status_code == 200


def test_a_repeat_waits_for_the_first_request(cast, tokens, monkeypatch):
    tokens()
    Submission.objects.update(outcome="pending")
    with monkeypatch.context() as patch:
        patch.setattr(submissions, "PATIENCE_S", 0)
        assert "still being saved" in tokens().text
    monkeypatch.setattr(
        submissions.time, "sleep", lambda _s: Submission.objects.update(outcome="done")
    )
    assert ALREADY in tokens().text
    assert cast.installation.tokens.count() == 1


def test_after_an_error_a_repeat_is_warned_once(cast, tokens, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(feed_views, "issue_token", lambda *_args, **_more: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            tokens()
    assert "may have been saved already" in tokens().text
    assert tokens().context["secret"]


def test_a_claim_whose_process_died_does_not_block_for_ever(tokens):
    tokens()
    Submission.objects.update(outcome="pending", sent_at=F("sent_at") - timedelta(minutes=11))
    assert [tokens().status_code, tokens().status_code] == [409, 200]


def test_old_submissions_are_deleted(tokens):
    tokens()
    Submission.objects.update(sent_at=F("sent_at") - timedelta(days=31))
    tokens(name="Another")
    assert Submission.objects.count() == 1
