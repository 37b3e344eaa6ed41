"""The two ways to begin: a file, or a shift pattern."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from acceptance.forms.base import Form
from acceptance.models import AcceptanceTest
from incidents.forms.pattern import WeekForm, days_of
from incidents.imports.models import SUBJECTS
from incidents.logs.options import Subject


class UploadForm(Form):
    """A file, and what its rows are."""

    file = forms.FileField(
        label=_("File"),
        help_text=_("CSV, TSV, XLSX, XLS or ODS, up to 50 MB and 500,000 rows."),
    )
    subject = forms.ChoiceField(
        label=_("Contents"), choices=SUBJECTS, initial=Subject.INCIDENTS, widget=forms.RadioSelect
    )


class PatternForm(WeekForm):
    """A week of shifts to import, for some machines or for all."""

    machines = forms.MultipleChoiceField(
        label=_("Machines"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("With none ticked, the shifts hold for all machines."),
    )

    def __init__(self, *args: Any, test: AcceptanceTest, **kwargs: Any) -> None:
        super().__init__(*args, days=days_of(test.period, test.installation.zone), **kwargs)
        offered = [(machine.number, machine.number) for machine in test.machines]
        self.fields["machines"].choices = offered  # type: ignore[attr-defined]

    def typed(self) -> dict[str, Any]:
        """The shifts as they were typed, to begin the next pattern with."""
        return {field.name: field.value() for row in self.rows() for field in row}

    def clean(self) -> dict[str, Any]:
        """Return the arguments of `draft_pattern`."""
        return {**super().clean(), "machines": self.cleaned_data.get("machines", [])}
