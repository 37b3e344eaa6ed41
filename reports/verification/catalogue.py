"""Comparing the catalogue, a PDF's root object, before and after an addition."""

from collections.abc import Iterator

from pyhanko.pdf_utils.generic import DictionaryObject, IndirectObject, Reference
from pyhanko.pdf_utils.reader import HistoricalResolver
from pyhanko.sign import diff_analysis as diff
from pyhanko.sign.diff_analysis.constants import ROOT_EXEMPT_STRICT_COMPARISON

from reports.verification.document import PdfObject

_MOVABLE = ("/Names", "/OutputIntents")  # a report's entries that hold inline dictionaries


class CatalogueRule(diff.CatalogModificationRule):
    """pyHanko's rule, but an inline dictionary may move, unchanged, into an object of its own.

    PDFBox does that whenever it writes the catalogue.
    """

    def __init__(self) -> None:
        ignored = ROOT_EXEMPT_STRICT_COMPARISON | set(_MOVABLE)
        super().__init__(ignored)  # type: ignore[no-untyped-call]

    def apply_qualified(
        self, old: HistoricalResolver, new: HistoricalResolver
    ) -> Iterator[tuple[diff.ModificationLevel, diff.ReferenceUpdate]]:
        """Approve the new objects, or raise `SuspiciousModification`."""
        yield from super().apply_qualified(old, new)
        for key in _MOVABLE:
            for reference in _moved(old.root.get(key), new.root.get(key), old, new):
                yield diff.ModificationLevel.LTA_UPDATES, diff.ReferenceUpdate(reference)


def _moved(
    before: PdfObject, after: PdfObject, old: HistoricalResolver, new: HistoricalResolver
) -> Iterator[Reference]:
    """The new objects into which parts of `before` went. Raises on any other difference."""
    if type(before) is DictionaryObject:
        if isinstance(after, IndirectObject) and old.is_ref_unassignable(after.reference):
            yield after.reference
            after = new.get_object(after.reference)
        if type(after) is not DictionaryObject or after.keys() != before.keys():
            raise diff.SuspiciousModification("A dictionary of the catalogue was changed.")
        for key, value in before.items():
            yield from _moved(value, after.raw_get(key), old, new)
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for one, other in zip(before, after, strict=True):
            yield from _moved(one, other, old, new)
    elif before != after:
        raise diff.SuspiciousModification("A value of the catalogue was changed.")
