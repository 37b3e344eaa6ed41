"""Which parties have left something open in some tests, found in a single query."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from enum import StrEnum
from typing import Any
from uuid import UUID

from django.db.models import QuerySet, Value

from acceptance.models import AcceptanceTest, Motion, Party, State
from acceptance.models.tests import EDITABLE, NEGOTIABLE
from incidents.models import ShiftPlan
from reports.models import Refusal, Report, Reservation
from reports.services.refusals import UNSETTLED


class Matter(StrEnum):
    """Something open. Its party is the one that raised it, or that owes a punch list's item."""

    PLAN = "plan"
    MOTION = "motion"
    REFUSAL = "refusal"  # which may have ended with what it refused
    ONE_SIDED = "one_sided"
    ITEM_OWED = "item_owed"
    ITEM_DONE = "item_done"


class Pending:
    """The open matters of some tests. Each is looked for only in the states that can have it."""

    def __init__(self, tests: Sequence[AcceptanceTest]) -> None:
        queries = list(_queries(tests))
        rows = queries[0].union(*queries[1:], all=True) if queries else ()
        self._counts: Counter[tuple[UUID, str, str]] = Counter(rows)

    def count(self, test: AcceptanceTest, matter: Matter, party: str) -> int:
        """How many of these a party has open."""
        return self._counts[test.pk, party, matter]

    def parties(self, test: AcceptanceTest, matter: Matter) -> list[Party]:
        """The parties that have one open."""
        return [party for party in Party if self.count(test, matter, party)]


def _queries(tests: Sequence[AcceptanceTest]) -> Iterator[QuerySet[Any, Any]]:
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
