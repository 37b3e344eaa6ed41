"""An import's settings in words, so that the other side sees what was left out and why."""

from typing import Any

from django.utils.translation import gettext as _

from incidents.imports.choices import LEAVE_OUT, choices_of, options_of
from incidents.imports.models import Import
from incidents.logs.options import KEYS, LABELS, Subject


def column_label(key: str, subject: Subject) -> str:
    """What a key means for this kind of row."""
    special = {
        (Subject.INCIDENTS, "a"): _("Stopped (A)"),
        (Subject.INCIDENTS, "d"): _("Running again (D)"),
        (Subject.PERIODS, "b"): _("Start of a pause"),
        (Subject.PERIODS, "c"): _("End of a pause"),
        (Subject.CYCLES, "a"): _("Time"),
    }
    return special.get((subject, key)) or _(LABELS[key])


def settings_in_words(batch: Import, shown: dict[str, Any]) -> list[tuple[str, str]]:
    """Each setting that bore on the rows, with its label."""
    options, choices, columns = options_of(batch), choices_of(batch), shown["file"]["columns"]
    numbers = {
        str(machine.pk): machine.number for machine in batch.test.installation.machines.all()
    }
    numbers[LEAVE_OUT] = _("Left out")
    keys = [key for key in KEYS[options.subject] if key in columns]
    left_out = [code for code, to in choices.categories.items() if to == LEAVE_OUT]
    settings = {
        _("Columns"): [
            f"{column_label(key, options.subject)} = {' + '.join(columns[key])}" for key in keys
        ],
        _("Time zone"): [shown["file"]["timezone"]],
        _("Machines"): [
            f"{name or _('No machine named')} → {numbers[target]}"
            for name, _rows, target in shown["machines"]
            if numbers.get(target, name) != name
        ],
        _("Take only rows where"): [" = ".join(pair) for pair in options.only],
        _("Leave out rows where"): [" = ".join(pair) for pair in options.without],
        _("Fault codes renamed"): [
            f"{code} → {ours}" for code, *_about, ours in shown.get("codes", ()) if ours != code
        ],
        _("Fault codes left out"): [] if shown.get("has_catalogue") else left_out,
    }
    return [(label, " · ".join(parts)) for label, parts in settings.items() if parts]
