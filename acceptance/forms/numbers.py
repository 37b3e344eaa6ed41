"""Fields for numbers, which take a decimal comma or point in every language."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.utils.formats import get_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from acceptance.display import decimal_text
from acceptance.element_table.cells import read_buffer, read_weight
from acceptance.errors import translated
from acceptance.tables.lengths import spelled_length
from acceptance.tables.numbers import parse_number
from acceptance.tables.sheets import TableError
from rams.display import duration

T = TypeVar("T")
LONGEST_LIMIT_S = 10**7


class NumberField(forms.DecimalField):
    """An exact decimal, stored as `scale` times what the person types."""

    scale = Decimal(1)

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("widget", forms.TextInput({"inputmode": "decimal"}))
        kwargs.setdefault("min_value", 0)
        kwargs.setdefault("max_value", 100_000)
        kwargs.setdefault("decimal_places", 4)
        super().__init__(**kwargs)

    def to_python(self, value: Any) -> Any:
        """Read "96,5" and "96.5" alike."""
        if isinstance(value, str):
            value = re.sub(r"[\s%]", "", value).replace(",", ".")
        return super().to_python(value)

    def clean(self, value: Any) -> Any:
        """Return the value in the stored unit."""
        number = super().clean(value)
        return None if number is None else number * self.scale

    def prepare_value(self, value: Any) -> Any:
        """Show a stored value in the typed unit; what a person typed stays as it is."""
        if isinstance(value, Decimal | int):
            return decimal_text(round(value / self.scale, 4))
        return value


class PercentField(NumberField):
    """A share from 0 to 1, typed in per cent."""

    scale = Decimal("0.01")

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_value=100, **kwargs)


class RemainderField(PercentField):
    """A share that is lost, typed as the per cent that remain."""

    def clean(self, value: Any) -> Any:
        """Return 0.4 for "60"."""
        remaining = super().clean(value)
        return None if remaining is None else 1 - remaining

    def prepare_value(self, value: Any) -> Any:
        """Show 0.4 as "60"."""
        return super().prepare_value(1 - value if isinstance(value, Decimal) else value)


class SecondsField(NumberField):
    """Whole seconds, typed in a unit of `unit_s` seconds."""

    def __init__(self, unit_s: int = 1, **kwargs: Any) -> None:
        self.scale = Decimal(unit_s)
        super().__init__(**kwargs)

    def clean(self, value: Any) -> int | None:
        """Round to the second."""
        seconds = super().clean(value)
        return None if seconds is None else round(seconds)


class CountField(forms.IntegerField):
    """A whole number from zero. "1.000" is one or a thousand, so it is refused."""

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("widget", forms.TextInput({"inputmode": "numeric"}))
        kwargs.setdefault("max_value", 2_000_000_000)
        super().__init__(min_value=0, **kwargs)

    def to_python(self, value: Any) -> int | None:
        """Allow blanks between the digits, and no point or comma."""
        if isinstance(value, str):
            value = re.sub(r"\s", "", value)
            if re.search(r"[.,]", value):
                raise ValidationError(_("Enter a whole number, with no point or comma."))
        return super().to_python(value)


class WeightField(forms.CharField):
    """A weight as the record spells it: a decimal or a fraction from 0 to 1."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=24, empty_value=None, **kwargs)

    def clean(self, value: Any) -> str | None:
        """Return "0.25" for "0,250" and for "25 %", and "1/6" for "1 / 6"."""
        return _read_cell(read_weight, super().clean(value) or "") or None

    def prepare_value(self, value: Any) -> Any:
        """Use the language's decimal separator."""
        return value and value.replace(".", get_format("DECIMAL_SEPARATOR"))


class BufferField(forms.CharField):
    """Seconds, typed as "90 s", "5 min" or "1:30". None is zero."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=40, help_text=gettext_lazy("90 s, 5 min or 1:30"), **kwargs)

    def clean(self, value: Any) -> int:
        """A bare number is seconds."""
        return _read_cell(read_buffer, super().clean(value))

    def prepare_value(self, value: Any) -> Any:
        """Show stored seconds with their units; what a person typed stays as it is."""
        return (duration(value) if value else "") if isinstance(value, int) else value


class LimitField(forms.CharField):
    """A contract's limit in seconds, typed as "90 s", "45 min" or "4 h". Empty is no limit."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=40, **kwargs)

    def clean(self, value: Any) -> int | None:
        """A bare whole number is seconds. "4:00" may be hours or minutes, so it is refused."""
        text = " ".join(super().clean(value).lower().split())
        if not text:
            return None
        spelled = f"{text} s" if text.isdecimal() else text
        length = None if ":" in text else spelled_length(spelled, minutes_first=False)
        if length is None or length[0] > LONGEST_LIMIT_S:
            raise ValidationError(_("Enter a time with its unit, such as 90 s, 45 min or 4 h."))
        return length[0]

    def prepare_value(self, value: Any) -> Any:
        """Show stored seconds with their units; what a person typed stays as it is."""
        return duration(value) if isinstance(value, int) else value


class MoneyField(NumberField):
    """An amount as contracts write it: "4,200,000.50", "4.200.000,50" or "4 200 000"."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_value=10**12, decimal_places=2, **kwargs)

    def to_python(self, value: Any) -> Any:
        """Refuse "4.200", which may have decimals or thousands."""
        if isinstance(value, str) and value.strip():
            value = _read_cell(parse_number, value)
        return super().to_python(value)

    def prepare_value(self, value: Any) -> Any:
        """Space the thousands of a stored amount."""
        return decimal_text(value, grouped=True) if isinstance(value, Decimal | int) else value


def _read_cell(read: Callable[[str], T], text: str) -> T:
    try:
        return read(text)
    except TableError as error:
        raise ValidationError(translated(error.message)) from error
