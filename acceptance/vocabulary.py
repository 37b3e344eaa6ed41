"""Showing audit entries in the reader's language.

The audit trail stores action codes and raw values. Each app declares their labels and formats in
its `actions.py`, and returns them from a receiver of `signals.collect_vocabulary`.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from datetime import date, datetime
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

from django.db import models
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from acceptance import audit
from acceptance.amounts import values_without_amounts
from acceptance.display import DASH, decimal_text, local_time
from acceptance.models import AuditEntry
from acceptance.signals import collect_vocabulary, responses

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Field:
    """The label and the format of one key in an audit entry's `before` and `after`.

    A value that is a table has `compare`, which takes both whole snapshots and lists the rows
    that differ.
    """

    label: "StrOrPromise"
    show: Callable[[Any], object] | None = None
    compare: Callable[[Any, Any], list["Difference"]] | None = None


@dataclass(frozen=True)
class Vocabulary:
    """Actions by their code, and fields by "model.key", or by "key" if any model may have it.

    `subjects` has, by model, the format of an entry's `label` where that is more than a name.
    """

    actions: dict[str, audit.Action]
    fields: dict[str, Field]
    subjects: dict[str, Callable[[str], object]] = dataclass_field(default_factory=dict)


@dataclass(frozen=True)
class Difference:
    """One changed field of an audit entry, formatted for display."""

    label: str
    before: str
    after: str


@cache
def declared_in(module: ModuleType) -> Vocabulary:
    """Return an `actions.py`'s `FIELDS`, `SUBJECTS` and actions: constants or values of a dict."""
    actions: dict[str, audit.Action] = {}
    for constant in vars(module).values():
        values = constant.values() if isinstance(constant, dict) else [constant]
        actions |= {one.code: one for one in values if isinstance(one, audit.Action)}
    return Vocabulary(actions, module.FIELDS, getattr(module, "SUBJECTS", {}))


def collect() -> Vocabulary:
    """Merge the vocabularies of all apps. A later app overrides an earlier one."""
    merged = Vocabulary({}, {})
    for part in responses(collect_vocabulary):
        merged.actions.update(part.actions)
        merged.fields.update(part.fields)
        merged.subjects.update(part.subjects)
    return merged


def choices(labels: Iterable[tuple[Any, Any]]) -> Callable[[Any], object]:
    """Return a format that shows a stored choice by its label."""
    known = dict(labels)
    return lambda value: known.get(value, value)


def model_fields(*model_classes: type[models.Model]) -> dict[str, Field]:
    """Describe the fields of models by their verbose names, choices and types.

    A field with no name of its own is left out: Django's stand-in is English in every language.
    """
    return {
        f"{model._meta.model_name}.{field.name}": model_field(field)
        for model in model_classes
        for field in model._meta.fields
        if field.verbose_name != field.name.replace("_", " ")
    }


def model_field(field: "models.Field[Any, Any]") -> Field:
    """Describe one field of a model."""
    show: Callable[[Any], object] | None = None
    if field.choices:
        show = choices(field.flatchoices)
    elif isinstance(field, models.DecimalField):
        show = decimal_text
    elif isinstance(field, models.CharField | models.TextField):
        show = str
    return Field(field.verbose_name, show)


def code_label(code: str) -> str:
    """Return the label of an action, or its code if no app declares it."""
    action = collect().actions.get(code)
    return str(action.label) if action else code


def action_label(entry: AuditEntry) -> str:
    """Return the label of an entry's action. The end of a proposal is named by who ended it."""
    action = collect().actions.get(entry.action)
    if action and action.outcomes:
        about = AuditEntry.objects.filter(subject=entry.subject, chain=entry.chain)
        proposer = about.order_by("sequence").values_list("party", flat=True).first()
        turned_down, taken_back = action.outcomes
        return str(taken_back if proposer == entry.party else turned_down)
    return str(action.label) if action else entry.action


def subject_label(entry: AuditEntry) -> str:
    """Return what an entry is about. Its stored `label` is in the language of whoever acted."""
    show = collect().subjects.get(entry.subject.partition(":")[0], str)
    return str(show(entry.label))


def differences(kind: str, before: Any, after: Any) -> list[Difference]:
    """List the fields that differ between two snapshots of the model named `kind`."""
    before, after = before or {}, after or {}
    fields = collect().fields
    order = {key: place for place, key in enumerate(fields)}

    def declared_key(key: str) -> str:
        return f"{kind}.{key}" if f"{kind}.{key}" in fields else key

    def field_of(key: str) -> Field:
        return fields.get(declared_key(key), Field(key))

    found = []
    for key in sorted({**before, **after}, key=lambda key: order.get(declared_key(key), 0)):
        old, new = before.get(key), after.get(key)
        if old == new or (_is_empty(old) and _is_empty(new)):
            continue
        if before and after and (compare := field_of(key).compare):
            found += compare(before, after)
        else:
            label = str(field_of(key).label)
            found.append(Difference(label, _show(field_of, key, old), _show(field_of, key, new)))
    return found


def entry_differences(entry: AuditEntry, with_amounts: bool = True) -> list[Difference]:
    """List what an audit entry changed."""
    snapshots = [entry.before, entry.after]
    if not with_amounts:
        snapshots = [*map(values_without_amounts, snapshots)]
    return differences(entry.subject.partition(":")[0], *snapshots)


def _is_empty(value: Any) -> bool:
    return value is None or value is False or value in ("", [], {})


def _show(field_of: Callable[[str], Field], key: str, value: Any) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if _is_empty(value):
        return DASH
    if show := field_of(key).show:
        return str(show(value))
    if isinstance(value, Mapping):
        return "; ".join(f"{field_of(k).label}: {_show(field_of, k, v)}" for k, v in value.items())
    if isinstance(value, list):
        return ", ".join(_show(field_of, key, item) for item in value)
    return _show_text(str(value))


def _show_text(text: str) -> str:
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]+\+00:00", text):
            return local_time(datetime.fromisoformat(text))
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return date_format(date.fromisoformat(text))
    except ValueError:
        return text
    return text
