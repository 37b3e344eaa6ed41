import json
import re

import pytest
import segno
from PIL import Image
from weasyprint.urls import FatalURLFetchingError

from reports.pdf import typesetting
from reports.pdf.render import render_report
from reports.verification.checking import verify
from tests.reports.annex_files import annex_file
from tests.reports.records import REPORT_ID, frozen_record, pages_of, run_on


@pytest.fixture(scope="module")
def annex():
    return annex_file()


def test_page_one_gives_the_decision_and_its_reason(annex, tmp_path):
    first = pages_of(annex, tmp_path)[0]
    assert "Decision of the parties Accepted Computed verdict: accepted by throughput" in first
    assert "95.65 % is below the guaranteed 96.00 %" in first


def test_the_sheet_has_the_numbers_of_annex_a1(annex, tmp_path):
    sheet = pages_of(annex, tmp_path)[1]
    for text in (
        "37 h 18 min = 37.30 h",
        "2.10 h",
        "0.50 h",
        "35.20 h + 1.60 h",
        "95.65 %",
        "946 + 3",
        "951",
    ):
        assert text in sheet
    for text in ("Single mast 24 m", "1000", "A-4711", "96 %", "× yes no", "Lyon", "9 Mar 2026"):
        assert text in sheet


def test_each_page_has_the_id_and_its_number(annex, tmp_path):
    pages = pages_of(annex, tmp_path)
    assert len(pages) == 5
    for number, page in enumerate(pages, start=1):
        assert page.endswith(f"Report {REPORT_ID} Page {number} of 5")


def test_the_file_is_pdf_a3_with_the_record_attached(annex, tmp_path):
    attached = run_on(annex, tmp_path, "qpdf", "--show-attachment=record.json", "FILE")
    assert json.loads(attached) == frozen_record()
    assert re.search(r"pdfaid:part\W+3", run_on(annex, tmp_path, "pdfinfo", "-meta", "FILE"))


@pytest.mark.parametrize(
    ("language", "texts"),
    [
        ("fr", ["Fiche d’exploitation", "95,65 %", "35,20 h", "Page 2 sur 6"]),
        ("de", ["Auswertungsbogen", "95,65 %", "35,20 h", "Seite 2 von 5"]),
    ],
)
def test_the_report_is_in_its_own_language(language, texts, tmp_path):
    pdf = render_report(frozen_record(languages=[language]))
    assert [text for text in texts if text not in pages_of(pdf, tmp_path)[1]] == []
    assert verify(pdf).intact


def test_two_languages_stand_together_and_typed_text_stands_once(tmp_path):
    pdf = render_report(frozen_record("dispute-decides", ["fr", "de"], "rejected", "Mast cracked"))
    first, sheet, *others = pages_of(pdf, tmp_path)
    annex = " ".join(others).partition("Imprimé 1")[2].partition("Désaccords ouverts")[0]
    assert "Verdict calculé : non tranché Berechnetes Ergebnis: unentschieden" in first
    assert (first.count("Mast cracked"), first.count("Made-up Foods")) == (1, 1)
    assert "Fiche d’exploitation / Auswertungsbogen" in sheet
    assert annex.count("Fork does not retract") == 2
    assert "sans accord/ohne Einigung" in annex
    assert verify(pdf).intact


def test_a_plant_is_printed_with_its_charts_and_page_one_gives_its_figure(tmp_path):
    steps = []
    record = frozen_record("parallel-observed")
    pdf = render_report(record, progress=lambda *step: steps.append(step))
    pages = pages_of(pdf, tmp_path)
    assert "The whole plant, as observed: a supplier availability of" in pages[0]
    assert "Confidence interval (90 %)" in pages[0]
    assert "32 400 s + 3 600 s" in pages[0]
    for text in ("Timeline of the stops", "by machine", "The whole installation", "be believed"):
        assert text in " ".join(pages)
    assert [page for page, _expected in steps] == list(range(1, len(pages) + 1))
    assert verify(pdf).intact


def test_the_qr_code_holds_the_address_of_the_status_page(annex, tmp_path):
    run_on(annex, tmp_path, "pdfimages", "-png", "-f", "2", "-l", "2", "FILE", str(tmp_path / "qr"))
    matrix = segno.make_qr(f"https://quitus.example/r/{REPORT_ID}/", error="m").matrix
    with Image.open(tmp_path / "qr-000.png") as image:
        cells = image.convert("L").resize((len(matrix),) * 2, Image.Resampling.NEAREST).tobytes()
    assert [cell == 0 for cell in cells] == [bool(dark) for row in matrix for dark in row]


def test_a_decision_against_the_verdict_prints_both_and_typed_text_stays_text(tmp_path):
    reason = '<b>Mast</b> & <img src="logo.png"> cracked'
    pages = pages_of(render_report(frozen_record(decision="rejected", reason=reason)), tmp_path)
    assert "Rejected Computed verdict: accepted by throughput" in pages[0]
    assert f"differs from the computed verdict, for this reason {reason}" in pages[0]
    assert "yes × no" in pages[1]


def test_an_early_close_and_mixed_decisions_are_told(tmp_path):
    record = frozen_record()
    record["test"]["closed_early"] = {"agreed_end": "2026-04-01T12:00+02:00", "reason": "<b>Done"}
    record["machines"].append({**record["machines"][0], "id": "Twin"})
    (first,) = decisions = record["report"]["decisions"]
    first["decision"] = "with_reservations"
    decisions.append({**first, "machine": "Twin", "decision": "disagreement"})
    pages = pages_of(render_report(record), tmp_path)
    for page in (pages[0], pages[-1]):
        assert "Accepted with reservations 1 · Disagreement recorded 1" in page
    (terms,) = (page for page in pages if "Agreed terms" in page)
    assert re.search(r"The test runs from .* to 1 Apr 2026 12:00\.", terms)
    assert re.search(r"closed the test early, on \d+ Mar 2026 .* reason <b>Done", terms)


def test_an_undecided_test_prints_the_range_and_both_positions(tmp_path):
    record = frozen_record("dispute-decides", decision="disagreement")
    first, sheet, *others = pages_of(render_report(record), tmp_path)
    annex = " ".join(others).partition("Open disputes")[2]
    assert re.search(r"[\d.]+ % to [\d.]+ %", first)
    assert re.search("97.02 % .*Best case .*95.00 % .*Worst case", sheet)
    assert "Machine accepted" in sheet
    assert not re.search("× yes|× no", sheet)
    assert re.search("not agreed.*User.s position.*Supplier.s position", annex)


def test_the_renderer_reads_no_file_but_its_fonts(tmp_path, monkeypatch):
    sheet = tmp_path / "own.css"
    sheet.write_text("p { color: red }")
    html = f'<link rel="stylesheet" href="{sheet.as_uri()}"><p>Text'
    monkeypatch.setattr(typesetting, "render_to_string", lambda *_: html)
    with pytest.raises(FatalURLFetchingError):
        typesetting.typeset("any", {})
