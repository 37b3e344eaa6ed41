"""Parsing a hand-drawn signature. The pad sends strokes of "x,y x,y …", separated by ";"."""

import re
from dataclasses import dataclass

from django.utils.translation import gettext as _

from acceptance.errors import DomainError

MOST_CHARACTERS = 40_000  # about a minute of drawing
PEN_WIDTH = 4
LEAST_HEIGHT = 100  # so that a short or flat stroke is not blown up to fill the box

_STROKE = re.compile(r"[0-9]{1,3},[0-9]{1,3}(?: [0-9]{1,3},[0-9]{1,3})*")


@dataclass(frozen=True)
class Drawing:
    """The `d` attribute of an SVG path, and its bounding `viewBox`."""

    path: str
    view_box: str


def parse_drawing(text: str) -> Drawing | None:
    """Parse the pad's text, or return None if it is empty. Only coordinates are accepted."""
    if not text:
        return None
    strokes = text.split(";")
    if len(text) > MOST_CHARACTERS or not all(map(_STROKE.fullmatch, strokes)):
        raise DomainError(_("The drawing cannot be read. Clear it and draw again."), "drawing")
    numbers = [int(number) for number in re.findall("[0-9]+", text)]
    across, down = numbers[::2], numbers[1::2]
    width, height = max(across) - min(across), max(max(down) - min(down), LEAST_HEIGHT)
    top = (min(down) + max(down) - height) // 2
    box = (min(across) - PEN_WIDTH, top - PEN_WIDTH, width + 2 * PEN_WIDTH, height + 2 * PEN_WIDTH)
    # "h0.1" makes a stroke of a single point visible as a dot.
    return Drawing(" ".join(f"M{stroke} h0.1" for stroke in strokes), " ".join(map(str, box)))
