"""What an installation keeps from agreed terms, for its next test to start from."""

from typing import Any

from django.db.models import Q

from acceptance.editing import Journal
from acceptance.models import AcceptanceTest, Terms
from acceptance.services.units import UnitChange, save_units
from rams.record import WEIGHTED


def remember_units(journal: Journal, agreed: Terms, earlier: Terms | None) -> None:
    """Copy newly agreed elements, weights and buffers into the installation's table.

    What the earlier terms already said is not copied again, since someone may have corrected the
    table for the next test meanwhile.
    """
    before, after = _stated(earlier) if earlier else {}, _stated(agreed)
    changes = []
    for row in agreed.machine_rows:
        known = before.get(row.machine_id, {})
        new = {key: one for key, one in after[row.machine_id].items() if known.get(key) != one}
        changes.append(UnitChange.of(row.machine, new))
    if needed := [change for change in changes if change.is_needed]:
        save_units(journal, needed)


def terms_with_last_structure(test: AcceptanceTest) -> Terms | None:
    """Return the installation's latest agreed terms, if they have a structure.

    A repeat that does without one says nothing about the plant, and is passed over.
    """
    tests = AcceptanceTest.objects.filter(installation=test.installation_id, terms__isnull=False)
    telling = tests.filter(Q(repeats=None) | Q(terms__structure__isnull=False))
    latest = telling.select_related("terms").order_by("terms_id").last()
    return latest.terms if latest and latest.agreed_terms.structure else None


def _stated(terms: Terms) -> dict[int, dict[str, Any]]:
    """Terms on another basis are silent about weights and buffers, and so erase none."""
    is_weighted = terms.options.get("basis") == WEIGHTED
    return {
        row.machine_id: {
            "element": row.element or row.availability_only,
            **({"weight": row.weight, "buffer_s": row.buffer_s} if is_weighted else {}),
        }
        for row in terms.machine_rows
    }
