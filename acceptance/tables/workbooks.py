"""XLSX, XLS and ODS."""

import io
import json
import signal
import subprocess
import sys
import zipfile
from typing import Final

from acceptance.tables import unpacking
from acceptance.tables.sheets import (
    HEADING_ROWS,
    MAX_CELLS,
    MAX_UNPACKED_BYTES,
    MEGABYTE,
    Number,
    Sheet,
    TableError,
    too_many_cells,
    too_many_rows,
)
from rams.messages import gettext_noop

_PATIENCE_SECONDS: Final = 300
_DAMAGED: Final = gettext_noop(
    "The file is damaged, or is not a workbook. Open it in a spreadsheet program and save it "
    "again as XLSX or CSV."
)


def read_workbook(data: bytes, max_rows: int) -> list[Sheet]:
    """Return every worksheet, with the values that its formulas had when it was saved."""
    if data.startswith(b"PK"):
        _check_unpacked_size(data)
    limits = (str(max_rows + HEADING_ROWS), str(MAX_CELLS))
    command = [sys.executable, "-P", unpacking.__file__, *limits]
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=_PATIENCE_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        raise too_many_cells() from None
    if done.returncode:
        raise _refusal(done.returncode, max_rows)
    sheets = (
        json.loads(line, parse_float=Number, parse_int=Number, parse_constant=str)
        for line in done.stdout.splitlines()
    )
    return [Sheet(name, rows, hidden=hidden) for name, hidden, rows in sheets]


def _check_unpacked_size(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise TableError(_DAMAGED) from None
    if size > MAX_UNPACKED_BYTES:
        text = gettext_noop(
            "Unpacked, the workbook is larger than %(limit)s MB. Save it as CSV, or split it."
        )
        raise TableError(text, limit=MAX_UNPACKED_BYTES // MEGABYTE)


def _refusal(status: int, max_rows: int) -> TableError:
    if status == unpacking.TOO_MANY_ROWS:
        return too_many_rows(max_rows)
    if status in (unpacking.TOO_MANY_CELLS, -signal.SIGABRT):
        return too_many_cells()
    if status == unpacking.PASSWORD:
        return TableError(gettext_noop("The workbook has a password. Save a copy without one."))
    return TableError(_DAMAGED)
