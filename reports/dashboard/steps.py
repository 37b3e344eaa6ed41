"""What this person should do next on a test, the most urgent thing first."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from acceptance.actors import Actor, Right
from acceptance.display import local_time
from acceptance.models import AcceptanceTest, Party, State
from acceptance.services.lifecycle import is_over
from incidents.services.inbox import Box, Counts, counts_of
from incidents.services.shift_plans import waiting_plan
from incidents.timetable import agreed_plans
from reports.services.decisions import Standing, latest_proposal, standing
from reports.services.freezing import current_report
from reports.services.readiness import obstacles, open_periods
from reports.services.signatures import is_named_signer


@dataclass(frozen=True)
class Step:
    """A suggested action: its text, the URL name of its page, and the label of its button."""

    text: str
    page: str
    button: str
    is_mine: bool = False
    query: str = ""


def next_steps(actor: Actor, test: AcceptanceTest) -> list[Step]:
    """The person's own steps, then what the test is waiting for from others."""
    steps = [*_terms(actor, test), *_shift_plan(actor, test)]
    if test.is_editable:
        steps += protocol_steps(actor, counts_of([test.pk])[test.pk])
    if test.state == State.RUNNING:
        steps += _running(actor, test)
    elif test.state == State.IN_REVIEW:
        steps.append(_in_review(actor, test))
    elif test.state == State.FROZEN:
        steps.append(_frozen(actor, test))
    elif test.state == State.SIGNED:
        text = _("Both parties have signed. Keep a copy of the report.")
        steps.append(Step(text, "report", _("Open the report"), is_mine=True))
    elif test.state == State.VOID:
        text = _("The parties declared this test void. Its figures decide nothing.")
        steps.append(Step(text, "history", _("See the history")))
    return sorted(steps, key=lambda step: not step.is_mine)


def protocol_steps(actor: Actor, counts: Counts) -> Iterator[Step]:
    """The steps for unanswered proposals, and for incidents that are open or not agreed."""
    yield from _supplier_entries(actor, counts)
    yield from _incidents(actor, counts)


def has_begun(test: AcceptanceTest) -> bool:
    """Whether the agreed period has started."""
    return test.terms is not None and test.terms.starts_at <= timezone.now()


def _signs(actor: Actor) -> bool:
    return Right.SIGN in actor.rights


def answer_terms(actor: Actor) -> Step:
    """The step of a signatory to whom the other side has proposed terms."""
    text = _("%(company)s has proposed terms. Read them, then agree or change them.")
    text %= {"company": actor.company(actor.side.other)}
    return Step(text, "terms", _("Read the terms"), is_mine=True)


def _terms(actor: Actor, test: AcceptanceTest) -> Iterator[Step]:
    proposed = test.proposed_terms if test.is_editable or test.state == State.DRAFT else None
    if proposed and _signs(actor) and proposed.proposed_by != actor.party:
        yield answer_terms(actor)
    elif proposed:
        company = test.installation.company(Party(proposed.proposed_by).other)
        text = _("Proposed terms are waiting for a signatory of %(company)s.")
        yield Step(text % {"company": company}, "terms", _("Read the terms"))
    elif test.state == State.DRAFT and _signs(actor):
        text = _("Propose the period and the guarantees. The test begins once both sides agree.")
        yield Step(text, "terms", _("Propose the terms"), is_mine=True)
    elif test.state == State.DRAFT:
        text = _("The test begins once both signatories have agreed the terms.")
        yield Step(text, "terms", _("Read the terms"))


def plan_step(actor: Actor) -> Step:
    """The step of a signatory to whom the other side has proposed a shift plan."""
    text = _("%(company)s has proposed a shift plan. Read it, then agree or change it.")
    text %= {"company": actor.company(actor.side.other)}
    return Step(text, "shift_plan", _("Open the shift plan"), is_mine=True)


def _shift_plan(actor: Actor, test: AcceptanceTest) -> Iterator[Step]:
    proposed = waiting_plan(test)
    if proposed and _signs(actor) and proposed.proposed_by != actor.party:
        yield plan_step(actor)
    elif proposed:
        text = _("A proposed shift plan is waiting for a signatory of %(company)s.")
        company = test.installation.company(Party(proposed.proposed_by).other)
        yield Step(text % {"company": company}, "shift_plan", _("Open the shift plan"))


def _supplier_entries(actor: Actor, counts: Counts) -> Iterator[Step]:
    if count := counts.proposals:
        text = ngettext(
            "%(count)s entry by %(supplier)s is waiting for an answer from %(user)s.",
            "%(count)s entries by %(supplier)s are waiting for an answer from %(user)s.",
            count,
        )
        text %= {"count": count, **{side: actor.company(side) for side in Party.values}}
        yield Step(text, "proposals", _("See the entries"), _logs(actor))


def _incidents(actor: Actor, counts: Counts) -> Iterator[Step]:
    reviews = Right.REVIEW in actor.rights
    mine = counts.of_box(Box.US, actor.party) if reviews else 0
    if mine:
        text = ngettext(
            "%(count)s incident needs your side’s position.",
            "%(count)s incidents need your side’s position.",
            mine,
        )
        yield Step(text % {"count": mine}, "review", _("Review the incidents"), is_mine=True)
    if count := counts.of_box(Box.CONTESTED, actor.party):
        text = ngettext(
            "%(count)s incident is disputed.", "%(count)s incidents are disputed.", count
        )
        button = _("Compare the positions")
        yield Step(text % {"count": count}, "review", button, reviews, query="?box=contested")
    if count := counts.open:
        text = ngettext(
            "%(count)s incident is open. Log the restart when the machine runs again.",
            "%(count)s incidents are open. Log each restart when the machine runs again.",
            count,
        )
        yield Step(text % {"count": count}, "protocol", _("Open the protocol"), _logs(actor))
    if count := counts.lacking_a_position - mine:
        text = ngettext(
            "%(count)s incident is waiting for a position from someone else.",
            "%(count)s incidents are waiting for a position from someone else.",
            count,
        )
        query, values = "", {"count": str(count)}
        if reviews:  # What this side has to state is counted above, so these are the other's.
            text = ngettext(
                "%(count)s incident is waiting for a position from %(company)s.",
                "%(count)s incidents are waiting for a position from %(company)s.",
                count,
            )
            query, values["company"] = "?box=them", actor.company(actor.side.other)
        yield Step(text % values, "review", _("See the incidents"), query=query)


def _logs(actor: Actor) -> bool:
    return Right.LOG in actor.rights and actor.party == Party.USER


def _running(actor: Actor, test: AcceptanceTest) -> Iterator[Step]:
    if not has_begun(test):
        text = _("The terms are agreed. The test begins on %(moment)s.")
        moment = local_time(test.agreed_terms.starts_at)
        yield Step(text % {"moment": moment}, "terms", _("Read the terms"))
        return
    if is_over(test):
        text = _("The period is over. Once the protocol is complete, a signatory closes the test.")
        if _signs(actor):
            yield Step(text, "close_test", _("Close the test"), is_mine=True)
            return
    elif (plans := agreed_plans(test)) and plans[-1].shifts:
        yield Step(
            _("The shifts count by the agreed plan."), "shift_plan", _("Open the shift plan")
        )
        return
    elif open_periods(test).exists():
        text = _("A shift is running. Each stop goes into the protocol as it happens.")
    else:
        text = _("No shift is running. Time counts from the start of a shift in the protocol.")
    yield Step(text, "protocol", _("Open the protocol"), _logs(actor))


def _in_review(actor: Actor, test: AcceptanceTest) -> Step:
    if missing := obstacles(test):
        text = " ".join([_("The report needs a complete protocol."), *missing])
        return Step(text, "protocol", _("Open the protocol"), _logs(actor))
    proposal, signs = latest_proposal(test), _signs(actor)
    state = standing(test, proposal)
    if state == Standing.AGREED:
        text = _("The decision is agreed. A signatory can now freeze the test and make the report.")
        return Step(text, "report", _("Go to the report"), signs)
    if proposal and state == Standing.PROPOSED:
        waiting = Party(proposal.proposed_by).other
        text = _("A proposed decision is waiting for a signatory of %(company)s.")
        text %= {"company": test.installation.company(waiting)}
        return Step(text, "report", _("Read the decision"), signs and actor.party == waiting)
    text = _("The test is closed. The signatories now settle the decision for the report.")
    return Step(text, "report", _("Go to the report"), signs)


def _frozen(actor: Actor, test: AcceptanceTest) -> Step:
    report = current_report(test)
    if report is None or report.rendered_at is None:
        return Step(
            _("The test is frozen, and its PDF is being made."), "report", _("Go to the report")
        )
    signed = set(report.signatures.values_list("party", flat=True))
    if is_named_signer(actor, report) and actor.party not in signed:
        text = _("The report is ready for your signature.")
        return Step(text, "report", _("Read and sign"), is_mine=True)
    names = [
        str(signer) for party, signer in report.proposal.signers.items() if party not in signed
    ]
    text = _("The report is still to be signed by %(names)s.") % {"names": ", ".join(names)}
    return Step(text, "report", _("Open the report"))
