"""Choosing among the incidents of the review: by box, by filter and by ticks."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from acceptance.forms.base import Form
from acceptance.forms.days import DayField, within_days
from acceptance.forms.machines import machine_choices, machine_select
from acceptance.forms.numbers import SecondsField
from acceptance.models import AcceptanceTest
from acceptance.paging import ROWS
from incidents.forms.bulk import UNDERSTOOD, ConfirmationForm
from incidents.models import Category, Incident
from incidents.services.bulk import Seen, lacking_b
from incidents.services.durations import length_s, t1_s, within
from incidents.services.inbox import Box, in_box

SEARCHED = ("symptom", "cause_found", "action", "component", "code")
NARROWING = (
    *("q", "area", "machine", "category", "component", "code", "day", "until"),
    *("longer", "shorter", "t1_longer", "t1_shorter"),
)
_LARGEST = 2**31 - 1


def _whole() -> forms.IntegerField:
    return forms.IntegerField(min_value=0, max_value=_LARGEST)


def _minutes(label: Any) -> SecondsField:
    return SecondsField(60, label=label, required=False)


class FilterForm(Form):
    """The filter of the review's list. It lives in the address."""

    box = forms.ChoiceField(choices=Box.choices, required=False)
    machine = forms.ChoiceField(label=_("Machine"), required=False)
    category = forms.ChoiceField(
        label=_("Kind of cause"), choices=[("", _("All")), *Category.choices], required=False
    )
    day = DayField(label=_("Day"))
    until = DayField(label=_("Up to"))
    component = forms.CharField(label=_("Component"), max_length=120, required=False)
    q = forms.CharField(label=_("Text or number"), max_length=120, required=False)
    area = forms.ChoiceField(label=_("Area"), required=False)
    code = forms.CharField(label=_("Fault code"), max_length=60, required=False)
    longer = _minutes(_("Length from (min)"))
    shorter = _minutes(_("Length under (min)"))
    t1_longer = _minutes(_("Wait t1 from (min)"))
    t1_shorter = _minutes(_("Wait t1 under (min)"))
    without_b = forms.BooleanField(required=False)

    def __init__(self, test: AcceptanceTest, data: Any) -> None:
        super().__init__(data)
        self.test, machines = test, test.machines
        self.areas = sorted({machine.area for machine in machines} - {""})
        self.fields["machine"].widget = machine_select(machines)
        offered = {"machine": machine_choices(machines), "area": [(a, a) for a in self.areas]}
        for name, choices in offered.items():
            self.fields[name].choices = [("", _("All")), *choices]  # type: ignore[attr-defined]

    def shown_fields(self) -> list[forms.BoundField]:
        """Return the filters in their order. Only a plant that has areas gets that one."""
        return [self[name] for name in NARROWING if name != "area" or self.areas or self[name].data]

    def is_narrowed(self) -> bool:
        """Tell whether anything is filtered within the box."""
        return any(self[name].data for name in NARROWING)

    def condition(self, box: Box, party: str) -> Q:
        """Return the condition on incidents. A filter that cannot be read matches nothing."""
        if not self.is_valid():
            return Q(pk__in=[])
        data = self.cleaned_data
        found = in_box(box, party) & Q(**{k: data[k] for k in ("machine", "category") if data[k]})
        found &= within_days("a", data["day"], data["until"])
        found &= Q(**{f"{k}__iexact": data[k] for k in ("component", "code") if data[k]})
        if data["area"]:
            found &= Q(machine__in=[m.pk for m in self.test.machines if m.area == data["area"]])
        found &= within(length_s(), data["longer"], data["shorter"])
        found &= within(t1_s(self.test), data["t1_longer"], data["t1_shorter"])
        return found & _matching(data["q"]) if data["q"] else found

    def listed(self, box: Box, party: str) -> Q:
        """Return the condition on the list's rows. `without_b` parts what waits for us in two."""
        found = self.condition(box, party)
        if box != Box.US:
            return found
        if self.cleaned_data["without_b"]:
            return found & lacking_b(self.test)
        return found & ~lacking_b(self.test) if party else found


class BatchForm(FilterForm):
    """The same filter, with what the list showed and the rows that were ticked in it."""

    box = forms.ChoiceField(choices=Box.choices)
    revision = _whole()
    terms = _whole()
    last = _whole()
    scope = forms.ChoiceField(choices=[(one, one) for one in ("all", "ticked", "ticked_or_all")])
    n = forms.Field(required=False, widget=forms.MultipleHiddenInput)

    @staticmethod
    def query_for(incident: Incident) -> str:
        """Return the address's query that chooses this incident alone, as it is now."""
        test, number = incident.test, incident.number
        seen = {"revision": test.revision, "terms": test.terms_id, "last": number}
        return urlencode({"box": Box.ALL, "scope": "ticked", "n": number, **seen})

    def clean_n(self) -> list[int]:
        """Read the ticked incidents' numbers."""
        return [_whole().clean(number) for number in (self.cleaned_data["n"] or ())[:ROWS]]

    def seen(self) -> Seen:
        """Return the state of the test that the person had before them."""
        return Seen(*(self.cleaned_data[name] for name in ("revision", "terms", "last")))

    def chosen(self, party: str) -> Q:
        """Return the condition on the incidents that the person chose, with any set apart."""
        found = self.condition(Box(self.cleaned_data["box"]), party)
        if self.cleaned_data["without_b"]:
            found &= Q(b=None)
        return found & self._ticked()

    def chosen_as_listed(self, party: str) -> Q:
        """Return the condition on those that the person chose among the list's rows."""
        return self.listed(Box(self.cleaned_data["box"]), party) & self._ticked()

    def _ticked(self) -> Q:
        scope, numbers = self.cleaned_data["scope"], self.cleaned_data["n"]
        is_all = scope == "all" or (scope == "ticked_or_all" and not numbers)
        return Q() if is_all else Q(number__in=numbers)


class WithoutBForm(ConfirmationForm):
    """Has the person say that they know what a missing B means."""

    understood = forms.BooleanField(label=UNDERSTOOD)


def _matching(text: str) -> Q:
    found = Q.create([(f"{name}__icontains", text) for name in SEARCHED], connector=Q.OR)
    digits = text.removeprefix("#")
    return found | Q(number=int(digits)) if digits.isdecimal() and len(digits) < 10 else found
