"""From the bytes of a text file to its text."""

import codecs
import re
from typing import Final

from acceptance.tables.sheets import TableError
from rams.messages import gettext_noop

_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_PAGES: Final = ("cp1252", "cp850", "mac_roman")
CODE_PAGES: Final = [*(f"cp{page}" for page in (*range(1250, 1255), 932, 949)), "gb18030"]
_WESTERN_LETTERS: Final = "àâäçéèêëîïôöùûüßœáíóúñãõåæøìò"
_WESTERN_SIGNS: Final = "ÀÂÄÇÉÈÊËÎÏÔÖÙÛÜŒÁÍÓÚÑÃÕÅÆØÌÒ¿¡ºª’‘“”„«»–—…°€£§µ²³±×·®©\u00a0"
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_WESTERN = re.compile(f"[{_WESTERN_LETTERS}{_WESTERN_SIGNS}]")
_STRAY = re.compile("[\udc80-\udcff]")
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4}")
_OUT_OF_PLACE = re.compile(
    r"[a-z][À-ÖØ-Þ‘“„…³±×·®©£§][a-z]|„[a-z]+\b(?!.*[“”])"
    r"|\w[¿¡]|¿(?!.*\?)|¡(?!.*!)|[ºª][a-z]|[a-z]{2}[ºª]"
    r"|[ÌÒ][A-Za-z]|\b[ËÏÙÛÃÕ]|[a-z][ËÏÙÛÁÍÓÚÃÕÌÒ]"
)
_SAMPLE_LINES: Final = 500
GUESSED_ENCODING: Final = gettext_noop(
    "The encoding was guessed to be %(encoding)s. If letters look wrong, choose another."
)


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text and the name of its encoding, which is found out unless it is given."""
    encoding = encoding or _marked(data)
    if encoding is None:
        try:
            return data.decode("utf-8-sig"), "utf-8"
        except UnicodeDecodeError:
            return _decode_legacy(data.removeprefix(codecs.BOM_UTF8))
    try:
        return data.decode(encoding).removeprefix("\ufeff"), encoding
    except (UnicodeError, LookupError):
        text = gettext_noop("The file is not text in the encoding %(encoding)s, or is cut short.")
        raise TableError(text, encoding=encoding) from None


def is_guess(encoding: str) -> bool:
    """Whether an encoding that was found out rests on statistics, which may err."""
    return encoding in CODE_PAGES and encoding not in _WESTERN_PAGES


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that the zero bytes of UTF-16 betray."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_legacy(data: bytes) -> tuple[str, str]:
    """Decode by line, since a log that two programs appended to may be partly in UTF-8."""
    mostly = data.decode("utf-8", "surrogateescape")
    if len(_WESTERN.findall(mostly)) >= len(_STRAY.findall(mostly)):
        return _STRAY.sub(_as_western, mostly), "utf-8"
    lines = data.splitlines(keepends=True)
    texts = [_as_utf8(line) for line in lines]
    legacy = [line for line, text in zip(lines, texts, strict=True) if text is None]
    page = _code_page(b"".join(legacy[:_SAMPLE_LINES]))
    decoded = (
        text or line.decode(page, "replace") for line, text in zip(lines, texts, strict=True)
    )
    return "".join(decoded), page


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _as_utf8(line: bytes) -> str | None:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return None


def _code_page(sample: bytes) -> str:
    """Prefer a Western page that reads well: on a few lines, statistics alone often err."""
    western = min(_WESTERN_PAGES, key=lambda page: _oddness(sample.decode(page, "replace")))
    if _oddness(sample.decode(western, "replace")) < 0.1 and not _FOREIGN_WORD.search(sample):
        return western
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else western


def _oddness(text: str) -> float:
    """The share of the characters beyond ASCII that a Western text would not have there."""
    found = _NOT_ASCII.findall(text)
    odd = sum(sign not in _WESTERN_LETTERS and sign not in _WESTERN_SIGNS for sign in found)
    return (odd + len(_OUT_OF_PLACE.findall(text))) / max(len(found), 1)
