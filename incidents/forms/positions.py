"""The form in which a party states its position on an incident."""

from datetime import datetime
from fractions import Fraction
from typing import Any

from crispy_forms.bootstrap import InlineRadios
from crispy_forms.layout import Layout
from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from acceptance.forms.base import MergingForm, VersionedForm
from acceptance.forms.numbers import NumberField
from acceptance.forms.pieces import Piece, rows_piece
from acceptance.forms.times import LocalTimeField
from acceptance.models import Party
from incidents.models import Incident, Owner
from incidents.services.positions import Position
from incidents.shares import ByAmount, ByClock, Ground, spans_of
from incidents.surroundings import Surroundings

OWNED = ("cause", "t1", "t2", "t3")
SPARE_SHARES = 3
MOST_SHARES = 100
PHASE_LABELS = {
    "t1": _("Waiting for staff (t1)"),
    "t2": _("Finding the cause (t2)"),
    "t3": _("Repair (t3)"),
}
UNITS = (("minutes", _("Minutes")), ("percent", _("Per cent")), ("clock", _("Clock times")))
SHARE_PARTS = ("ground", "owner", "unit", "phase", "amount", "from", "to")


def owner_field(name: str) -> forms.ChoiceField:
    """Return the choice of the owner of the cause, or of a partial time."""
    label, owners = (_("Cause"), Party) if name == "cause" else (PHASE_LABELS[name], Owner)
    return forms.ChoiceField(label=label, choices=owners.choices, widget=forms.RadioSelect)


def _choice(label: Any, choices: Any, initial: str) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, required=False, initial=initial)


class PositionForm(MergingForm, VersionedForm):
    """Owners of the cause and the three partial times, and shares that go to someone else."""

    is_whole = True

    cause = owner_field("cause")
    t1 = owner_field("t1")
    t2 = owner_field("t2")
    t3 = owner_field("t3")
    reason = forms.CharField(
        label=_("Reason"),
        max_length=2000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("Needed when you differ from the other side."),
    )

    def __init__(self, incident: Incident, start: Position, reason: str, data: Any) -> None:
        initial = {key: start[key] for key in OWNED}
        initial |= {"reason": reason, "version": incident.version}
        super().__init__(data, initial=initial, subject=incident)
        self.helper.layout = Layout(*(InlineRadios(name) for name in OWNED))
        spans = [*start["spans"], *[None] * SPARE_SHARES]
        while data and f"share{len(spans)}_unit" in data and len(spans) < MOST_SHARES:
            spans.append(None)
        self.share_count = len(spans)
        for place, span in enumerate(spans):
            self._add_share(f"share{place}", span, incident)

    def _add_share(self, name: str, span: dict[str, str] | None, incident: Incident) -> None:
        start = datetime.fromisoformat(span["from"]) if span else timezone.localdate(incident.a)
        end = span and datetime.fromisoformat(span["to"])
        fields = {
            "ground": _choice(_("Why"), [("", _("Another reason")), *Ground.choices], ""),
            "owner": _choice(_("Goes to"), Owner.choices, span["owner"] if span else Owner.USER),
            "unit": _choice(_("Given in"), UNITS, "clock" if span else "minutes"),
            "phase": _choice(_("Out of"), PHASE_LABELS.items(), "t3"),
            "amount": NumberField(label=_("How much"), required=False, decimal_places=2),
            "from": LocalTimeField(label=_("From"), required=False, initial=start),
            "to": LocalTimeField(
                label=_("Until"), follows=f"{name}_from", required=False, initial=end
            ),
        }
        self.fields.update({f"{name}_{part}": field for part, field in fields.items()})

    def share_rows(self) -> list[dict[str, Any]]:
        """Return each share's fields by their part, and under "used" whether it holds anything."""
        rows: list[dict[str, Any]] = []
        for place in range(self.share_count):
            row = {part: self[f"share{place}_{part}"] for part in SHARE_PARTS}
            typed = self.is_bound and (row["from"].data.clock or row["to"].data.clock)
            used = typed or row["amount"].data or row["ground"].data or row["to"].initial
            rows.append({**row, "used": bool(used)})
        return rows

    def pieces(self) -> dict[str, Piece]:
        """The shares are one piece."""
        rows = [{part: row[part] for part in SHARE_PARTS} for row in self.share_rows()]
        shares = rows_piece(str(_("Shared times")), rows, ("ground", "amount", "from", "to"))
        pieces = super().pieces()
        return {name: pieces[name] for name in (*OWNED, "reason")} | {"shares": shares}

    def ground_owners(self) -> dict[str, str]:
        """Return the owner that the page preselects for each of the standard's reasons."""
        return {ground.value: ground.owner.value for ground in Ground}

    def clean(self) -> None:
        """A share that is begun must be complete."""
        for row in self.share_rows():
            value = self._values(row)
            if any(row[part].errors for part in SHARE_PARTS):
                continue
            if value["unit"] == "clock":
                missing = [part for part in ("from", "to") if not value[part]]
                if len(missing) == 1 or (missing and value["ground"]):
                    self.add_error(row[missing[0]].name, _("Give both times."))
            elif value["ground"] and not value["amount"]:
                self.add_error(row["amount"].name, _("Say how much."))
            elif value["unit"] == "percent" and (value["amount"] or 0) > 100:
                self.add_error(row["amount"].name, _("A share cannot be more than 100 %."))

    def position(self, around: Surroundings) -> Position:
        """Return a valid form's content as the record writes it."""
        shares = [share for row in self.share_rows() if (share := self._share(row))]
        return {**{key: self.cleaned_data[key] for key in OWNED}, "spans": spans_of(around, shares)}

    def full_reason(self) -> str:
        """Return the typed reason, after those of the standard that were chosen."""
        typed = self.cleaned_data["reason"].replace("\r\n", "\n")
        chosen = dict.fromkeys(self._values(row)["ground"] for row in self.share_rows())
        grounds = [f"{Ground(ground).label}." for ground in chosen if ground]
        return " ".join([*(ground for ground in grounds if ground not in typed), typed]).strip()

    def _values(self, row: dict[str, Any]) -> dict[str, Any]:
        return {part: self.cleaned_data.get(row[part].name) for part in SHARE_PARTS}

    def _share(self, row: dict[str, Any]) -> ByClock | ByAmount | None:
        value = self._values(row)
        if value["unit"] == "clock":
            return ByClock(value["owner"], value["from"], value["to"]) if value["from"] else None
        if not value["amount"]:
            return None
        typed = Fraction(value["amount"])
        amount = typed / 100 if value["unit"] == "percent" else round(typed * 60)
        return ByAmount(value["owner"], value["phase"], amount, row["amount"].name)
