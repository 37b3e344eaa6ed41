"""What changed for single units between two versions of the terms, in a few lines."""

from collections.abc import Callable, Iterator, Mapping

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from acceptance.contract import names
from acceptance.contract.table import Values, part_of
from acceptance.display import DASH
from acceptance.terms_text import own_terms_line, terms_lines
from acceptance.vocabulary import Difference

MOST_LINES = 8


def of_machines(before: Values, after: Values) -> list[Difference]:
    """Name the units that were added or left out."""
    old, new = set(before["machines"]), set(after["machines"])
    lists = (
        (_("Added to the test"), [number for number in after["machines"] if number not in old]),
        (_("Left out of the test"), [number for number in before["machines"] if number not in new]),
    )
    return [Difference(label, DASH, names.briefly(some)) for label, some in lists if some]


def of_elements(before: Values, after: Values) -> list[Difference]:
    """List the changed kinds, weights and buffers. Equal changes share a line."""
    labels = (_("Kind"), _("Weight"), _("Buffer"))

    def texts(keys: Values) -> dict[str, str]:
        return dict(zip(labels, part_of(keys), strict=True))

    return _lines(before, after, "elements", texts)


def of_places(before: Values, after: Values) -> list[Difference]:
    """List the changed areas and types, which are terms only where both have a catalogue."""
    if not (before.get("catalogue") and after.get("catalogue")):
        return []
    labels = {"area": _("Area"), "type": _("Type")}
    return _lines(before, after, "places", lambda one: {labels[key]: one[key] for key in one})


def of_own_terms(before: Values, after: Values) -> list[Difference]:
    """List the changed terms of single machines. Equal changes share a line."""
    return _lines(before, after, "own_terms", lambda own: dict(terms_lines(dict(own), zeros=True)))


def own_terms_text(own: Mapping[str, Values]) -> str:
    """Write the terms of single machines on one line."""
    groups = names.grouped((number, own_terms_line(terms)) for number, terms in own.items())
    texts = [f"{names.briefly(numbers)} ({line})" for line, numbers in groups.items()]
    return ", ".join(texts[:MOST_LINES] + ["…"] * (len(texts) > MOST_LINES))


def _lines(
    before: Values, after: Values, table: str, texts: Callable[[Values], dict[str, str]]
) -> list[Difference]:
    """Compare the units of `after` in one table. `texts` writes a unit's row, by label."""
    known = set(before["machines"])

    def cells() -> Iterator[tuple[str, tuple[str, str, str]]]:
        for number in after["machines"]:
            old = texts(before.get(table, {}).get(number, {})) if number in known else {}
            new = texts(after.get(table, {}).get(number, {}))
            for label in old | new:
                yield number, (label, old.get(label, DASH), new.get(label, DASH))

    found = [
        Difference(f"{names.briefly(numbers)} · {label}", old, new)
        for (label, old, new), numbers in names.grouped(cells()).items()
        if old != new
    ]
    if (more := len(found) - MOST_LINES) <= 0:
        return found
    text = ngettext("%(count)s more change", "%(count)s more changes", more) % {"count": more}
    return [*found[:MOST_LINES], Difference(_("Other units"), DASH, text)]
