"""`{% load analysis %}`: a plant's structure and a test's confidence, on others' pages."""

from collections.abc import Sequence
from typing import Any

from django import template
from django.utils.translation import gettext as _

from acceptance.terms_text import structure_text
from rams.importance import remaining_share
from rams.reading import parse_structure
from rams.record import RecordError
from reports.summaries.diagram import block_diagram
from reports.summaries.numbers import figure, hours
from reports.wording import symbols

register = template.Library()
register.filter("hours", hours)
register.filter("symbols", symbols)


@register.simple_tag
def structure_diagram(structure: Any, machines: Sequence[str]) -> str:
    """Draw the terms' structure, with the throughput that remains without each unit."""
    try:
        tree = parse_structure(structure, machines)
    except RecordError:  # A machine was renamed after a first proposal.
        return structure_text(structure)
    shares = {name: figure(100 * float(remaining_share(tree, name)), "%", 3) for name in machines}
    note = _("%(share)s left")
    return block_diagram(tree, {name: note % {"share": one} for name, one in shares.items()})
