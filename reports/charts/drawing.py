"""What every chart is drawn with: the colours, an SVG document, text and a legend."""

import re
from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from django.utils.safestring import SafeString

# The colours of quitus.css.
ACCENT: Final = "#14594f"
USER: Final = "#0b66b1"
SUPPLIER: Final = "#c25400"
EXCLUDED: Final = "#8a9099"
UNAGREED: Final = "#e9b949"
INK: Final = "#1c2429"
MUTED: Final = "#59636b"
LINE: Final = "#dce1e4"
RUNNING: Final = "#dde9e6"
SILENT: Final = "#7b4fa3"
# For series that are no party's, so without the parties' two colours.
PALETTE: Final = (ACCENT, "#7fb5aa", "#7b4fa3", "#a8820a", MUTED, "#b0487a")

FONT: Final = "Source Sans Pro, sans-serif"
FONT_SIZE: Final = 13
LEGEND_ROW: Final = 20

_WIDTHS = {"dashes": "1.5", "hairline": "1"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Key(NamedTuple):
    """An entry of a legend. `mark` is `box`, or that of a series."""

    name: str
    colour: str = ""
    mark: str = "box"


def document(width: int, title: str) -> Element:
    """Begin a chart. `finish` gives it its height."""
    root = Element("svg", xmlns="http://www.w3.org/2000/svg", width=str(width), role="img")
    root.attrib |= {"class": "chart", "aria-label": title, "fill": INK}
    root.attrib |= {"font-family": FONT, "font-size": str(FONT_SIZE)}
    return root


def finish(root: Element, height: float) -> SafeString:
    """The chart as markup."""
    root.attrib |= {"height": short(height), "viewBox": f"0 0 {root.get('width')} {short(height)}"}
    if root.find(".//a") is not None:
        root.set("role", "group")  # An image would hide its links from a screen reader.
    return SafeString(_NOT_XML.sub("", tostring(root, encoding="unicode")))


def add(parent: Element, tag: str, tip: str = "", **attributes: str | float) -> Element:
    """Append an element, with a tooltip if given. `stroke_width` stands for `stroke-width`."""
    child = SubElement(parent, tag)
    for name, value in attributes.items():
        child.set(name.replace("_", "-"), value if isinstance(value, str) else short(value))
    if tip:
        SubElement(child, "title").text = tip
    return child


def write(parent: Element, x: float, y: float, text: str, **attributes: str | float) -> None:
    """Append a line of text whose middle is at the height `y`."""
    add(parent, "text", "", x=x, y=y + FONT_SIZE / 3, **attributes).text = str(text)


def legend(parent: Element, keys: Sequence[Key], width: float, top: float = 0) -> float:
    """Draw a legend that wraps, and return the height that it takes."""
    x, y = 0.0, top + LEGEND_ROW / 2
    for key in keys:
        name = shortened(key.name, width - 24)
        if x and x + 24 + text_width(name) > width:
            x, y = 0, y + LEGEND_ROW
        if key.mark == "box":
            add(parent, "rect", x=x + 5, y=y - 5, width=11, height=11, rx=2, fill=key.colour)
        elif key.mark == "dots":
            add(parent, "circle", cx=x + 11, cy=y, r=4, fill=key.colour)
        else:
            stroke(parent, [(x, y), (x + 17, y)], key.colour, key.mark)
        write(parent, x + 22, y, name, fill=MUTED)
        x += 36 + text_width(name)
    return y + LEGEND_ROW / 2 + 4 - top if keys else 0


def stroke(
    parent: Element, points: Iterable[tuple[float, float]], colour: str, mark: str = "line"
) -> None:
    """Draw a line through the points."""
    line = add(parent, "polyline", points=path(points), fill="none", stroke=colour)
    line.attrib |= {"stroke-width": _WIDTHS.get(mark, "2"), "stroke-linejoin": "round"}
    if mark == "dashes":
        line.set("stroke-dasharray", "5 4")


def path(points: Iterable[tuple[float, float]]) -> str:
    """The `points` attribute of a polyline or polygon."""
    return " ".join(f"{short(x)},{short(y)}" for x, y in points)


def short(value: float) -> str:
    """A coordinate to a tenth of a pixel."""
    return f"{value:.1f}".removesuffix(".0")


def text_width(text: str) -> float:
    """An estimate in pixels: a server cannot measure a browser's text."""
    return sum(map(_advance, str(text)))


def shortened(text: str, width: float) -> str:
    """The text on one line, cut with an ellipsis if it is wider than `width`."""
    text = " ".join(str(text).split())[:200]
    if text_width(text) <= width:
        return text
    while text and text_width(text + "…") > width:
        text = text[:-1]
    return text.rstrip() + "…"


def _advance(character: str) -> float:
    if character in "iljtfrI.,:;'’!|()-  ":
        return 3.8
    if character in "mwMW%…" or character > "\u2e7f":
        return 11.5
    return 7.8 if character.isupper() else 6.7
