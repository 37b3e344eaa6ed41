"""A field for an instant, typed as a date and a clock time of the active time zone."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.display import DASH, is_repeated
from acceptance.forms.base import Form
from rams.shifts import is_skipped

CLOCK = re.compile(r"(\d{1,2})(?:\s*[:.hH]\s*(\d\d)?(?:[:.](\d\d))?|(\d\d)(\d\d)?)?")
YEARS = range(1980, 2200)


class Typed(NamedTuple):
    """The three inputs of the widget. `fold` is "0" or "1" in a repeated hour."""

    day: str = ""
    clock: str = ""
    fold: str = ""

    def __str__(self) -> str:
        return f"{self.day} {self.clock}" if self.clock else DASH


class DateInput(forms.DateInput):
    """The browser's own date picker."""

    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class LocalTimeWidget(forms.Widget):
    """Date and time side by side, and a choice when the clocks show that time twice."""

    template_name = "parts/local_time.html"
    follows = ""
    label = ""

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Typed:
        """Collect the inputs. With no date of its own, a time takes that of the one it follows."""
        typed = Typed(*(str(data.get(f"{name}_{part}", "")).strip() for part in Typed._fields))
        if typed.clock and not typed.day:
            earlier = (data.get(f"{other}_day") for other in self.follows.split())
            return typed._replace(day=next(filter(None, earlier), ""))
        return typed

    def inputs(self, name: str, value: Any) -> dict[str, str]:
        """Return what a browser posts for this value."""
        return {f"{name}_{part}": text for part, text in _typed(value)._asdict().items()}

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        """Give the template the three parts and the choices of a repeated hour."""
        typed = _typed(value)
        context = super().get_context(name, None, attrs)
        return {**context, "typed": typed, "folds": _folds(typed), "field": self}

    def id_for_label(self, id_: str) -> str:
        """The label leads to the time, which is what people mostly type."""
        return f"{id_}_clock"


class LocalTimeField(forms.Field):
    """An instant in UTC. `follows` names earlier fields, nearest first, that lend their date."""

    widget = LocalTimeWidget

    def __init__(self, *, follows: str = "", **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.widget.follows = follows
        self.widget.label = self.label  # type: ignore[assignment]

    def to_python(self, value: Any) -> datetime | None:
        """Refuse a time that does not exist, and ask about one that exists twice."""
        typed = _typed(value)
        if not typed.clock:
            return None
        local = _wall_time(typed)
        if is_repeated(local):
            if typed.fold not in ("0", "1"):
                raise ValidationError(
                    _("The clocks went back that night, so this time came twice. Choose which.")
                )
            local = local.replace(fold=int(typed.fold))
        elif is_skipped(local):
            raise ValidationError(_("This time does not exist: the clocks went forward past it."))
        return local.astimezone(UTC)


def roll_over_midnight(form: Form, start: str, end: str) -> None:
    """Read an end that has no date and lies before its start on the clock as the next day's."""
    first, last = form[start].data, form[end].data
    if not form.is_bound or form.data.get(f"{form.add_prefix(end)}_day"):
        return
    try:
        begins, ends = _wall_time(first), _wall_time(last)
    except ValidationError:
        return
    # Within the hour that comes twice, 02:10 can follow 02:40, unless that is the second 02:40.
    may_follow = is_repeated(begins) and is_repeated(ends) and first.fold != "1"
    if ends <= begins and not may_follow:
        data = form.data = form.data.copy()  # type: ignore[attr-defined]
        data[f"{form.add_prefix(end)}_day"] = (ends.date() + timedelta(days=1)).isoformat()


def _typed(value: Any) -> Typed:
    if not isinstance(value, datetime):
        return Typed(value.isoformat()) if isinstance(value, date) else value or Typed()
    local = timezone.localtime(value)
    clock = local.strftime("%H:%M:%S" if local.second else "%H:%M")
    return Typed(local.date().isoformat(), clock, str(local.fold) if is_repeated(local) else "")


def _wall_time(typed: Typed) -> datetime:
    try:
        day = date.fromisoformat(typed.day)
    except ValueError as error:
        raise ValidationError(_("Enter the date too.")) from error
    if day.year not in YEARS:
        raise ValidationError(_("Check the year."))
    unreadable = ValidationError(_("Enter a time such as 14:05 or 14:05:30."))
    match = CLOCK.fullmatch(typed.clock)
    if match is None:
        raise unreadable
    parts = int(match[1]), int(match[2] or match[4] or 0), int(match[3] or match[5] or 0)
    if parts == (24, 0, 0):
        day, parts = day + timedelta(days=1), (0, 0, 0)
    try:
        return datetime.combine(day, time(*parts), timezone.get_current_timezone())
    except ValueError as error:
        raise unreadable from error


def _folds(typed: Typed) -> list[tuple[str, str]]:
    try:
        local = _wall_time(typed)
    except ValidationError:
        return []
    if not is_repeated(local):
        return []
    return [
        ("0", _("before the clocks went back (%(zone)s)") % {"zone": local.tzname()}),
        (
            "1",
            _("after the clocks went back (%(zone)s)") % {"zone": local.replace(fold=1).tzname()},
        ),
    ]
