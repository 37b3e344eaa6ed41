"""`quitus verify` reads Form 1's rows as they are printed, and compares them with the record."""

from copy import deepcopy
from dataclasses import replace
from datetime import date

import pytest
from django.utils import translation
from django.utils.formats import date_format

from rams.reading import parse_record
from reports.pdf import render
from reports.pdf.form1.incidents import IncidentRows
from reports.pdf.form1.words import WORDS
from reports.verification import form1
from reports.verification.checking import verify
from reports.verification.document import Document
from tests.reports.annex_files import RECORD, annex_file


def problems(record):
    found = form1.row_problems(Document.open(annex_file()), record, parse_record(record))
    return " ".join(one.render() for one in found)


def test_a_host_cannot_print_another_time_or_owner_than_its_record_has(monkeypatch):
    row = IncidentRows.row

    def forged(rows, facts, detail):
        one = row(rows, facts, detail)
        if one.number == "1":
            cells = one.positions[0].cells
            cells[1] = cells[1]._replace(text=cells[1].text.replace("supplier", "user"))
            return replace(one, times=[*one.times[:3], "09:53"])
        return one

    monkeypatch.setattr(IncidentRows, "row", forged)
    time, owner = (one.render() for one in verify(render.render_report(RECORD)).checks["figures"])
    assert "prints “09:53” for Incident 1, d, but the record gives 2026-03-02 09:35:00" in time
    assert (
        "prints “8 min user” for Incident 1, t2, but the record gives 8\u00a0min supplier" in owner
    )


def test_a_day_a_second_and_a_missing_row_are_caught():
    record = deepcopy(RECORD)
    assert problems(record) == ""
    first = record["incidents"][0]
    record["incidents"].append(first | {"id": "9"})
    first.update({key: first[key].replace("03-02", "04-02") for key in "abcd"})
    first["b"] = first["b"].replace(":00+", ":01+")
    for words in ("Incident 1, day", "Incident 1, b", "does not print Incident 9"):
        assert words in problems(record)


def test_a_new_report_cannot_pose_as_one_that_lists_no_rows(monkeypatch):
    monkeypatch.setattr(Document, "cells", lambda _document: None)
    assert "does not print Incident 1" in verify(annex_file()).checks["figures"][0].render()


@pytest.mark.parametrize("language", ["en", "fr", "de"])
def test_each_owner_and_month_is_known_as_this_release_words_it(language):
    with translation.override(language):
        for owner, words in form1.OWNER_WORDS.items():
            assert str(WORDS[owner]).lower() in words
        for month, words in enumerate(form1.MONTH_WORDS, start=1):
            assert date_format(date(2026, month, 1), "M").lower() in words
