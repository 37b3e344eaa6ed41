"""From a record to a PDF/A-3: the unsigned report, its draft, and Form 1."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from typing import Any

import segno
from django.utils import timezone, translation
from weasyprint import Attachment, Document

from reports.annexes import Annex, left_out
from reports.pades.preparing import prepare, take_cells
from reports.pdf.content import heading_content, opening_content, report_content
from reports.pdf.evaluated import Data, Evaluated
from reports.pdf.fitting import Fit, best_fit, fits
from reports.pdf.form1.incidents import listed
from reports.pdf.languages import merge
from reports.pdf.protocol import protocol_content
from reports.pdf.typesetting import Images, collecting_rarely, lay_out, render_pdf, written

Progress = Callable[[int, int], None]  # (pages laid out so far, estimated total)

RECORD_FILE = "record.json"
VARIANT = "pdf/a-3b"
BLANK_ROWS = 8
INCIDENTS_A_PAGE, ENTRIES_A_PAGE, OTHER_PAGES = 27, 55, 5


@collecting_rarely()
def render_report(
    record: Data, logos: Images | None = None, progress: Progress | None = None
) -> bytes:
    """The report, with the record attached and an empty signature field for each signer."""
    document = _report(record, logos or {}, progress)
    cells = take_cells(document.pages)
    pdf = document.write_pdf(
        pdf_variant=VARIANT, attachments=[_attachment(record)], finisher=_without_object_stream
    )
    return prepare(pdf, document.pages, cells)


@collecting_rarely()
def render_draft(
    record: Data, logos: Images | None = None, progress: Progress | None = None
) -> bytes:
    """Render a watermarked draft, which has no signature fields and no attached record."""
    return _unchecked(_report(record, logos or {}, progress))


@collecting_rarely()
def render_protocol(
    record: Data, logos: Images | None = None, progress: Progress | None = None
) -> bytes:
    """Form 1 by itself."""

    def content(evaluated: Evaluated) -> dict[str, Any]:
        return heading_content(record) | {"protocol": protocol_content(evaluated)}

    evaluated = Evaluated(record)
    pages = _annex_pages(evaluated) + 1
    document = _set("filled_form", evaluated, content, logos or {}, _of(progress, pages))
    return _unchecked(document)


def render_blank_form(heading: Data, logos: Images) -> bytes:
    """Form 1 with empty rows. `heading` is the part of a record that names the test."""
    context = {"record": heading, "logos": list(logos), "rows": range(BLANK_ROWS)}
    return render_pdf("reports/pdf/blank_form.html", context, logos)


def _unchecked(document: Document) -> bytes:
    """Write a document that lists no places for `quitus verify`."""
    take_cells(document.pages)
    pdf: bytes = document.write_pdf(pdf_variant=VARIANT)
    return pdf


def _report(record: Data, logos: Images, progress: Progress | None) -> Document:
    images = dict(logos)
    if address := record["report"]["status_url"]:
        images["status"] = _qr_code(address)
    evaluated = Evaluated(record)
    on_page = _of(progress, _report_pages(evaluated))

    def opening(fit: Fit) -> Document:
        return _set("report", evaluated, partial(opening_content, fit=fit), images, None)

    document = _set("report", evaluated, report_content, images, on_page)
    if fits(document) or (fit := best_fit(opening)) == Fit():
        return document
    del document  # A long layout takes much memory, so it goes before the next is made.
    return _set("report", evaluated, partial(report_content, fit=fit), images, on_page)


def _set(
    name: str,
    evaluated: Evaluated,
    content: Callable[[Evaluated], Mapping[str, Any]],
    images: Images,
    on_page: Callable[[int], None] | None,
) -> Document:
    """Lay out a template in the record's one or two languages, and in its time zone."""
    record = evaluated.record
    first, *others = record["report"]["languages"]
    template, shared = f"reports/pdf/{name}.html", {"logos": list(images)}
    with _reading(record, first):
        html = written(template, {**content(evaluated), **shared}, images)
    for language in others:
        with _reading(record, language):
            twin = written(template, {**content(evaluated), **shared}, images)
        merge(html.etree_element, twin.etree_element, language)
    return lay_out(html, on_page)


@contextmanager
def _reading(record: Data, language: str) -> Iterator[None]:
    with translation.override(language), timezone.override(record["timezone"]):
        yield


def _report_pages(evaluated: Evaluated) -> int:
    record = evaluated.record
    omitted = left_out(record["report"].get("annexes"))
    pages = {
        Annex.SHEETS: sum(not machine.get("element") for machine in record["machines"]),
        Annex.PROTOCOL: _annex_pages(evaluated),
    }
    return OTHER_PAGES + sum(count for annex, count in pages.items() if annex not in omitted)


def _annex_pages(evaluated: Evaluated) -> int:
    entries = sum(map(len, evaluated.record["protocol"].values()))
    return len(listed(evaluated)) // INCIDENTS_A_PAGE + entries // ENTRIES_A_PAGE


def _of(progress: Progress | None, expected: int) -> Callable[[int], None] | None:
    return (lambda page: progress(page, max(expected, page + 1))) if progress else None


def _qr_code(address: str) -> bytes:
    picture = BytesIO()
    segno.make_qr(address, error="m").save(picture, kind="png", scale=10, border=0)
    return picture.getvalue()


def _without_object_stream(_document: Document, pdf: Any) -> None:
    """Turn off object streams: pyHanko reparses one for each object in it, which is quadratic."""
    write = pdf.write
    pdf.write = lambda output, version, identifier, _compress: write(output, version, identifier)


def _attachment(record: Data) -> Attachment:
    content = json.dumps(record, ensure_ascii=False).encode()
    return Attachment(
        file_obj=BytesIO(content),
        name=RECORD_FILE,
        description=record["format"],
        relationship="Source",
    )
