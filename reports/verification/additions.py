"""Judging each revision that was added to a report after it was put before the signers.

pyHanko's difference analysis refuses any change to an object that no rule explains. But it starts
only after a signature, so it never sees what the first signer added, and it lets a signer put new
visible fields anywhere. So it is run here on every revision, and tightened. It is eased only
for habits of real signing tools that change nothing a reader shows.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from lxml import etree
from pyhanko.pdf_utils.reader import HistoricalResolver
from pyhanko.sign import diff_analysis as diff
from pyhanko.sign.diff_analysis.constants import ACROFORM_EXEMPT_STRICT_COMPARISON
from pyhanko.sign.diff_analysis.constants import VALUE_UPDATE_KEYS as SIGNING_KEYS

from rams.messages import Message, gettext_noop
from reports.verification.catalogue import CatalogueRule
from reports.verification.document import Document, PdfObject, fields_of
from reports.verification.instructions import instructions
from reports.verification.revisions import Revision, reuses_a_number, revisions_of

CHANGED = gettext_noop(
    "Addition %(number)s to the file changes the report: a page, an attachment, a signature "
    "or the file’s properties."
)
NEW_FIELD = gettext_noop(
    "Addition %(number)s to the file brings a field of its own, outside the report’s signature "
    "boxes."
)
OUTSIDE_BOX = gettext_noop(
    "Addition %(number)s to the file has a signature that is hidden or can draw outside its box."
)
STRAY_BYTES = gettext_noop("The file holds added bytes that belong to no signature.")

POLICY = diff.StandardDiffPolicy(
    global_rules=[
        CatalogueRule() if isinstance(rule, diff.CatalogModificationRule) else rule
        for rule in diff.DEFAULT_DIFF_POLICY.global_rules
    ],
    form_rule=diff.FormUpdatingRule(
        field_rules=[
            diff.SigFieldCreationRule(),
            diff.SigFieldModificationRule(value_update_keys=SIGNING_KEYS | {"/MK", "/M", "/Rect"}),
        ],
        ignored_acroform_keys=ACROFORM_EXEMPT_STRICT_COMPARISON | {"/SigFlags"},
    ),
)
_PRINT_AND_LOCKED = 4 | 64 | 128 | 512  # the flags of a widget that neither hide nor scale it
_NO_PAINT = {"q", "Q", "cm"}
_OBJECT = re.compile(rb"(?<!\d)(\d{1,10})[\0\s]+\d{1,5}[\0\s]+obj")
_END = re.compile(rb"\s*(?:startxref\s+\d+\s+)?%%EOF[\r\n]{0,2}")


def addition_problems(document: Document) -> Iterator[Message]:
    """An addition may fill one signature box, or bring validation data or a time stamp."""
    for old, new in pairwise(revisions_of(document.reader, document.base)):
        if problem := _judge(old, new):
            yield Message(problem, {"number": new.revision - document.base})
    if _has_stray_bytes(document):
        yield Message(STRAY_BYTES)


def _judge(old: Revision, new: Revision) -> str | None:
    before, after = fields_of(old.root), fields_of(new.root)
    added = [field for name, field in after.items() if name not in before]
    signed = [
        (before[name], field)
        for name, field in after.items()
        if name in before and "/V" in field and "/V" not in before[name]
    ]
    if not all(map(_is_unseen_time_stamp, added)):
        return NEW_FIELD
    if reuses_a_number(old, new, signed[0][0] if signed else None):
        return CHANGED
    try:
        level = POLICY.apply(old, new).modification_level
    except diff.SuspiciousModification:
        return CHANGED
    redrawn = new.root["/AcroForm"].get("/NeedAppearances")
    if redrawn or len(added) + len(signed) > 1 or _properties(old) != _properties(new):
        return CHANGED
    if signed:
        return None if _stays_in_its_box(*signed[0]) else OUTSIDE_BOX
    if added or ("/DSS" in new.root and level <= diff.ModificationLevel.LTA_UPDATES):
        return None
    return CHANGED


def _is_unseen_time_stamp(field: PdfObject) -> bool:
    return "/V" in field and field["/V"].get("/Type") == "/DocTimeStamp" and _is_unseen(field)


def _is_unseen(field: PdfObject) -> bool:
    left, bottom, right, top = field["/Rect"] if "/Rect" in field else (0, 0, 0, 0)  # noqa: SIM401
    paints = any(set(steps) - _NO_PAINT for steps in map(_steps, _appearances(field)))
    return (left, bottom) == (right, top) and not paints and not {"/BS", "/Border"} & set(field)


def _stays_in_its_box(box: PdfObject, field: PdfObject) -> bool:
    """A reader fits an appearance's bounds into the field's rectangle, and clips it there.

    Only bounds without an area, or restoring a state that the appearance did not save, could undo
    the clipping. The rectangle must be that of the empty `box`, unless the signature is an
    invisible one: PDFBox then sets it to zeros, and draws nothing.
    """
    if "/F" in field and field["/F"] & ~_PRINT_AND_LOCKED:
        return False
    try:
        if field.raw_get("/Rect") != box.raw_get("/Rect"):
            return field.raw_get("/Rect") == [0, 0, 0, 0] and _is_unseen(field)
        for form in _appearances(field):
            left, bottom, right, top = map(float, form["/BBox"])
            a, b, c, d, _e, _f = map(float, form.get("/Matrix", (1, 0, 0, 1, 0, 0)))
            if not (right - left) * (top - bottom) * (a * d - b * c):
                return False
            list(_steps(form))
    except (KeyError, ValueError):
        return False
    return True


def _appearances(field: PdfObject) -> list[PdfObject]:
    return [field["/AP"][state] for state in field["/AP"]] if "/AP" in field else []


def _steps(form: PdfObject) -> Iterator[str]:
    """The operators of a form and of those that it draws. Raises if one restores too much."""
    depth = 0
    for operator, operands in instructions(form.data):
        depth += {"q": 1, "Q": -1}.get(operator, 0)
        if depth < 0:
            raise ValueError("unbalanced graphics state")
        drawn = form["/Resources"]["/XObject"][operands[0]] if operator == "Do" else None
        yield from _steps(drawn) if drawn and drawn["/Subtype"] == "/Form" else [operator]


def _properties(revision: HistoricalResolver) -> tuple[object, ...]:
    """What a reader shows as the file's title and authors. Tools may update the rest."""
    info, root = revision.document_meta_view, revision.root
    xmp = etree.fromstring(root["/Metadata"].data, etree.XMLParser(resolve_entities=False))
    titles = {text.strip() for title in xmp.iter("{*}title") for text in title.itertext()}
    return info.title, info.author, info.subject, info.keywords, titles - {""}


def _has_stray_bytes(document: Document) -> bool:
    """Bytes after the end, or an unlisted object, which a reader that repairs files would use."""
    xrefs, last = document.reader.xrefs, document.reader.total_revisions - 1
    start, end = (xrefs.get_xref_container_info(at).end_location for at in (document.base, last))
    listed = {
        xrefs.get_historical_ref(reference, revision)
        for revision in range(document.base + 1, last + 1)
        for reference in xrefs.explicit_refs_in_revision(revision)
    }
    offsets = (found.start() for found in _OBJECT.finditer(document.pdf, start))
    tail = document.pdf[document.pdf.find(b"startxref", end) :]
    return not _END.fullmatch(tail) or any(not {at, at - 1} & listed for at in offsets)
