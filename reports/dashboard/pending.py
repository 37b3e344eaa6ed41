"""Which parties have left something open, found in a single query."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from enum import StrEnum
from typing import Any
from uuid import UUID

from django.db.models import QuerySet, Value

from acceptance.models import AcceptanceTest, Motion, Party, State
from acceptance.models.tests import EDITABLE, NEGOTIABLE
from acceptance.services.agreed_data import open_requests
from acceptance.services.succession import open_claims
from incidents.models import ShiftPlan
from reports.models import Refusal, Report, Reservation
from reports.services.refusals import UNSETTLED


class Matter(StrEnum):
    """Something open. Its party is the one that raised it, or that owes a punch list's item."""

    CHANGE = "change"  # of the installation's agreed data
    CLAIM = "claim"  # to become a signatory
    PLAN = "plan"
    MOTION = "motion"
    REFUSAL = "refusal"  # which may have ended with what it refused
    ONE_SIDED = "one_sided"
    ITEM_OWED = "item_owed"
    ITEM_DONE = "item_done"


class Pending:
    """The open matters of some tests and installations, each under its owner's primary key."""

    def __init__(self, tests: Sequence[AcceptanceTest], installations: Collection[UUID]) -> None:
        first, *others = *_of_installations(installations), *_of_tests(tests)
        rows = first.union(*others, all=True)
        self._counts: Counter[tuple[UUID, str, str]] = Counter(rows)

    def count(self, owner: UUID, matter: Matter, party: str) -> int:
        """How many of these a party has open."""
        return self._counts[owner, party, matter]

    def parties(self, owner: UUID, matter: Matter) -> list[Party]:
        """The parties that have one open."""
        return [party for party in Party if self.count(owner, matter, party)]


def _of_installations(keys: Collection[UUID]) -> Iterator[QuerySet[Any, Any]]:
    for matter, rows in ((Matter.CHANGE, open_requests(keys)), (Matter.CLAIM, open_claims(keys))):
        yield rows.order_by().values_list("installation", "party", Value(matter.value))


def _of_tests(tests: Sequence[AcceptanceTest]) -> Iterator[QuerySet[Any, Any]]:
    """Each matter is looked for only in the states that can have it."""

    def tests_in(states: Collection[State]) -> list[UUID]:
        return [test.pk for test in tests if test.state in states]

    if keys := tests_in(NEGOTIABLE):
        plans = ShiftPlan.objects.filter(test__in=keys, status=ShiftPlan.Status.WAITING)
        yield plans.values_list("test", "proposed_by", Value(Matter.PLAN.value))
    if keys := tests_in(EDITABLE):
        motions = Motion.objects.filter(test__in=keys, ended_at=None)
        yield motions.values_list("test", "party", Value(Matter.MOTION.value))
    if keys := tests_in(UNSETTLED):
        refusals = Refusal.objects.filter(proposal__test__in=keys, ended_at=None)
        yield refusals.values_list("proposal__test", "party", Value(Matter.REFUSAL.value))
        reports = Report.objects.filter(test__in=keys, superseded_at=None).exclude(issued_by="")
        yield reports.values_list("test", "issued_by", Value(Matter.ONE_SIDED.value))
    if keys := tests_in([State.SIGNED]):
        items = Reservation.objects.filter(report__test__in=keys, report__superseded_at=None)
        for status, matter in (
            (Reservation.Status.OPEN, Matter.ITEM_OWED),
            (Reservation.Status.DONE, Matter.ITEM_DONE),
        ):
            yield items.filter(status=status).values_list(
                "report__test", "party", Value(matter.value)
            )
