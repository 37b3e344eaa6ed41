"""The forms of the report's pages."""

from collections.abc import Iterator, Mapping
from itertools import count, takewhile
from typing import Any

from django import forms
from django.conf import settings
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from acceptance.forms.base import Form, MergingForm, VersionedForm
from acceptance.forms.pieces import Piece, rows_piece
from acceptance.forms.times import DateInput
from acceptance.models import AcceptanceTest, Party
from rams.evaluation import MachineResult, Result
from reports.decision import Decision, decision_for
from reports.models import DecisionProposal, Reservation
from reports.services.drafting import (
    MOST_RESERVATIONS,
    DecisionDraft,
    ReservationDraft,
    signatories,
)

KEPT = ("remarks", "place", "language", "second_language")  # from one proposal to the next
ITEM = ("what", "machine", "party", "person", "due")  # the fields of one item of the punch list
FILLED_BY = ("what", "person", "due")  # an item is taken off the list by emptying these
SIGNER_LABELS = {"user": _("Signs for the user"), "supplier": _("Signs for the supplier")}


class DecisionForm(MergingForm, VersionedForm):
    """A decision and a reason for each machine, the punch list, and what else the report needs."""

    is_whole = True

    facts = forms.CharField(widget=forms.HiddenInput)
    remarks = forms.CharField(
        label=_("Remarks on the test"),
        max_length=4000,
        required=False,
        widget=forms.Textarea({"rows": 3}),
    )
    place = forms.CharField(
        label=_("Place"), max_length=160, help_text=_("The date is the day of freezing.")
    )
    language = forms.ChoiceField(label=_("Language of the report"), choices=settings.LANGUAGES)
    second_language = forms.ChoiceField(
        label=_("Second language"), choices=[("", "–"), *settings.LANGUAGES], required=False
    )

    def __init__(
        self,
        data: Any,
        test: AcceptanceTest,
        result: Result,
        earlier: DecisionProposal | None,
        parties: list[str],
    ) -> None:
        """`parties` are those that will sign, and `earlier` is a decision to start from."""
        initial = {"place": test.installation.site, "language": get_language()}
        if earlier:
            initial |= {name: getattr(earlier, name) for name in KEPT}
        super().__init__(data, initial={**initial, "version": earlier.pk if earlier else 0})
        self.is_stored = earlier is not None
        self.keys = {machine.number: machine.pk for machine in test.machines}
        self.machines, self.parties = result.machines, parties
        entries = {entry["machine"]: entry for entry in earlier.decisions} if earlier else {}
        for machine in result.machines:
            self._add_machine(machine, entries.get(machine.id, {}))
        for party in parties:
            self._add_signer(test, party, earlier)
        items = earlier.reservations if earlier else []
        sent = list(takewhile(lambda row: f"what_{row}" in (data or ()), count()))
        self.rows = range(max(len(items), min(len(sent), MOST_RESERVATIONS + 1), 1))
        for row in self.rows:
            self._add_item(row, items[row] if row < len(items) else {})

    def _add_machine(self, machine: MachineResult, earlier: dict[str, str]) -> None:
        """An earlier choice is offered again only while the verdict is the one it was made on."""
        still_holds = earlier.get("verdict") == machine.verdict
        self.fields[self._name("decision", machine.id)] = forms.ChoiceField(
            label=_("Decision"),
            choices=[("", "–"), *Decision.choices],
            initial=earlier["decision"] if still_holds else decision_for(machine.verdict),
        )
        self.fields[self._name("reason", machine.id)] = forms.CharField(
            label=_("Reason"),
            max_length=2000,
            required=False,
            initial=earlier.get("reason"),
            widget=forms.Textarea({"rows": 2}),
        )
        for name in (self._name("decision", machine.id), self._name("reason", machine.id)):
            self.full_labels[name] = f"{machine.id}: {self.fields[name].label}"

    def _add_signer(
        self, test: AcceptanceTest, party: str, earlier: DecisionProposal | None
    ) -> None:
        people = signatories(test, party)
        self.fields[f"{party}_signer"] = forms.ModelChoiceField(
            people,
            label=SIGNER_LABELS[party],
            empty_label=None,
            initial=(earlier and earlier.signers.get(party)) or people.first(),
        )

    def _add_item(self, row: int, earlier: Mapping[str, Any]) -> None:
        machines = [("", _("All machines")), *((number, number) for number in self.keys)]
        fields: dict[str, forms.Field] = {
            "what": forms.CharField(
                label=_("What is to be done"), max_length=1000, widget=forms.Textarea({"rows": 2})
            ),
            "machine": forms.ChoiceField(label=_("Machine"), choices=machines),
            "party": forms.ChoiceField(label=_("Owed by"), choices=Party.choices[::-1]),
            "person": forms.CharField(label=_("Person in charge"), max_length=120),
            "due": forms.DateField(label=_("Due by"), widget=DateInput),
        }
        for name, field in fields.items():
            field.required, field.initial = False, earlier.get(name)
            self.fields[f"{name}_{row}"] = field

    def _name(self, kind: str, number: str) -> str:
        return f"{kind}_{self.keys[number]}"

    def _filled_rows(self) -> list[int]:
        data = self.cleaned_data
        return [row for row in self.rows if any(data.get(f"{name}_{row}") for name in FILLED_BY)]

    def pieces(self) -> dict[str, Piece]:
        """The punch list is one piece."""
        rows = self.item_fields()
        in_list = {field.name for row in rows for field in row.values()}
        pieces = {name: piece for name, piece in super().pieces().items() if name not in in_list}
        return pieces | {"punch_list": rows_piece(gettext("Punch list"), rows, FILLED_BY)}

    def clean(self) -> None:
        """An item that is begun must say what, and by when."""
        for row in self._filled_rows():
            for name in (f"what_{row}", f"due_{row}"):
                if name not in self.errors and not self.cleaned_data[name]:
                    self.add_error(name, gettext("Fill this in, or empty the whole item."))

    def field_for(self, name: str | None) -> str | None:
        """The service names a machine's field as "reason:NUMBER", and an item's as "due:INDEX"."""
        kind, _colon, which = (name or "").partition(":")
        if kind in ITEM:
            return f"{kind}_{self._filled_rows()[int(which)]}"
        return super().field_for(self._name(kind, which) if which in self.keys else name)

    def machine_fields(self) -> Iterator[tuple[forms.BoundField, forms.BoundField]]:
        """Each machine's decision and reason, in the machines' order."""
        for machine in self.machines:
            yield self[self._name("decision", machine.id)], self[self._name("reason", machine.id)]

    def item_fields(self) -> list[dict[str, forms.BoundField]]:
        """The fields of each item of the punch list."""
        return [{name: self[f"{name}_{row}"] for name in ITEM} for row in self.rows]

    def signer_fields(self) -> list[forms.BoundField]:
        """Who signs, for each party that does."""
        return [self[f"{party}_signer"] for party in self.parties]

    def draft(self) -> DecisionDraft:
        """What the valid form proposes."""
        data = self.cleaned_data
        return DecisionDraft(
            **{name: data[name] for name in KEPT},
            **{field.name: data[field.name] for field in self.signer_fields()},
            decisions={number: data[self._name("decision", number)] for number in self.keys},
            reasons={number: data[self._name("reason", number)] for number in self.keys},
            reservations=[
                ReservationDraft(**{name: data[f"{name}_{row}"] for name in ITEM})
                for row in self._filled_rows()
            ],
        )


class StatementForm(MergingForm, VersionedForm):
    """What one party declares in the report."""

    text = forms.CharField(
        label=_("Statement"), max_length=4000, required=False, widget=forms.Textarea({"rows": 6})
    )
    reserves_penalties = forms.BooleanField(
        label=_("We expressly reserve the right to claim contractual penalties."),
        required=False,
        help_text=_("Under some laws a penalty is lost unless it is reserved at acceptance."),
    )


class FollowUpForm(VersionedForm):
    """The next state of an item of the punch list."""

    status = forms.CharField(label=_("New state"), widget=forms.RadioSelect)
    note = forms.CharField(
        label=_("Note"), max_length=2000, required=False, widget=forms.Textarea({"rows": 3})
    )

    def __init__(self, statuses: list[Reservation.Status], data: Any, version: int) -> None:
        super().__init__(data, initial={"status": statuses[0], "version": version})
        self.fields["status"].widget.choices = [(status, status.label) for status in statuses]


class LogoForm(Form):
    """A party's logo."""

    file = forms.FileField(
        label=_("Your side’s logo"),
        help_text=_("A PNG or JPEG picture. Reports that are already made keep theirs."),
        widget=forms.FileInput({"accept": "image/png,image/jpeg,image/webp,image/gif"}),
    )
