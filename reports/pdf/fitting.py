"""Fitting the certificate into its pages, and leaving no page with only a few lines on it.

How long a text comes out is known only once it is laid out. So the report is laid out as usual,
and only if that does not fit is its opening tried in other ways.
"""

from collections.abc import Callable
from dataclasses import dataclass

from weasyprint import Document

MOST_PAGES = 3  # of the certificate
NEARLY_EMPTY = 0.3  # of a page's height, margin included
ROOMS = (70, 50, 30, 15, 0)  # lines that the certificate's lists may take
# Classes of certificate.css: one pulls the last few lines back, the other sends more after them.
TIGHT, ROOMY = "tight", "roomy"


@dataclass(frozen=True)
class Fit:
    """How the opening is set: the room for the certificate's lists, and its spacing."""

    room: int = ROOMS[0]
    spacing: str = ""


def fits(document: Document) -> bool:
    """Whether the certificate keeps to its pages, and the page before Form 2 is well filled."""
    return _is_short(document) and not _ends_nearly_empty(document)


def best_fit(lay_out_opening: Callable[[Fit], Document]) -> Fit:
    """Keep as much on the certificate as its pages hold, spaced so as to fill the last page."""
    for room in ROOMS:
        opening = lay_out_opening(Fit(room))
        if fits(opening):
            return Fit(room)
        if _is_short(opening):
            others = (Fit(room, spacing) for spacing in (TIGHT, ROOMY))
            return next((fit for fit in others if fits(lay_out_opening(fit))), Fit(room))
    return Fit(0, TIGHT)


def _is_short(document: Document) -> bool:
    return any("certificate-end" in page.anchors for page in document.pages[:MOST_PAGES])


def _ends_nearly_empty(document: Document) -> bool:
    """Only Form 2 starts a new page, so only the page before it can be left nearly empty."""
    return any(
        page.anchors["before-sheets"][1] < NEARLY_EMPTY * page.height
        for page in document.pages
        if "before-sheets" in page.anchors
    )
