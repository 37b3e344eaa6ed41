"""Saying which row an incident was."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from acceptance.forms.base import MergingForm
from acceptance.forms.pieces import Piece
from incidents.models import Incident
from rams.studies.fmeca import same_words
from studies.models import Component, FailureLink, FailureMode, Study
from studies.tree import Tree, rows_of

Target = tuple[Component | None, FailureMode | None]


class LinkForm(MergingForm):
    """One list: under each component its rows, and a choice for an unforeseen failure."""

    def __init__(
        self,
        study: Study,
        incident: Incident,
        link: FailureLink | None,
        data: QueryDict | None = None,
    ) -> None:
        super().__init__(data, auto_id=f"%s-{study.pk}")
        tree = Tree(study)
        rows: dict[Component | None, list[FailureMode | None]] = defaultdict(list)
        for row in rows_of(tree):
            rows[row.component].append(row)
        self._targets: dict[str, Target] = {}
        choices: list[Any] = [("", "—")]
        for component in (*tree, None):
            name = str(component or _("No component"))
            unforeseen = _("Not foreseen: %(component)s") % {"component": name}
            own = {_key(component, row): row for row in (*rows[component], None)}
            self._targets |= {key: (component, row) for key, row in own.items()}
            choices.append((name, [(key, str(row or unforeseen)) for key, row in own.items()]))
        self.fields["target"] = forms.TypedChoiceField(
            label=_("Component and failure mode"), choices=choices, coerce=self._targets.__getitem__
        )
        if link:
            self.initial["target"] = _key(link.component, link.mode)
        else:
            self.suggest_value("target", self._guess(incident))

    def pieces(self) -> dict[str, Piece]:
        """Compare a choice by its rows' ids, since their names may change."""
        piece = super().pieces()["target"]
        stored, typed = (
            _key(*one) if isinstance(one, tuple) else one for one in (piece.stored, piece.typed)
        )
        return {"target": replace(piece, stored=stored, typed=typed)}

    def _guess(self, incident: Incident) -> str:
        """Offer the row that has most of the incident's own words, or else its component."""

        def likeness(key: str) -> tuple[bool, bool, bool, bool]:
            component, row = self._targets[key]
            return (
                bool(row and _alike(row.failure, incident.symptom)),
                bool(row and _alike(row.cause, incident.cause_found)),
                bool(component and _alike(component.name, incident.component)),
                row is None,
            )

        best = max(self._targets, key=likeness)
        return best if any(likeness(best)[:3]) else ""


def _key(component: Component | None, row: FailureMode | None) -> str:
    return f"row-{row.pk}" if row else f"component-{component.pk if component else 0}"


def _alike(one: str, other: str) -> bool:
    return bool(one) and same_words(one) == same_words(other)
