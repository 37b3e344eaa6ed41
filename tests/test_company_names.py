"""Pages and mails say which company is to act, and its side stays clear."""

import pytest
from django.urls import reverse

from acceptance.conditions import CONDITIONS
from acceptance.models import Installation, Party, Role
from acceptance.services import lifecycle, members, terms

pytestmark = pytest.mark.one_database


def page(client, name, *args):
    return client.get(reverse(name, args=args)).text


def test_a_waiting_state_names_the_company_as_text_and_keeps_its_colour(cast, running, client_of):
    Installation.objects.update(supplier_company="<b>Cranes & Conveyors of the North")
    stop = cast.state(cast.user, cast.log_incident(running))
    label = 'party-supplier" title="Supplier">Waiting for &lt;b&gt;Cranes &amp; Conveyors o…</span>'
    assert label in page(client_of(cast.user), "incident", running.pk, stop.pk)


def test_each_side_is_told_who_asks_and_who_is_to_answer(cast, running, client_of):
    terms.propose_terms(cast.supplier, running, cast.draft(), CONDITIONS, running.terms_id)
    lifecycle.make_motion(cast.supplier, running, "void", "Flood")
    home = page(client_of(cast.user), "home")
    assert "Builder GmbH has proposed terms." in home
    assert "A request by Builder GmbH waits for your answer." in home
    theirs = page(client_of(cast.supplier), "terms", running.pk)
    assert "They hold once Buyer Ltd agrees." in theirs
    assert "Waiting for Buyer Ltd" in theirs
    assert "a signatory of Buyer Ltd" in page(client_of(cast.observer), "terms", running.pk)


def test_an_invitation_names_the_company_that_sends_it(cast, settings, mailoutbox):
    settings.QUITUS_URL, settings.QUITUS_MAIL = "https://quitus.example.com", True
    members.invite(cast.supplier, Party.SUPPLIER, Role.REVIEWER, "new@example.com")
    assert "Supplier Signatory (Builder GmbH) invites you" in mailoutbox[0].body
