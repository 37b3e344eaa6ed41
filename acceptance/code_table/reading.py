"""Reading the catalogue's rows, and what is wrong with them."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Final, TypeVar

from acceptance.code_table import words
from acceptance.tables.listings import Listing, ListingReader, read_line
from acceptance.tables.sheets import TICKS, TableError, fold, is_nothing
from rams.catalogue import Code
from rams.messages import gettext_noop

MOST_CODES: Final = 5000
LONGEST_TEXTS: Final = {"code": 60, "text": 200, "component": 120, "machine_type": 120}

_NO_ANSWER: Final = gettext_noop("Write “yes” or “no”, not “%(value)s”.")
_NO_PARTY: Final = gettext_noop("Write “user”, “supplier” or nothing, not “%(value)s”.")
_NO_CATEGORY: Final = gettext_noop(
    "“%(value)s” is no kind of cause. Write one as an incident names it, such as “Sensor fault”."
)

T = TypeVar("T")


def read_codes(source: bytes | str) -> Listing[Code]:
    """Read a file's bytes, or pasted text. Raises `TableError` if there is no such table."""
    return _Reader(source).read()


class _Reader(ListingReader[Code]):
    known = words.HEADINGS
    usual_order = (
        *("code", "text", "stops", "may_follow", "cause"),
        *("category", "component", "machine_type"),
    )
    most_rows = MOST_CODES
    no_headings_note = gettext_noop(
        "There are no headings, so the columns were read in this order: code, text, stops, may "
        "follow, cause, kind of cause, component, machine type."
    )
    not_found_error = gettext_noop(
        "No column is headed “Code”. Head the columns Code, Text, Stops, May follow and Cause, in "
        "English, French or German. Only the first is needed."
    )
    surplus_cells_error = gettext_noop(
        "The row has more cells than headings. Put a text with a comma in quotation marks."
    )

    def cell_readers(self) -> Mapping[str, Callable[[str], Any]]:
        return {
            **{name: partial(read_line, limit=limit) for name, limit in LONGEST_TEXTS.items()},
            "stops": partial(_read_word, TICKS, _NO_ANSWER, self._empty_stops()),
            "may_follow": partial(_read_word, TICKS, _NO_ANSWER, False),
            "cause": partial(_read_word, words.PARTIES, _NO_PARTY, ""),
            "category": partial(_read_word, words.CATEGORIES, _NO_CATEGORY, ""),
        }

    def build(self, place: int, values: dict[str, Any]) -> Code | None:
        if "code" not in values:
            return None
        code = Code(**values)
        self.require_new(place, code.code, code.key)
        if code.stops is None:
            self.refuse(place, "stops", gettext_noop("Write “yes” or “no”."))
        return code

    def _empty_stops(self) -> bool | None:
        """An empty cell stops, like an unknown code. Where no cell says no, it may mean no."""
        said = {TICKS.get(fold(self.cell(line, "stops"))) for _, line in self.lines()}
        return None if True in said and False not in said else True


def _read_word(meanings: Mapping[str, T], problem: str, if_empty: T, cell: str) -> T:
    if is_nothing(cell):
        return if_empty
    try:
        return meanings[fold(cell[:100])]
    except KeyError:
        raise TableError(problem, value=cell.strip()[:60]) from None
