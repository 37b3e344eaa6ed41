"""The form in which a side says what each unknown code is to mean."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from hashlib import sha256
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from acceptance.code_table.reading import LONGEST_TEXTS
from acceptance.contract.codes import rule_text
from acceptance.forms.base import Form
from incidents.services.unknown_codes import UnknownCode
from rams.catalogue import Code
from rams.record import PARTIES

MOST_AT_ONCE = 200
RULES = {
    "warning": Code("", stops=False),
    **{
        (cause or "stop") + "_follows" * may_follow: Code("", cause=cause, may_follow=may_follow)
        for may_follow in (False, True)
        for cause in (*PARTIES, "")
    },
}


def field_names(code: str) -> tuple[str, str]:
    """Name a code's text and rule by the code, since the list may change while people type."""
    key = sha256(code.encode()).hexdigest()[:12]
    return f"text_{key}", f"rule_{key}"


class AdditionForm(Form):
    """A text and a rule for each code. Its cleaned data has the chosen ones as `codes`."""

    def __init__(self, unknown: Sequence[UnknownCode], data: Any) -> None:
        super().__init__(data)
        self.unknown = unknown[:MOST_AT_ONCE]
        rules = [("", _("Leave unknown")), *((key, rule_text(one)) for key, one in RULES.items())]
        for one in self.unknown:
            text, rule = field_names(one.code)
            self.fields[text] = forms.CharField(max_length=LONGEST_TEXTS["text"], initial=one.text)
            self.fields[rule] = forms.ChoiceField(choices=rules)
            for name, style, label in (
                (text, "form-control", _("Text")),
                (rule, "form-select", _("Counts as")),
            ):
                self.fields[name].required = False
                attributes = {"class": style, "aria-label": f"{one.code}: {label}"}
                self.fields[name].widget.attrs |= attributes

    def rows(self) -> Iterator[tuple[UnknownCode, list[forms.BoundField]]]:
        """Give each code its two fields."""
        return ((one, [self[name] for name in field_names(one.code)]) for one in self.unknown)

    def clean(self) -> None:
        """Collect the codes that were given a rule."""
        if self.errors:
            return
        data = self.cleaned_data
        data["codes"] = [
            replace(RULES[data[rule.name]], code=one.code, text=" ".join(data[text.name].split()))
            for one, (text, rule) in self.rows()
            if data[rule.name]
        ]
        if not data["codes"]:
            raise ValidationError(_("Say for at least one code what it counts as."))
