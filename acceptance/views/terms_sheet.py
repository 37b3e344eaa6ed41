"""What the terms page shows of one version: clauses, table of elements, changes and example."""

from dataclasses import replace
from typing import Any

from django.http import QueryDict

from acceptance import vocabulary
from acceptance.amounts import terms_without_amounts, values_without_amounts
from acceptance.conditions import CONDITIONS
from acceptance.contract.clauses import Clause, clauses_of
from acceptance.contract.example import Example, example_of
from acceptance.contract.marks import marked
from acceptance.contract.table import MOST_WITHOUT_TABLE, Place, table_of
from acceptance.models import AcceptanceTest, Party, Terms
from acceptance.services import guidance
from acceptance.services.negotiation import earlier_versions, may_move_seconds
from acceptance.services.terms import parsed_terms, record_skeleton, terms_values
from rams.reading import parse_record
from rams.record import RecordError

MOST_UNITS_DRAWN = 60
MOST_ROWS_OPEN = 12


def terms_sheet(
    test: AcceptanceTest, query: QueryDict, *, with_amounts: bool
) -> dict[str, Any] | None:
    """Describe the open proposal, or the terms in force if there is none or `show=agreed`.

    The query may also name the version to compare with (`against`), a `search` in the table, and
    the example's `unit`.
    """
    proposal = None if test.terms and query.get("show") == "agreed" else test.proposed_terms
    version = proposal or test.terms
    if version is None:
        return None
    others = earlier_versions(test, proposal) if proposal else []
    earlier = min(others, key=lambda one: str(one.pk) != query.get("against"), default=None)
    values = _values(version, with_amounts)
    before = _values(earlier, with_amounts) if earlier else None
    rows = [*(earlier.machine_rows if earlier else ()), *version.machine_rows]
    places = {row.machine.number: Place(row.machine.area, row.machine.type) for row in rows}
    search = query.get("search", "").strip()[:100]
    table = table_of(values, places, before, search)
    is_short = table and sum(len(area.rows) for area in table.areas) <= MOST_ROWS_OPEN
    return {
        "terms": version,
        "is_proposal": proposal is not None,
        "values": values,
        "earlier": earlier,
        "signers": [(side, version.agreed.get(side)) for side in Party.values],
        "comparisons": [
            _comparison(other, _values(other, with_amounts), values) for other in others
        ],
        "kept": {name: query[name] for name in ("show", "against") if name in query},
        "clauses": marked(
            _clauses(version, values, with_amounts),
            _clauses(earlier, before, with_amounts) if earlier and before else None,
        ),
        "table": table,
        "is_table_open": is_short,
        "is_searchable": len(values["machines"]) > MOST_WITHOUT_TABLE,
        "search": search,
        "is_drawn": version.structure and len(values["machines"]) <= MOST_UNITS_DRAWN,
        "example": _example(version, query.get("unit", ""), with_amounts),
        "warnings": guidance.warnings_about(version),
        "may_lapse": proposal and test.terms and may_move_seconds(test.terms, proposal),
        "conditions": CONDITIONS.values(),
    }


def _values(version: Terms, with_amounts: bool) -> dict[str, Any]:
    values = terms_values(version)
    return values if with_amounts else values_without_amounts(values)


def _comparison(earlier: Terms, before: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    return {
        "version": earlier,
        "proposed_at": earlier.agreed[earlier.proposed_by]["at"],
        "changes": vocabulary.differences("terms", before, values),
    }


def _clauses(version: Terms, values: dict[str, Any], with_amounts: bool) -> list[Clause]:
    terms = parsed_terms(version)
    return clauses_of(values, terms if with_amounts else terms_without_amounts(terms))


def _example(version: Terms, unit: str, with_amounts: bool) -> Example | None:
    try:
        record = parse_record(record_skeleton(version))
    except RecordError:  # An earlier release let a unit of a proposed structure be renamed.
        return None
    if not with_amounts:
        record = replace(record, terms=terms_without_amounts(record.terms))
    return example_of(record, version.planned_operating_s, unit)
