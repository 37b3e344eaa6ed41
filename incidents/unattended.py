"""What the open stops with no B cost at this moment, for pages that show many tests."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

from acceptance.models import AcceptanceTest
from incidents.models import Incident, Period
from incidents.models.incidents import OPEN
from incidents.protocol import Protocol
from incidents.record import core_record
from incidents.services.holdings import with_earlier_stops
from rams.breakdown import breakdown
from rams.reading import parse_record
from rams.unattended import if_b_never_comes, unattended_costs


def costs_of(tests: Sequence[AcceptanceTest]) -> dict[UUID, dict[str, int]]:
    """Return `unattended_costs` by test, for those that have such a stop.

    A stored evaluation would not do: it is renewed only while someone looks at its test.
    """
    editable = {test.pk: test for test in tests if test.is_editable}
    stops = defaultdict(list)
    for stop in Incident.objects.filter(
        OPEN, test__in=list(editable), b=None, c=None, withdrawn_at=None
    ):
        stops[stop.test_id].append(stop)
    return {key: _costs(editable[key], found) for key, found in stops.items()}


def _costs(test: AcceptanceTest, stops: list[Incident]) -> dict[str, int]:
    nearby = Protocol(list(Period.standing(test)), [], [], with_earlier_stops(test, stops))
    record = parse_record(core_record(test, nearby))
    return unattended_costs(breakdown(if_b_never_comes(record)))
