"""A counter-proposed decision marks what it changes."""

from datetime import date

import pytest
from lxml import html

from reports.services import decisions, refusals
from reports.services.drafting import ReservationDraft
from tests.plants import small_plant
from tests.reports.scenes import draft, settle, url

pytestmark = pytest.mark.one_database
DUE = date(2099, 5, 4)


@pytest.fixture
def marks(client_of):
    """`marks(actor, test)` maps each changed line to its struck and its inserted words."""

    def read(actor, test):
        page = html.fromstring(client_of(actor).get(url("report", test)).text)
        return {
            line.findtext("span").rstrip(":"): (line.xpath("del/text()"), line.xpath("ins/text()"))
            for line in page.xpath("//*[contains(@class, 'comparison')]//li")
        }

    return read


def test_an_item_that_moves_to_the_other_party_is_marked(cast, closed, marks):
    def propose(actor, *items, **changes):
        reserved = [ReservationDraft(what, party, DUE) for what, party in items]
        decided = {"SRM-1": "with_reservations"}
        proposed = draft(cast, decisions=decided, reservations=reserved, **changes)
        decisions.propose_decision(actor, closed, proposed)

    paint, cable = ("Paint the <mast>", "supplier"), "Fit a new cable"
    propose(cast.user, paint, (cable, "supplier"), ("Train the staff", "supplier"))
    assert marks(cast.supplier, closed) == {}
    propose(cast.supplier, (cable, "user"), paint)
    # A second revision must not hide the first.
    propose(cast.supplier, (cable, "user"), paint, place="Metz")
    assert marks(cast.user, closed) == {
        "Punch list, item 1": (["owed by Builder GmbH"], ["owed by Buyer Ltd"]),
        "Taken off the punch list": (
            ["Train the staff", "All machines", "owed by Builder GmbH", "4 May 2099"],
            [],
        ),
        "Place": (["Lyon"], ["Metz"]),
    }


def test_a_plants_decision_exceptions_penalty_and_annexes_are_marked(cast, marks):
    plant = cast.close(small_plant(cast).with_stops())
    settle(cast, plant, penalty="claimed", annexes=["sheets", "disputes"])
    other = draft(
        cast,
        decision="accepted",
        reason="Good enough",
        decisions={"LIFT": "rejected"},
        penalty="waived",
        annexes=["sheets", "analysis"],
    )
    decisions.propose_decision(cast.supplier, plant, other)
    assert marks(cast.user, plant) == {
        "Decision on the plant": (["Rejected"], ["Accepted", "Good enough"]),
        "LIFT": (["As the plant"], ["Rejected"]),
        "Penalty": (["Claimed"], ["Waived"]),
        "Annexes": (["Open disputes"], ["Where the time went"]),
    }


def test_the_answer_to_a_refusal_is_marked_against_what_was_refused(cast, closed, marks, client_of):
    for place in ("Lyon", "Metz"):
        decisions.propose_decision(cast.user, closed, draft(cast, place=place))
    refusals.refuse(cast.supplier, closed, "The place, and a count is missing.")
    cast.log_cycles(closed, 3)
    decisions.propose_decision(cast.user, closed, draft(cast, place="Nancy"))
    assert marks(cast.supplier, closed) == {"Place": (["Metz"], ["Nancy"])}
    page = client_of(cast.supplier).get(url("report", closed)).text
    assert page.index("The facts of the test have changed") < page.index("Agree to the decision")
