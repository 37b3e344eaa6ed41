"""The field through which a form asks for a passkey. `static/passkeys.js` fills it."""

from django import forms
from django.utils.translation import gettext_lazy as _

_FAILED = _(
    "No passkey answered. It was cancelled, or this device or browser has none that works at this "
    "address."
)
_NOT_MADE = _(
    "No passkey was made. It was cancelled, or this device has one for you already, or it cannot "
    "make one at this address."
)


class _AnswerInput(forms.HiddenInput):
    def format_value(self, _value: object) -> None:
        """An answer works once, so a refused form does not show it again."""


class PasskeyField(forms.CharField):
    """On sending the form, the browser puts a passkey's answer to `options` here.

    With `unless`, it does so only if the field of that name is empty.
    """

    def __init__(self, options: str, *, creates: bool = False, unless: str = "") -> None:
        attributes = {
            "data-passkey": "create" if creates else "get",
            "data-options": options,
            "data-unless": unless,
            "data-failure": _NOT_MADE if creates else _FAILED,
        }
        super().__init__(required=False, widget=_AnswerInput(attributes))
