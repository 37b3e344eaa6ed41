"""What shows that an awkward text was taken for markup, a formula, a header or a path."""

import csv
import io
import re
from email.message import Message

import openpyxl
from lxml import html

from acceptance.tables.writing import XLSX_TYPE

_SCRIPT_OR_STYLE = """
    //style | //*[@style] | //script[not(@src) and not(@type="application/json")]
    | //*[@*[starts-with(name(), "on") or starts-with(name(), "hx-on")]]
    | //*[starts-with(@href, "javascript:")]
"""
_FORMULA = re.compile(r"\s*[=+@-].*zq", re.DOTALL)
_SHOWN_IN_PLACE = ("image/png", "image/jpeg", "application/pdf")


def faults_of(response):
    kind, content = response.get("Content-Type", "").partition(";")[0], response.content
    faults = [*_faults_of_headers(response, kind)]
    if kind == "text/html" and content:
        faults += faults_of_markup(content.decode())
        found = html.fromstring(content.decode()).xpath(_SCRIPT_OR_STYLE)
        faults += [f"inline script or style: {html.tostring(one)[:100]}" for one in found]
    elif kind == "text/csv":
        faults += _faults_of_csv(content.decode("utf-8-sig"))
    elif kind == XLSX_TYPE:
        faults += [f"a formula in {cell}" for cell in cells_of(content) if _is_formula(cell)]
    return faults


def faults_of_markup(source):
    """For a page, the SVG within it, and what a PDF is set from."""
    signs = {"a tag": "<zq", "escaped twice": "&amp;lt;zq", "a subscript": "<sub>zq"}
    faults = [
        f"{fault}: {source[max(0, place - 150) : place + 20]}"
        for fault, sign in signs.items()
        if (place := source.find(sign)) >= 0
    ]
    return faults + [
        f"an attribute of {one.tag}" for one in html.fromstring(source).xpath("//*[@zq]")
    ]


def cells_of(workbook):
    sheets = openpyxl.load_workbook(io.BytesIO(workbook))
    return [cell for sheet in sheets for row in sheet for cell in row]


def _is_formula(cell):
    return cell.data_type == "f" and "zq" in str(cell.value)


def _faults_of_csv(text):
    separator = max(",;", key=text.partition("\n")[0].count)
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    return [f"a formula: {cell}" for row in rows for cell in row if _FORMULA.match(cell)]


def _faults_of_headers(response, kind):
    policy = response.get("Content-Security-Policy", "")
    if "default-src 'self'" not in policy or "unsafe" in policy:
        yield f"a weak policy: {policy}"
    if response.get("X-Content-Type-Options") != "nosniff":
        yield "the browser may guess the type"
    if disposition := response.get("Content-Disposition"):
        header = Message()
        header["Content-Disposition"] = disposition
        if re.search(r'[\x00-\x1f/\\<>":]', header.get_filename()):
            yield f"an unsafe file name: {disposition}"
        if header.get_content_disposition() == "inline" and kind not in _SHOWN_IN_PLACE:
            yield f"{kind} is shown in place"
