"""Texts for people, kept untranslated until a page, a PDF or the terminal shows them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from rams.numbers import NO_BREAK_SPACE, format_number


def gettext_noop(text: str) -> str:
    """Mark a text for the translation catalogue without translating it."""
    return text


def identity(text: str) -> str:
    """Leave a text in English."""
    return text


@dataclass(frozen=True, slots=True)
class Message:
    """A msgid with `%(name)s` placeholders and their values, which may be Messages themselves."""

    text: str
    params: Mapping[str, object] = field(default_factory=dict)

    def render(
        self, translate: Callable[[str], str] = identity, decimal_separator: str = "."
    ) -> str:
        """Translate the text and put the values in. The result is plain text, not markup."""
        values = dict(self.params)
        for name, value in values.items():
            if isinstance(value, Message):
                values[name] = value.render(translate, decimal_separator)
            elif isinstance(value, Decimal):
                values[name] = format_number(value, "", decimal_separator)
        return translate(self.text).replace(" %%", NO_BREAK_SPACE + "%%") % values
