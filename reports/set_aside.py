"""How many messages each rule set aside: what the report prints, and `quitus verify` compares."""

from collections.abc import Mapping
from typing import Any, Final

from rams.messages import gettext_noop

# Signed reports name these keys: rename none.
LABELS: Final = {
    "aside_warnings": gettext_noop("Set aside as warnings"),
    "aside_consequences": gettext_noop("Set aside as consequences"),
    "aside_joined": gettext_noop("Joined with an earlier message"),
    "aside_declared": gettext_noop("Incidents declared consequences"),
}


def counts_of(record: Mapping[str, Any]) -> dict[str, int]:
    """Count a full record's lists. Without a catalogue, there are only declared consequences."""
    protocol = record["protocol"]
    counts = {f"aside_{rule}": len(some) for rule, some in protocol.get("messages", {}).items()}
    counts["aside_declared"] = sum("follows" in one for one in protocol["withdrawn"])
    return {
        key: counts[key]
        for key in LABELS
        if key in counts and (counts[key] or key != "aside_declared")
    }
