"""One decision for a plant, with its exceptions, its penalty and its annexes."""

from datetime import date

import pytest

from acceptance.errors import DomainError
from reports import annexes
from reports.services import freezing, statements
from reports.services.decisions import propose_decision
from reports.services.drafting import ReservationDraft
from tests.plants import small_plant
from tests.reports.scenes import draft, settle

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
