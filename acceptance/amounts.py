"""Keeping a contract's amounts from operators, who sign in on the shop floor's shared tablets.

Every amount follows from the contract value. Without it, a penalty reads as a share.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from acceptance.models import AcceptanceTest
from rams.record import Terms


def has_amounts(test: AcceptanceTest) -> bool:
    """Whether any version of a test's terms, and so its record, states a contract value."""
    versions = test.terms_versions.values_list("options", flat=True)
    return any((one.get("penalty") or {}).get("contract_value") is not None for one in versions)


def values_without_amounts(values: Mapping[str, Any] | None) -> dict[str, Any]:
    """Drop the contract value from a version's plain values, or from any audit entry's."""
    kept = dict(values or {})
    if isinstance(penalty := kept.get("penalty"), Mapping):
        kept["penalty"] = {**penalty, "contract_value": None}
    return kept


def terms_without_amounts(terms: Terms) -> Terms:
    """The same for terms that `rams` has read."""
    return replace(terms, penalty=terms.penalty and replace(terms.penalty, contract_value=None))
