"""Panels: sections that other packages add to an incident's page, below the discussion."""

from typing import NamedTuple

from acceptance.signals import responses
from incidents.signals import collect_panels


class Panel(NamedTuple):
    """A template, which is given `incident`, `test`, `installation`, `actor` and `request`."""

    template: str
    order: int = 50  # Lower orders come first.


def templates() -> list[str]:
    """Return the templates of all panels in their order."""
    panels = {panel for found in responses(collect_panels) for panel in found}
    return [panel.template for panel in sorted(panels, key=lambda one: (one.order, one.template))]
