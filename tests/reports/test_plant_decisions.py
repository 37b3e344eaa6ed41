"""One decision for a plant, with its exceptions, its penalty and its annexes."""

from dataclasses import replace
from datetime import date

import pytest
from django.template.loader import render_to_string
from django.urls import reverse
from lxml import html

from acceptance.errors import DomainError
from acceptance.services import lifecycle
from reports import annexes
from reports.models import DecisionProposal
from reports.pdf.content import opening_content
from reports.pdf.evaluated import Evaluated
from reports.pdf.fitting import Fit
from reports.services import freezing, statements
from reports.services.decisions import propose_decision
from reports.services.drafting import ReservationDraft
from tests.cast import ALL_USER
from tests.plants import small_plant
from tests.reports.scenes import draft, filled_in, settle, url

pytestmark = pytest.mark.one_database

ITEM = ReservationDraft("Replace the belt", "supplier", date(2999, 1, 1), "CV-1")


@pytest.fixture
def plant(cast):
    """96.335 % against 98 %: 17 started steps, so 3.4 % or 34,000 EUR."""
    return cast.close(small_plant(cast).with_stops())


def exceptions(proposal):
    return {
        one["machine"]: one["decision"] for one in proposal.decisions if "with_plant" not in one
    }


def test_by_default_a_plant_follows_its_verdict_and_the_penalty_is_reserved(cast, plant):
    proposal = settle(cast, plant)
    assert (exceptions(proposal), proposal.brief["availability"]["percent"]) == ({}, ["96.335"])
    assert proposal.brief["penalty"] == {
        "percent": ["3.4"],
        "amount": ["34000.00"],
        "currency": "EUR",
    }
    report = freezing.freeze(cast.user, plant).record["report"]
    assert report["plant"] == {"verdict": "rejected", "decision": "rejected", "reason": ""}
    assert (report["penalty"], report["annexes"]) == ("reserved", annexes.Annex.values)


def test_one_reason_covers_the_plant_and_an_exception_stands_alone(cast, plant):
    chosen = {"decision": "with_reservations", "reason": "Good enough", "reservations": [ITEM]}
    proposal = settle(cast, plant, **chosen, decisions={"LIFT": "rejected"}, penalty="claimed")
    assert exceptions(proposal) == {"LIFT": "rejected"}
    assert [one["decision"] for one in proposal.decisions].count("with_reservations") == 4


def test_bad_input_is_refused_at_its_field(cast, plant):
    for field, changes in [
        ("reason", {"decision": "accepted"}),
        ("decision", {"decision": "maybe"}),
        ("decision", {"decision": "with_reservations", "reason": "With no item"}),
        ("reason:LIFT", {"decisions": {"LIFT": "accepted"}}),
        ("machine:0", {"reservations": [ITEM]}),
        ("penalty", {"penalty": "halved"}),
        ("annexes", {"annexes": ["photos"]}),
    ]:
        with pytest.raises(DomainError) as refusal:
            propose_decision(cast.user, plant, draft(cast, **changes))
        assert refusal.value.field == field


def test_a_simple_test_has_no_plant_and_no_penalty(cast, closed):
    for changes in ({"decision": "accepted"}, {"penalty": "waived"}):
        with pytest.raises(DomainError) as refusal:
            propose_decision(cast.user, closed, draft(cast, **changes))
        assert [refusal.value.field] == list(changes)
    proposal = settle(cast, closed)
    assert (proposal.plant, proposal.penalty, proposal.brief) == (None, "", {})


def test_a_penalty_of_nothing_cannot_be_claimed(cast):
    met = cast.close(small_plant(cast).with_stops(availability="0.9"))
    with pytest.raises(DomainError, match="no penalty to claim"):
        propose_decision(cast.user, met, draft(cast, penalty="claimed"))


def test_no_report_both_waives_and_reserves_the_penalty(cast, plant):
    settle(cast, plant, penalty="waived")
    statements.make_statement(cast.user, plant, "", reserves_penalties=True)
    with pytest.raises(DomainError, match="Change one of the two"):
        freezing.freeze(cast.user, plant)
    with pytest.raises(DomainError, match="Change one of the two"):
        propose_decision(cast.supplier, plant, draft(cast, penalty="waived"))


def test_the_supplier_alone_says_nothing_of_the_penalty_and_keeps_the_disputes(cast, plant):
    with pytest.raises(DomainError, match="Only the user"):
        freezing.issue_one_sided(cast.supplier, plant, draft(cast, penalty="waived"))
    report = freezing.issue_one_sided(cast.supplier, plant, draft(cast, annexes=[])).record[
        "report"
    ]
    assert (report["penalty"], report["annexes"]) == (None, ["disputes"])
    report = freezing.issue_one_sided(cast.user, plant, draft(cast, penalty="claimed"))
    assert report.record["report"]["penalty"] == "claimed"


def test_a_long_protocol_is_left_out_unless_it_is_chosen(cast, plant, monkeypatch):
    monkeypatch.setattr(annexes, "MOST_INCIDENTS", 2)
    assert settle(cast, plant).annexes == ["sheets", "analysis", "disputes"]
    assert settle(cast, plant, annexes=["protocol"]).annexes == ["protocol"]


def exception(row, machine, decision="rejected", reason=""):
    values = {"machine": machine, "decision": decision, "reason": reason}
    return {f"exception_{name}_{row}": value for name, value in values.items()}


def test_the_form_asks_once_and_the_other_side_starts_from_the_proposal(cast, plant, client_of):
    user, supplier = client_of(cast.user), client_of(cast.supplier)
    sent = filled_in(user, plant)
    assert [name for name in sent if "decision" in name] == ["decision", "exception_decision_0"]
    sent |= {"decision": "accepted", "reason": "<b>Good", "penalty": "waived", "annexes": []}
    sent |= exception(0, "LIFT", reason="It <sways>") | exception(1, "CV-2")
    page = user.post(url("propose_decision", plant), sent, follow=True).text
    proposal = DecisionProposal.objects.get()
    assert exceptions(proposal) == {"LIFT": "rejected", "CV-2": "rejected"}
    assert (proposal.penalty, proposal.annexes) == ("waived", [])
    for text in ("&lt;b&gt;Good", "It &lt;sways&gt;", "96.335", "34\xa0000\xa0EUR", "Waived"):
        assert text in page
    assert "CV-1" not in page
    assert "CV-1" not in user.get(url("history", plant)).text.partition("Test closed")[0]
    again = filled_in(supplier, plant) | exception(0, "", "", "")
    assert (again["decision"], again["penalty"], again["annexes"]) == ("accepted", "waived", [])
    supplier.post(url("propose_decision", plant), again)
    assert len(exceptions(DecisionProposal.objects.latest("pk"))) == 1


def test_a_bad_exception_is_named_at_its_row(cast, plant, client_of):
    client = client_of(cast.user)
    sent = filled_in(client, plant) | exception(0, "LIFT")
    for field, second in [
        ("exception_machine_1", exception(1, "100 %s")),
        ("exception_machine_1", exception(1, "LIFT")),
        ("exception_machine_1", exception(1, "")),
        ("exception_decision_1", exception(1, "CV-1", "")),
        ("exception_reason_1", exception(1, "CV-1", "accepted")),
    ]:
        page = client.post(url("propose_decision", plant), sent | second)
        assert list(page.context["form"].errors) == [field]


def test_two_proposals_at_once_are_merged_and_shown_before_saving(cast, plant, client_of):
    client = client_of(cast.user)
    settle(cast, plant)
    sent = filled_in(client, plant, penalty="claimed")
    settle(cast, plant, decisions={"LIFT": "broken_off"}, reasons={"LIFT": "Burnt"})
    form = client.post(url("propose_decision", plant), sent).context["form"]
    assert "new value of: Exceptions" in form.non_field_errors()[0]
    assert (form["exception_machine_0"].value(), form["penalty"].value()) == ("LIFT", "claimed")


def test_a_post_of_release_0_1_still_decides_a_plant_by_machine(cast, client_of):
    numbers = [machine.number for machine in cast.machines]
    terms = replace(
        cast.draft(cast.machines, basis="observed"),
        structure={"kind": "series", "of": numbers},
    )
    test = cast.agree_terms(lifecycle.create_test(cast.user, "Line"), terms)
    cast.log_period(test)
    test, client = cast.close(test), client_of(cast.user)
    new = filled_in(client, test)
    sent = {name: new[name] for name in ("version", "facts", "language")} | {"place": "Lyon"}
    sent |= {name: new[name] for name in ("user_signer", "supplier_signer")}
    for machine, decision in zip(cast.machines, ("accepted", "rejected"), strict=True):
        sent |= {f"decision_{machine.pk}": decision, f"reason_{machine.pk}": "As we see it"}
    client.post(url("propose_decision", test), sent)
    proposal = DecisionProposal.objects.get()
    assert (proposal.plant, proposal.annexes) == (None, annexes.Annex.values)
    assert list(exceptions(proposal).values()) == ["accepted", "rejected"]


def test_the_public_page_gives_the_figure_and_no_money(cast, plant, client):
    settle(cast, plant, penalty="claimed")
    page = client.get(reverse("report_status", args=[freezing.freeze(cast.user, plant).pk])).text
    assert "96.335\xa0%, with 98\xa0% guaranteed" in page
    assert [word for word in ("EUR", "Penalty", "Claimed", "LIFT") if word in page] == []


def certificate_of(record):
    """The text of a report's opening, with no layout."""
    content = opening_content(Evaluated(record), Fit())
    page = html.fromstring(render_to_string("reports/pdf/report.html", content))
    return " ".join(" ".join(page.find(".//main").itertext()).split())


def test_each_one_sided_certificate_says_only_what_its_party_can(cast):
    units = small_plant(cast)
    test = units.with_stops()
    stop = cast.log_incident(test, "14:00 14:00 14:00 14:10", machine=units.units["CV-2"])
    cast.state(cast.supplier, stop, ALL_USER, "Overloaded")
    test = cast.close(test)
    alone = freezing.issue_one_sided(cast.user, test, draft(cast, penalty="claimed"))
    text = certificate_of(alone.record)
    assert "34 000 EUR – 44 000 EUR Claimed" in text
    assert "34 000 EUR 44 000 EUR 44 000 EUR" in text  # best, worst, on its own positions
    assert "The user declares this alone; the supplier has not agreed." in text
    text = certificate_of(freezing.issue_one_sided(cast.supplier, test, draft(cast)).record)
    assert "34 000 EUR – 44 000 EUR Not stated" in text
    assert "34 000 EUR 44 000 EUR 34 000 EUR" in text
    assert "Only the user can claim, reserve or waive the penalty." in text


def test_machines_that_are_judged_alone_can_have_a_penalty_too(cast):
    test = cast.agree_terms(
        lifecycle.create_test(cast.user, "Cranes"),
        cast.draft(
            cast.machines[:1], availability="0.96", penalty={"step": "0.01", "rate": "0.01"}
        ),
    )
    cast.log_period(test)
    cast.agree(cast.log_incident(test, "09:00 09:00 09:10 09:25"))
    test = cast.close(test)
    assert settle(cast, test, penalty="waived").plant is None
    text = certificate_of(freezing.freeze(cast.user, test).record)
    assert "Penalty 2 % Waived" in text
    assert "The user waives the penalty." in text
