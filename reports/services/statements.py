"""Each party's own statement, and its express reservation of contractual penalties."""

from typing import Any

from django.utils import timezone

from acceptance.actors import Actor, Right
from acceptance.audit import snapshot
from acceptance.editing import check_version, editing
from acceptance.errors import check_fields
from acceptance.models import AcceptanceTest, State
from reports import actions
from reports.models import Statement
from reports.services.refusals import UNSETTLED, grounds

FIELDS = ("text", "reserves_penalties")


def statement_of(test: AcceptanceTest, party: str) -> Statement:
    """A party's statement; an empty, unsaved one if it has made none."""
    return test.statements.filter(party=party).first() or Statement(test=test, party=party)


def statements_record(test: AcceptanceTest) -> dict[str, Any]:
    """The statements by party, as the record carries them. An emptied one is left out."""
    return {
        statement.party: snapshot(statement, [*FIELDS, "name", "at"])
        for statement in test.statements.order_by("-party")
        if statement.text or statement.reserves_penalties
    }


def make_statement(
    actor: Actor,
    test: AcceptanceTest,
    text: str,
    *,
    reserves_penalties: bool,
    version: int | None = None,
) -> Statement:
    """Set the actor's side's statement for future reports.

    In a frozen test this is allowed only if the side has grounds for a one-sided report.
    """
    states = UNSETTLED if grounds(test, actor.party) else (State.IN_REVIEW,)
    with editing(actor, test, Right.SIGN, states) as edit:
        statement = statement_of(edit.test, actor.side.value)
        if version is not None:
            check_version(statement, statement.version, version)
        before = snapshot(statement, FIELDS)
        statement.text, statement.reserves_penalties = text.strip(), reserves_penalties
        check_fields(statement, ["text"])
        if (after := snapshot(statement, FIELDS)) != before:
            statement.name, statement.at = actor.name, timezone.now().replace(microsecond=0)
            statement.version += 1
            statement.save()
            edit.log(actions.STATEMENT_MADE, statement, before, after)
    return statement
