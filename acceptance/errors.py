"""What a service raises when it refuses. The message is translated and meant for a person."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.core.validators import ProhibitNullCharactersValidator
from django.db import models
from django.utils.formats import get_format
from django.utils.translation import gettext
from django.utils.translation import gettext as _

from rams.messages import Message


class DomainError(Exception):
    """A rule is broken. `field` names the input at fault, if there is one."""

    def __init__(self, message: object, field: str | None = None) -> None:
        self.message = str(message)
        self.field = field
        super().__init__(self.message)


class ForbiddenError(DomainError):
    """The actor's role or side does not allow this."""


class SecondFactorNeededError(ForbiddenError):
    """The installation demands a second factor, and this signatory has none."""


class StateError(DomainError):
    """The test is not in a state that allows this."""


class ConflictError(DomainError):
    """Optimistic locking failed. `version` is the current one; send it to overwrite anyway."""

    def __init__(self, message: object, version: int | None = None) -> None:
        super().__init__(message)
        self.version = version


def translated(message: Message) -> str:
    """Put a message of `rams` into the active language."""
    return message.render(gettext, decimal_separator=get_format("DECIMAL_SEPARATOR"))


def check_fields(instance: models.Model, names: Iterable[str]) -> None:
    """Run the model's validation on some fields, for callers that use no form."""
    for name in names:
        field = instance._meta.get_field(name)
        if not isinstance(field, models.Field) or field.is_relation:
            continue
        value = getattr(instance, name)
        try:
            if not (field.blank and value == (None if field.null else "")):
                value = field.clean(value, instance)
                setattr(instance, name, value)
            if isinstance(value, str):
                _check_text(value, field.max_length)
        except ValidationError as error:
            raise DomainError(" ".join(error.messages), name) from error


def _check_text(text: str, limit: int | None) -> None:
    ProhibitNullCharactersValidator()(text)
    if limit and len(text) > limit:
        raise ValidationError(_("Use at most %(limit)s characters.") % {"limit": limit})
    try:
        text.encode()
    except UnicodeEncodeError as error:
        raise ValidationError(_("This text holds a broken character.")) from error


def required_reason(reason: str) -> str:
    """Return a reason without its outer blanks, or refuse an empty or overlong one."""
    if not reason.strip():
        raise DomainError(_("Give a reason. Both parties will see it."), "reason")
    try:
        _check_text(reason, 2000)
    except ValidationError as error:
        raise DomainError(" ".join(error.messages), "reason") from error
    return reason.strip()
