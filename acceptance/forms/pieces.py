"""The pieces in which a form is merged, and how their values are compared.

A stored value is compared as it would come back from a browser in which nobody touched it. So
rounding for display, a decimal comma or a browser's line breaks are never taken for a change.
"""

import hashlib
import json
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _

from acceptance.audit import plain
from acceptance.display import DASH, some_of

EMPTY = ""  # the digest of every empty value


@dataclass(frozen=True)
class Piece:
    """A field, or fields that only make sense together.

    `show_stored` puts the stored value into the bound form. `text` is that value in words, if it
    is short enough to quote.
    """

    label: str
    stored: Any
    typed: Any
    show_stored: Callable[[], None]
    text: str = ""

    @property
    def is_changed(self) -> bool:
        """Whether what was typed differs from what is stored."""
        return digest(self.typed) != digest(self.stored)

    @property
    def summary(self) -> str:
        """The label, with the stored value if that can be quoted."""
        return f"{self.label}: {self.text}" if self.text else self.label


def field_piece(field: forms.BoundField, stored: Any, label: str = "") -> Piece:
    """Return the piece of one field, whose value in the database is `stored`."""
    inputs = _inputs(field, field.field.prepare_value(stored))
    untouched = field.field.widget.value_from_datadict(inputs, MultiValueDict(), field.html_name)
    return Piece(
        label=label or str(field.label),
        stored=_cleaned(field, untouched),
        typed=_cleaned(field, field.data) if field.form.is_bound else None,
        show_stored=lambda: _write(field.form, inputs),
        text=_text(field, untouched),
    )


def rows_piece(
    label: str, rows: Sequence[Mapping[str, forms.BoundField]], filled_by: Collection[str]
) -> Piece:
    """Return one piece for a list of rows. A row counts if one of `filled_by` has a value."""
    cells = [{part: field_piece(one, one.initial) for part, one in row.items()} for row in rows]

    def filled(value_of: Callable[[Piece], Any]) -> list[dict[str, str]]:
        digests = ({part: digest(value_of(cell)) for part, cell in row.items()} for row in cells)
        return [row for row in digests if any(row[part] != EMPTY for part in filled_by)]

    def show_stored() -> None:
        for row in cells:
            for cell in row.values():
                cell.show_stored()

    return Piece(label, filled(lambda c: c.stored), filled(lambda c: c.typed), show_stored)


def pin(field: forms.BoundField) -> None:
    """Spell out what was typed, so that it no longer depends on the inputs of other fields."""
    if hasattr(field.field.widget, "inputs"):
        _write(field.form, _inputs(field, field.data))


def digest(value: Any) -> str:
    """Return a short fingerprint of a cleaned value."""
    if isinstance(value, models.QuerySet):
        value = sorted(row.pk for row in value)
    elif isinstance(value, models.Model):
        value = value.pk
    if value is None or value is False or value in ("", [], {}):
        return EMPTY
    return hashlib.sha256(json.dumps(plain(value), sort_keys=True).encode()).hexdigest()[:12]


def _cleaned(field: forms.BoundField, data: Any) -> Any:
    """What cannot be read is compared as it was typed."""
    try:
        value = field.field.clean(data)
    except ValidationError:
        return data
    if isinstance(value, list):
        return sorted(value)
    return value.replace("\r\n", "\n") if isinstance(value, str) else value


def _inputs(field: forms.BoundField, value: Any) -> MultiValueDict[str, str]:
    """Return what a browser posts for a widget that shows this value."""
    widget, name = field.field.widget, field.html_name
    if hasattr(widget, "inputs"):
        return MultiValueDict({key: [text] for key, text in widget.inputs(name, value).items()})
    if isinstance(widget, forms.CheckboxInput):
        return MultiValueDict({name: ["on" if value else ""]})
    shown: Any = widget.format_value(value)
    if isinstance(shown, list):
        return MultiValueDict({name: shown})
    text = str(shown or "")
    if isinstance(widget, forms.TextInput):
        text = text.replace("\r", "").replace("\n", "")
    return MultiValueDict({name: [text]})


def _write(form: Any, inputs: MultiValueDict[str, str]) -> None:
    for key, values in inputs.lists():
        form.data.setlist(key, values)


def _text(field: forms.BoundField, data: Any) -> str:
    if isinstance(data, bool):
        return _("yes") if data else _("no")
    labels = {}
    for key, label in getattr(field.field.widget, "choices", ()):
        options = label if isinstance(label, list | tuple) else [(key, label)]
        labels.update({str(value): str(text) for value, text in options})
    values = data if isinstance(data, list) else [data]
    return some_of([labels.get(str(value), str(value)) for value in values if value]) or DASH
