"""The way of an edit, for a study. Its test's chain and revision are never touched."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.db import models, transaction
from django.utils.translation import gettext as _

from acceptance import audit
from acceptance.actors import Actor, Right
from acceptance.editing import Journal
from acceptance.errors import StateError, check_fields
from studies.access import require_owner
from studies.models import Part, Study

Values = Mapping[str, Any]


@dataclass
class StudyEdit(Journal):
    """An edit of one study. `study` is the locked, current row."""

    study: Study


@contextmanager
def editing_study(
    actor: Actor, study: Study, right: Right = Right.REVIEW, *, even_withdrawn: bool = False
) -> Iterator[StudyEdit]:
    """Check the actor, lock the study, and on success seal the logged changes into its chain."""
    require_owner(actor, study, right)
    with transaction.atomic():
        edit = StudyEdit(actor, Study.objects.select_for_update(no_key=True).get(pk=study.pk))
        if edit.study.withdrawn_at and not even_withdrawn:
            raise StateError(_("This study is withdrawn. Restore it before you change it."))
        yield edit
        if edit.changes:
            audit.append(study.pk, edit.changes)


def assign(subject: Study | Part, values: Values) -> dict[str, list[models.Model]]:
    """Set and check the fields that people fill in. Return the sets, which need a saved row."""
    many = {field.name for field in subject._meta.many_to_many}
    for name in subject.FIELDS:
        if name in values and name not in many:
            value = values[name]
            setattr(subject, name, value.strip() if isinstance(value, str) else value)
    is_new = subject._state.adding
    check_fields(subject, [name for name in subject.FIELDS if is_new or name in values])
    return {name: list(values[name]) for name in many if name in values}


def state_of(subject: Study | Part) -> dict[str, Any]:
    """Return what the history keeps of a saved study or part."""
    many = [field.name for field in subject._meta.many_to_many]
    state = audit.snapshot(subject, [name for name in subject.FIELDS if name not in many])
    return state | {name: sorted(map(str, getattr(subject, name).all())) for name in many}


def changed(before: Values, after: Values) -> tuple[Values, Values]:
    """Cut two states down to what differs."""
    keys = [key for key in after if before.get(key) != after[key]]
    return {key: before.get(key) for key in keys}, {key: after[key] for key in keys}
