"""A side gets a new signatory without its old one, and never by the other side's choice."""

from datetime import timedelta

import pytest
from django.db.models import F
from django.urls import reverse

from acceptance.actors import Actor
from acceptance.errors import ConflictError, DomainError, ForbiddenError
from acceptance.models import Account, Membership, Role, Succession
from acceptance.services import installations, links, members, succession
from reports.services import freezing
from tests.access.walk import readable
from tests.cast import INSTALLATION, admit, make_account
from tests.pages import OpenForm
from tests.reports.scenes import settle

pytestmark = pytest.mark.django_db


def let_pass(days):
    Succession.objects.update(begun_at=F("begun_at") - timedelta(days=days))


def now_as(actor):
    return Actor.of(Membership.objects.get(pk=actor.membership.pk))


def test_a_colleague_takes_over_after_14_days(cast, client_of, settings, mailoutbox):
    settings.QUITUS_MAIL, settings.QUITUS_URL = True, "https://quitus.example"
    client, key = client_of(cast.reviewer), [cast.installation.pk]
    OpenForm(client, reverse("take_over", args=key)).send(reason="She left in May.")
    assert [one.to for one in mailoutbox] == [["supplier.signatory@example.com"]]
    let_pass(13)
    with pytest.raises(DomainError, match="can still object"):
        succession.complete_claim(cast.reviewer, Succession.objects.get())
    let_pass(1)
    OpenForm(client, reverse("people", args=key), "take-over").send(complete="")
    members.remove_member(now_as(cast.reviewer), cast.supplier.membership)
    left = members.members(cast.installation).get(party="supplier")
    assert (left, left.role) == (cast.reviewer.membership, Role.SIGNATORY)


def test_only_the_claimants_own_signatory_can_object(cast):
    made = succession.claim(cast.reviewer, "Away")
    let_pass(14)
    made.refresh_from_db()
    for other in (cast.user, cast.operator, cast.observer):
        for step in (succession.drop_claim, succession.complete_claim):
            with pytest.raises(ForbiddenError):
                step(other, made)
    with pytest.raises(ForbiddenError):
        succession.claim(cast.observer, "On no side")
    succession.drop_claim(cast.supplier, made)
    with pytest.raises(ConflictError):
        succession.complete_claim(cast.reviewer, made)


def test_a_first_invitation_can_be_withdrawn_until_that_side_acts(client_of):
    user = Actor.of(installations.create_installation(make_account("Buyer"), "user", INSTALLATION))
    spare = members.invite(user, "supplier", Role.SIGNATORY)
    wrong = admit(user, "supplier", Role.SIGNATORY, make_account("Wrong"))
    page = reverse("wrong_person", args=[user.installation_id, wrong.membership.pk])
    OpenForm(client_of(user), page).send(reason="A typing error in the address")
    home = reverse("installation", args=[user.installation_id])
    assert client_of(wrong).get(home).status_code == 404
    assert spare.link not in links.usable(links.Purpose.INVITATION)

    right = admit(user, "supplier", Role.SIGNATORY, make_account("Right"))
    assert succession.idle_first_signatory(right) is None  # the creator took no invitation
    members.invite(right, "supplier", Role.REVIEWER)
    with pytest.raises(DomainError, match="has acted already"):
        succession.withdraw_first_invitation(user, right.membership, "Too strict")


@pytest.mark.parametrize(
    ("email", "cause"),
    [
        ("user.operator@example.com", "change sides"),
        ("supplier.signatory@example.com", "signatory already"),
        ("new@example.com", "name too"),
    ],
)
def test_the_hosts_command_says_why_it_refuses(cast, email, cause):
    with pytest.raises(DomainError, match=cause):
        succession.name_by_host(cast.installation.pk, "supplier", email, "", "Left")


@pytest.mark.one_database
def test_the_report_and_its_history_say_whom_the_host_named(
    cast, django_capture_on_commit_callbacks
):
    path = succession.name_by_host(cast.installation.pk, "supplier", "n@b.de", "Nora", "By letter")
    account = Account.objects.get(email="n@b.de")
    assert links.find(links.Purpose.PASSWORD_RESET, path.split("/")[-2]).account == account
    test = cast.close(cast.annex_a1())
    settle(cast, test, supplier_signer=account.memberships.get())
    with django_capture_on_commit_callbacks(execute=True):
        report = freezing.freeze(cast.user, test)
    report.refresh_from_db()
    told = [one["after"] for one in report.record["history"] if one["action"] == "succession.done"]
    assert told == report.record["report"]["successions"]
    text = " ".join(readable(bytes(report.pdf)).split())
    assert "The host of the server, and not Builder GmbH, named Nora its signatory" in text
    assert "By letter" in text
    assert "Named by the host of the server." in text
