"""Translating anew what the product itself wrote into the history, in the language of the day.

Sealed entries never change, so such a text is recognised by its wording in any language. What
people typed matches none, and is left alone.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from django.conf import settings
from django.utils import translation

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

_PLACEHOLDER = re.compile(r"%\((\w+)\)s")


def retranslating(*messages: "StrOrPromise") -> Callable[[object], str]:
    """Return a format that shows any of these lazy messages in the reader's language."""

    @cache
    def wordings() -> list[tuple[re.Pattern[str], "StrOrPromise"]]:
        found = []
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                found += [(_pattern(str(message)), message) for message in messages]
        return found

    def show(stored: object) -> str:
        for pattern, message in wordings():
            if match := pattern.fullmatch(str(stored)):
                return str(message) % match.groupdict()
        return str(stored)

    return show


def _pattern(wording: str) -> re.Pattern[str]:
    parts = _PLACEHOLDER.split(wording)  # text, name, text, …
    return re.compile(
        "".join(f"(?P<{one}>.+)" if at % 2 else re.escape(one) for at, one in enumerate(parts))
    )
