"""A person's pending steps across many tests, in a constant number of queries."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from acceptance.actors import Actor, Right
from acceptance.models import AcceptanceTest, Motion, Party, State
from acceptance.models.tests import NEGOTIABLE
from acceptance.services.lifecycle import is_over
from incidents.models import ShiftPlan
from incidents.services.inbox import counts_of
from reports.dashboard.steps import Step, answer_terms, plan_step, protocol_steps
from reports.models import Report, Signature


class Backlog:
    """The home page's and the digest's short form of `next_steps`: only a person's own steps.

    Load the tests with their `terms` and `proposed_terms`.
    """

    def __init__(self, tests: Sequence[AcceptanceTest]) -> None:
        editable = [test.pk for test in tests if test.is_editable]
        frozen = [test.pk for test in tests if test.state == State.FROZEN]
        self._counts = counts_of(editable)
        motions = Motion.objects.filter(test__in=editable, ended_at=None)
        self._motions = dict(motions.values_list("test", "party"))
        negotiable = [test.pk for test in tests if test.state in NEGOTIABLE]
        plans = ShiftPlan.objects.filter(test__in=negotiable, status=ShiftPlan.Status.WAITING)
        self._plans = dict(plans.values_list("test", "proposed_by"))
        reports = Report.objects.filter(test__in=frozen, superseded_at=None)
        named = reports.values_list("test", "proposal__user_signer", "proposal__supplier_signer")
        self._signers = {row[0]: row[1:] for row in named}
        signatures = Signature.objects.filter(report__in=reports)
        self._signed = set(signatures.values_list("report__test", "party"))

    def steps(self, actor: Actor, test: AcceptanceTest) -> list[Step]:
        """The steps that this person can take now."""
        steps = list(protocol_steps(actor, self._counts[test.pk])) if test.is_editable else []
        steps = [step for step in steps if step.is_mine]
        if Right.SIGN in actor.rights:
            steps = [*self._answers(actor, test), *steps, *self._closing(actor, test, steps)]
        return steps

    def _answers(self, actor: Actor, test: AcceptanceTest) -> Iterator[Step]:
        proposed = test.proposed_terms if test.is_editable or test.state == State.DRAFT else None
        if proposed and proposed.proposed_by != actor.party:
            yield answer_terms(actor)
        elif not proposed and test.state == State.DRAFT:
            text = _(
                "Propose the period and the guarantees. The test begins once both sides agree."
            )
            yield Step(text, "terms", _("Propose the terms"), is_mine=True)
        if self._plans.get(test.pk) == Party(actor.party).other:
            yield plan_step(actor)
        if self._motions.get(test.pk) == Party(actor.party).other:
            text = _("A request by %(company)s waits for your answer.")
            text %= {"company": actor.company(actor.side.other)}
            yield Step(text, "test", _("Read the request"), is_mine=True)

    def _closing(self, actor: Actor, test: AcceptanceTest, earlier: list[Step]) -> Iterator[Step]:
        member = actor.membership.pk if actor.membership else 0
        if test.state == State.RUNNING and is_over(test):
            text = _(
                "The period is over. Once the protocol is complete, a signatory closes the test."
            )
            yield Step(text, "close_test", _("Close the test"), is_mine=True)
        elif test.state == State.IN_REVIEW and not earlier:
            text = _("The test is closed. The signatories now settle the decision for the report.")
            yield Step(text, "report", _("Go to the report"), is_mine=True)
        elif member in self._signers.get(test.pk, ()) and (
            (test.pk, actor.party) not in self._signed
        ):
            text = _("The report is ready for your signature.")
            yield Step(text, "report", _("Read and sign"), is_mine=True)
