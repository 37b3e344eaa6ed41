"""The result as one party has it, which its one-sided report prints beside the range."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rams.attribution import claims
from rams.evaluation import Result, evaluate
from rams.reading import parse_record
from rams.record import PARTIES, SUPPLIER, Incident, Positions


def own_result(record: Mapping[str, Any], party: str) -> Result:
    """Evaluate a full record as if the other side had agreed to all that `party` holds.

    For the supplier that includes its corrections of the facts. An incident that is still open
    is taken as not restored, so that leaving it open withholds no verdict.
    """
    theirs = record.get("supplier_version") if party == SUPPLIER else None
    parsed = parse_record(theirs["record"] if theirs else record)

    def settled(incident: Incident) -> Incident:
        own = claims(incident.positions, parsed.terms)[PARTIES.index(party)]
        return replace(incident, positions=Positions(own, own), not_restored=incident.d is None)

    return evaluate(replace(parsed, incidents=tuple(map(settled, parsed.incidents))))
