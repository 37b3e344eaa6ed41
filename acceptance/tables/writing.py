"""Writing CSV and XLSX in which text stays text, even if it begins with =, +, - or @."""

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, Final

CSV_TYPE: Final = "text/csv; charset=utf-8"
XLSX_TYPE: Final = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\']")
_HIDDEN_FORMULA = re.compile(r"[\t\r]|'+[-+=@|%\t\r]")
_FORMATS: Final = {
    datetime: "yyyy-mm-dd hh:mm:ss",
    date: "yyyy-mm-dd",
    time: "hh:mm:ss",
    timedelta: "[h]:mm:ss",
}

Value = str | int | float | Decimal | datetime | date | time | timedelta | None


@dataclass(frozen=True, slots=True)
class Formula:
    """A live formula such as "=SUM(A1:A9)", in English. Never build one from people's text."""

    text: str


@dataclass(frozen=True, slots=True)
class Styled:
    """A cell with a number format such as "0.00%", or in bold."""

    value: Value | Formula
    number_format: str = ""
    bold: bool = False


@dataclass(frozen=True, slots=True)
class Page:
    """A sheet to write. With `header`, its first row is bold and stays in view."""

    name: str
    rows: Iterable[Sequence[Value | Formula | Styled]]
    widths: Sequence[float] = ()
    header: bool = True


def write_csv(rows: Iterable[Sequence[Value]], separator: str = ",") -> bytes:
    """UTF-8 with the mark that Excel needs. Times keep their offset.

    Text that a spreadsheet would run gets an apostrophe, which `read_tables` takes off again.
    """
    from defusedcsv import csv

    output = io.StringIO()
    csv.writer(output, delimiter=separator).writerows(map(_csv_cell, row) for row in rows)
    return output.getvalue().encode("utf-8-sig", "replace")


def write_xlsx(pages: Iterable[Page]) -> bytes:
    """A workbook has no offsets, so a time is written as its own zone's clock shows it."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for page in pages:
        sheet = book.create_sheet(_NOT_IN_SHEET_NAMES.sub(" ", page.name)[:31])
        for column, width in enumerate(page.widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = width
        if page.header:
            sheet.freeze_panes = "A2"
        for index, row in enumerate(page.rows):
            bold = page.header and index == 0
            sheet.append([_xlsx_cell(sheet, value, bold=bold) for value in row])
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _csv_cell(value: Value) -> Value:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, str) and _HIDDEN_FORMULA.match(value):
        return "'" + value.replace("|", "\\|")
    return value


def _xlsx_cell(sheet: Any, content: Value | Formula | Styled, *, bold: bool) -> object:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    style = content if isinstance(content, Styled) else Styled(content)
    value = style.value
    if isinstance(value, Formula):
        cell = WriteOnlyCell(sheet, value.text)
    elif isinstance(value, str):
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
        cell.data_type = "s"
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # It stays text when someone edits the cell, too.
    else:
        plain: Any = value.replace(tzinfo=None) if isinstance(value, datetime) else value
        cell = WriteOnlyCell(sheet, plain)
    if number_format := style.number_format or _FORMATS.get(type(value)):
        cell.number_format = number_format
    if bold or style.bold:
        cell.font = Font(bold=True)
    return cell
