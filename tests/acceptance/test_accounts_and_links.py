"""Steps that ask once, tokens that can be told apart, invitations, and a new address."""

import pytest
from django.contrib.auth import authenticate
from django.test import RequestFactory
from django.urls import reverse

from acceptance.actors import Actor
from acceptance.models import Account, AuditEntry, Role
from acceptance.services import installations, links, members, passwords
from incidents.feed import tokens
from tests.cast import INSTALLATION, PASSWORD, admit, make_account
from tests.pages import OpenForm

pytestmark = pytest.mark.django_db


def test_removing_a_person_asks_first(cast, client_of):
    client, ids = client_of(cast.user), [cast.installation.pk, cast.operator.membership.pk]
    address = reverse("remove_member", args=ids)
    assert f'href="{address}"' in client.get(reverse("member", args=ids)).text
    question = OpenForm(client, address)
    assert cast.operator.membership in members.members(cast.installation)
    question.send()
    assert cast.operator.membership not in members.members(cast.installation)


def test_tokens_of_one_name_are_told_apart_and_revoking_asks_first(cast, client_of):
    (first, secret), (_, other) = (tokens.issue_token(cast.user, "PLC", "operator") for _ in "12")
    client = client_of(cast.user)
    page = client.get(reverse("tokens", args=[cast.installation.pk])).text
    address = reverse("revoke_token", args=[cast.installation.pk, first.pk])
    assert [
        one for one in (f"…{secret[-4:]}", f"…{other[-4:]}", f'href="{address}"') if one not in page
    ] == []
    question = OpenForm(client, address)
    assert tokens.actor_of(secret)
    question.send()
    assert (tokens.actor_of(secret), tokens.actor_of(other).name) == (None, "PLC")


def test_an_invitation_that_cannot_work_says_so_in_place_of_its_form(client, client_of):
    user = Actor.of(installations.create_installation(make_account("Buyer"), "user", INSTALLATION))
    spare = members.invite(user, "supplier", Role.SIGNATORY)
    own = members.invite(user, "user", Role.OPERATOR)
    admit(user, "supplier", Role.SIGNATORY, make_account("First"))
    page = client.get(spare.path).text
    assert ("has its signatory now" in page, 'name="password"' in page) == (True, False)
    assert "You already belong" in client_of(user).get(own.path).text
    assert list(members.open_invitations(user.membership.installation)) == [own.link]


def test_an_invitation_is_in_the_chosen_language(cast, client, client_of, settings, mailoutbox):
    settings.QUITUS_MAIL, settings.QUITUS_URL = True, "https://quitus.example"
    form = OpenForm(client_of(cast.user), reverse("invite", args=[cast.installation.pk]))
    sent = client_of(cast.user).post(
        form.address, {"place": "user:operator", "email": "o@example.com", "language": "de"}
    )
    assert (form["language"], mailoutbox[0].subject[:9]) == ("en", "Einladung")
    joining = OpenForm(client, sent.context["invitation"].path)
    joining.send(name="Otto", password=PASSWORD, password_again=PASSWORD)
    assert Account.objects.get(name="Otto").language == "de"


def test_a_person_changes_their_address_with_their_password(cast, client_of):
    reset = passwords.host_reset_path("user.operator@example.com").split("/")[-2]
    form = OpenForm(client_of(cast.operator), reverse("change_address"))
    assert form.send(email="New@Example.com", password="wrong").status_code == 200
    taken = form.send(email="user.signatory@example.com", password=PASSWORD)
    assert "Another account has this address." in taken.text
    form.send(email="New@Example.com", password=PASSWORD)
    request = RequestFactory().post("/")
    assert authenticate(request, username="new@example.com", password=PASSWORD)
    assert links.find(links.Purpose.PASSWORD_RESET, reset) is None
    assert AuditEntry.objects.latest("pk").after == {"email": "new@example.com"}
