"""Remembering a party's import settings, to prefill the next file with the same headers."""

import hashlib
from collections.abc import Sequence
from typing import Any, Final

from django.db.models import QuerySet

from acceptance.tables.sheets import fold
from incidents.imports import names
from incidents.imports.choices import LEAVE_OUT
from incidents.imports.models import Habit, Import
from incidents.logs.layout import Table

_NOT_REUSABLE: Final = ("dates", "repeated", "sheets", "encoding", "matching", "leave_out_others")
_NAMES: Final = ("machines", "codes", "categories")


def signature_of(subject: str, tables: Sequence[Table]) -> str:
    """Hash the column headers, which identifies a kind of file whatever its number of sheets."""
    headers = {" | ".join(fold(column.name) for column in table.columns) for table in tables}
    return hashlib.sha256("\n".join((subject, *sorted(headers))).encode()).hexdigest()


def recall(batch: Import) -> bool:
    """Prefill a draft with its party's remembered settings. Tell whether the headers are known."""
    remembered = sorted(_of_side(batch), key=lambda one: (one.signature == batch.signature, one.at))
    known = bool(remembered) and remembered[-1].signature == batch.signature
    choices: dict[str, Any] = dict(remembered[-1].choices) if known else {}
    # Name mappings carry over from every kind of file; "leave out" only from the same kind.
    for key in _NAMES:
        choices[key] = {
            name: target
            for settings in remembered
            for name, target in settings.choices.get(key, {}).items()
            if target != LEAVE_OUT or settings.signature == batch.signature
        }
    machines = batch.test.machines
    for name, target in list(choices["machines"].items()):
        if target == LEAVE_OUT and names.machine_named(name, machines):
            del choices["machines"][name]
    batch.choices = {**choices, **batch.choices}
    batch.options = {**(remembered[-1].options if known else {}), **batch.options}
    return known


def remember(batch: Import, order_of_dates: str) -> None:
    """Store the reusable settings. The machine chosen for rows that name none is not reusable."""
    options, choices = (
        {key: value for key, value in said.items() if key not in _NOT_REUSABLE}
        for said in (batch.options, batch.choices)
    )
    options["usual_dates"] = order_of_dates or options.get("usual_dates", "")
    choices["machines"] = {name: to for name, to in choices.get("machines", {}).items() if name}
    Habit.objects.update_or_create(
        installation_id=batch.test.installation_id,
        party=batch.party,
        signature=batch.signature,
        defaults={"options": options, "choices": choices},
    )


def _of_side(batch: Import) -> QuerySet[Habit]:
    return Habit.objects.filter(installation=batch.test.installation_id, party=batch.party)
