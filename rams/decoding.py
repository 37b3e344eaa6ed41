"""Strict JSON decoding: numbers become exact decimals, and duplicate keys are refused."""

import json
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from rams.messages import gettext_noop
from rams.values import refusal, shown

_Pairs = list[tuple[str, Any]]
_MOST_SHARED = 8


def decode_json(content: bytes | str) -> Any:
    """Read JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    text = _text(content)
    if not text or text.isspace():
        raise refusal(gettext_noop("The file is empty."))
    try:
        return json.loads(
            text, object_pairs_hook=_object_builder(), parse_float=Decimal, parse_constant=Decimal
        )
    except _RepeatedKeyError as error:
        problem = gettext_noop("The key %(key)s appears twice in the object that has %(first)s.")
        raise refusal(problem, key=error.args[0], first=error.args[1]) from None
    except json.JSONDecodeError as error:
        problem = gettext_noop("Not valid JSON at line %(line)s, column %(column)s: %(near)s")
        near = shown(text[error.pos : error.pos + 20] or "…" + text[-20:])
        raise refusal(problem, line=error.lineno, column=error.colno, near=near) from None
    except RecursionError:
        raise refusal(gettext_noop("The JSON is nested too deeply.")) from None
    except (ValueError, ArithmeticError):
        raise refusal(gettext_noop("The file holds a number that is too large to read.")) from None


class _RepeatedKeyError(Exception):
    """A duplicate key. JSON parsers disagree on which value wins, so two parties could too."""


def _object_builder() -> Callable[[_Pairs], dict[str, Any]]:
    """Return an `object_pairs_hook` that interns positions without spans, to save memory."""
    shared: dict[int, list[tuple[_Pairs, dict[str, Any]]]] = {}  # by their number of keys

    def build(pairs: _Pairs) -> dict[str, Any]:
        size = len(pairs)
        if size in shared:
            for known, data in shared[size]:
                if pairs == known:
                    return data
        data = dict(pairs)
        if len(data) != size:
            raise _repeated_key(pairs)
        has_room = "cause" in data and len(shared.get(size, ())) < _MOST_SHARED
        if has_room and all(value == [] or type(value) is str for _, value in pairs):
            shared.setdefault(size, []).append((pairs, data))
        return data

    return build


def _repeated_key(pairs: _Pairs) -> _RepeatedKeyError:
    [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
    name, value = next((pair for pair in pairs if pair[0] == "id"), pairs[0])
    return _RepeatedKeyError(shown(key), f"{shown(name)}: {shown(value)}")


def _text(content: bytes | str) -> str:
    if isinstance(content, str):
        return content.removeprefix("\ufeff")
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        problem = gettext_noop("Line %(line)s is not UTF-8 text. Save the record as JSON in UTF-8.")
        raise refusal(problem, line=content.count(b"\n", 0, error.start) + 1) from None
