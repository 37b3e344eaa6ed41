"""An incident's length and its wait for staff, by the clock, as expressions to filter by."""

from typing import Any

from django.db.models import BigIntegerField, Case, Q, Value, When
from django.db.models.functions import Coalesce, Least
from django.db.models.lookups import GreaterThanOrEqual, LessThan
from django.utils import timezone

from acceptance.models import AcceptanceTest
from acceptance.services.terms import parsed_terms
from incidents.epoch import Epoch
from incidents.models.incidents import OPEN


def length_s() -> Any:
    """The seconds from A to D, or until now."""
    return _since_a("d")


def t1_s(test: AcceptanceTest) -> Any:
    """The seconds from A to B. With no B they are assumed, as in `rams.attribution.moments`."""
    assumed = Value(parsed_terms(test.agreed_terms).assumed_t1_s)
    is_known = Q(b__isnull=False) | (OPEN & Q(c=None))
    otherwise = Least(_since_a("c", "d"), assumed, output_field=BigIntegerField())
    return Case(
        When(is_known, then=_since_a("b")), default=otherwise, output_field=BigIntegerField()
    )


def within(seconds: Any, at_least: int | None, under: int | None) -> Q:
    """Return the condition that an expression lies between two limits, which are both optional."""
    limits = ((GreaterThanOrEqual, at_least), (LessThan, under))
    return Q(*(compare(seconds, limit) for compare, limit in limits if limit is not None))


def _since_a(*moments: str) -> Any:
    """The seconds from A to the first of these moments that is recorded, or else until now."""
    now = Value(int(timezone.now().timestamp()), BigIntegerField())
    return Coalesce(*map(Epoch, moments), now) - Epoch("a")
