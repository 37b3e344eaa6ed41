"""The forms under the preview of a bulk action."""

from dataclasses import replace
from typing import Any

from crispy_forms.bootstrap import InlineRadios
from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from acceptance.forms.base import Form
from acceptance.models import AcceptanceTest
from incidents.forms.positions import OWNED, owner_field
from incidents.models import Incident
from incidents.services.bulk import MOST_AT_ONCE, Seen
from incidents.services.positions import Position

UNDERSTOOD = _(
    "I understand that these incidents have no waiting time (t1), so that the wait for "
    "staff goes to whoever owns the diagnosis or the repair."
)


def _reason(max_length: int = 2000, **options: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": 2})
    return forms.CharField(label=_("Reason"), max_length=max_length, widget=widget, **options)


class ConfirmationForm(Form):
    """Carries the numbers of the incidents that the preview counted. The page renders them."""

    previewed = forms.RegexField(
        r"^(\d{1,9}\b ?)*$", max_length=10 * MOST_AT_ONCE, required=False, widget=forms.HiddenInput
    )

    def narrowed(self, seen: Seen) -> Seen:
        """Limit what the list showed to what the preview did, if the post says that."""
        if "previewed" not in self.data:
            return seen
        return replace(seen, numbers=frozenset(map(int, self.cleaned_data["previewed"].split())))


class WithdrawalForm(ConfirmationForm):
    """Asks why."""

    reason = _reason(help_text=_("Both parties will see it."))


class ConsequenceForm(ConfirmationForm):
    """Asks for the root. `shown` has the number of the one whose effect the page showed."""

    root = forms.RegexField(
        r"^#?\d{1,9}$",
        label=_("Number of the incident that they follow from"),
        widget=forms.TextInput({"list": "roots", "inputmode": "numeric", "autocomplete": "off"}),
    )
    reason = _reason(max_length=1500, required=False, help_text=_("Both parties will see it."))

    def __init__(self, data: Any, test: AcceptanceTest, root: str = "") -> None:
        super().__init__(data, initial={"root": root})
        self._test = test

    def clean_root(self) -> Incident:
        """Find the incident."""
        if not (root := self.chosen_root()):
            raise forms.ValidationError(_("No incident with this number stands in the protocol."))
        return root

    def chosen_root(self) -> Incident | None:
        """Return the incident that is typed, or at first the one that is suggested."""
        digits = str(self["root"].value() or "").strip().removeprefix("#")
        if not (digits.isdecimal() and len(digits) < 10):
            return None
        return Incident.standing(self._test).filter(number=int(digits)).first()

    def is_confirmed(self) -> bool:
        """Tell whether the person pressed the button under the effect of this very root."""
        root = self.chosen_root()
        return root is not None and self.data.get("shown") == str(root.number)


class AttributionForm(ConfirmationForm):
    """One position for many incidents. `shown` names the one whose effect the page showed."""

    reason = _reason(required=False, help_text=_("Needed when you differ from the other side."))
    understood = forms.BooleanField(label=UNDERSTOOD, required=False)
    shown = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, start: Position) -> None:
        super().__init__(data, initial={key: start[key] for key in OWNED})
        self.fields.update({name: owner_field(name) for name in OWNED})
        self.helper.layout = Layout(*(InlineRadios(name) for name in OWNED))
        self.helper.render_hidden_fields = False

    def position(self) -> Position:
        """Return the owners that are chosen, or at first those that are suggested."""
        return {key: self[key].value() for key in OWNED}

    def takes_no_b(self) -> bool:
        """Tell whether incidents with no B are to be included."""
        return bool(self["understood"].value())

    def choices_text(self) -> str:
        """Return the value of `shown` for this form's choices."""
        return " ".join(map(str, [*self.position().values(), self.takes_no_b()]))

    def is_confirmed(self) -> bool:
        """Tell whether the person pressed the button under the effect of these very choices."""
        return "preview" not in self.data and self.data.get("shown") == self.choices_text()
