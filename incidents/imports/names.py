"""Recognising the installation's machines, and our own labels in any language, in a file."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Final

from django.conf import settings
from django.db import models
from django.utils import translation
from django.utils.translation import gettext as _

from acceptance.errors import DomainError
from acceptance.models import Machine
from acceptance.tables.numbers import parse_number
from acceptance.tables.sheets import TICKS, TableError, fold
from incidents.logs.machines import comparable, number_named
from incidents.models import Period

_ALL = re.compile(r"(all|tous|toutes|alle)\b.*|")
_PERIODS: Final = {
    Period.Kind.PAUSE: "pause|break|lunch|repas|dejeuner|mittag",
    Period.Kind.INSPECTION: "inspe[ck]t",
    Period.Kind.MAINTENANCE: "maint|entretien|wartung",
    Period.Kind.SHIFT: "shift|poste|schicht|equipe|early|late|day|night|matin|nuit|fruh|spat|nacht",
}


def machine_named(name: str, machines: Sequence[Machine]) -> Machine | None:
    """The one machine that a name can mean."""
    by_number = {machine.number: machine for machine in machines}
    return by_number.get(number_named(name, list(by_number)) or "")


def means_all_machines(name: str) -> bool:
    """Whether a shift's machine cell stands for every machine."""
    return bool(_ALL.fullmatch(fold(name)))


def spelled_as(known: Iterable[str]) -> dict[str, str]:
    """Index codes by their comparable form."""
    return {comparable(code): code for code in known if comparable(code)}


def choice_named(text: str, choices: type[models.TextChoices]) -> str:
    """The choice that a cell names by its value or by its label in any language."""
    if found := _labels(choices).get(fold(text)):
        return found
    for kind, words in _PERIODS.items() if choices is Period.Kind else ():
        if re.search(words, fold(text)):
            return kind
    message = _("“%(value)s” is none of: %(choices)s.")
    raise DomainError(
        message % {"value": text[:60], "choices": ", ".join(map(str, choices.labels))}
    )


def yes_or_no(text: str) -> bool:
    """Read a tick."""
    if fold(text) and fold(text) not in TICKS:
        raise DomainError(_("“%(value)s” is neither yes nor no.") % {"value": text[:60]})
    return TICKS.get(fold(text), False)


def whole_number(text: str) -> int:
    """Read a count. It has no decimals, so 1,234 and 1.234 are both over a thousand."""
    number = _number(text)
    if number is None:
        raise DomainError(_("“%(value)s” is not a whole number.") % {"value": text[:60]})
    return number


def count_or_tick(text: str) -> int:
    """Read a number of faulty cycles, which people also give as yes or no."""
    return int(yes_or_no(text)) if text.isalpha() else whole_number(text)


@lru_cache(1000)
def _number(text: str) -> int | None:
    try:
        number = parse_number(text, "." if "," in text else ",")
    except TableError:
        return None
    return int(number) if number >= 0 and number == int(number) else None


@cache
def _labels(choices: type[models.TextChoices]) -> dict[str, str]:
    labels = {fold(value): value for value in choices.values}
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            labels.update({fold(str(label)): value for value, label in choices.choices})
    return labels
