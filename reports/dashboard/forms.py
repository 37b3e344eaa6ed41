"""Reading the address to which a chart's bar or day leads."""

from typing import Any

from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from acceptance.forms.base import Form
from acceptance.forms.days import DayField
from acceptance.models import AcceptanceTest
from incidents.forms.positions import PHASE_LABELS
from incidents.models import Category
from rams.record import WEIGHTED
from reports.dashboard.selections import ParetoBar, PhaseBar, Selection, TimelineCell
from reports.services.pictures import MEASURES

GROUPING_LABELS = {
    "cause": gettext_lazy("Cause"),
    "component": gettext_lazy("Component"),
    "machine": gettext_lazy("Machine"),
}


class SelectionForm(Form):
    """A Pareto bar has `by`, a phase's bar `phase`, and a cell of the timeline `day`."""

    by = forms.ChoiceField(choices=list(GROUPING_LABELS.items()), required=False)
    measure = forms.ChoiceField(choices=[(one, one) for one in MEASURES], required=False)
    name = forms.CharField(required=False, strip=False)
    others = forms.BooleanField(required=False)
    phase = forms.ChoiceField(choices=list(PHASE_LABELS.items()), required=False)
    day = DayField()
    until = DayField()

    def __init__(self, test: AcceptanceTest, data: Any) -> None:
        super().__init__(data)
        self._is_weighted = test.agreed_terms.options.get("basis") == WEIGHTED
        numbers = [(machine.number, machine.number) for machine in test.machines]
        self.fields["machine"] = forms.ChoiceField(choices=numbers, required=False)

    def selection(self) -> Selection | None:
        """Return what the address selects, or None if no chart leads to it."""
        if not self.is_valid():
            return None
        data = self.cleaned_data
        if data["by"]:
            name = None if data["others"] else data["name"]
            return ParetoBar(data["by"], data["measure"] or MEASURES[0], name)
        if data["phase"]:
            return PhaseBar(data["phase"], data["machine"])
        if data["day"] and (data["machine"] or self._is_weighted):
            return TimelineCell(data["machine"], data["day"], data["until"] or data["day"])
        return None


def title_of(selection: Selection) -> str:
    """Name a selection as its chart does."""
    if isinstance(selection, TimelineCell):
        days = dict.fromkeys(map(date_format, (selection.day, selection.until)))
        return " · ".join((selection.machine or _("Whole installation"), " – ".join(days)))
    if isinstance(selection, PhaseBar):
        return " · ".join(filter(None, (selection.machine, str(PHASE_LABELS[selection.phase]))))
    labels = dict(Category.choices) if selection.grouping == "cause" else {}
    name = _("All others") if selection.name is None else labels.get(selection.name, selection.name)
    return f"{GROUPING_LABELS[selection.grouping]} · {name or _('Not given')}"
