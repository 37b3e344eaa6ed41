"""The form in which one side proposes the terms, and the one in which the other agrees."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

from crispy_forms.layout import HTML, Fieldset, Layout
from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from acceptance import outline
from acceptance.conditions import CONDITIONS
from acceptance.errors import DomainError
from acceptance.forms.base import MergingForm, VersionedForm, row
from acceptance.forms.numbers import (
    CountField,
    NumberField,
    PercentField,
    RemainderField,
    SecondsField,
)
from acceptance.forms.pieces import Piece
from acceptance.forms.structure import Builder, posted_outline
from acceptance.forms.times import DateInput, LocalTimeField
from acceptance.models import AcceptanceTest, Machine, Terms
from acceptance.services import guidance
from acceptance.services.terms import (
    SCHEDULE_FIELDS,
    TermsDraft,
    latest_terms,
    own_terms,
    terms_version,
)
from acceptance.terms_text import BASES, TERMS

HOUR_S = 3600
OPTIONS = (
    *("availability", "reliability", "cycle_time_s", "cycle_time_tolerance", "throughput_per_h"),
    *("compensation_limit", "minimum_cycles", "micro_stop_s", "assumed_t1_s"),
    "supplier_may_own_t1",
)
# What the planner and the cycle-time helper may fill in through the address.
SUGGESTIBLE = ("planned_operating_s", "minimum_cycles", "cycle_time_s")


def _label(key: str, unit: Any = None) -> Any:
    return format_lazy("{} ({})", TERMS[key][0], unit) if unit else TERMS[key][0]


def _own_fields() -> dict[str, forms.Field]:
    """Return the fields in which one machine can depart from the common terms."""
    return {
        "availability": PercentField(label=_label("availability", "%")),
        "reliability": PercentField(label=_label("reliability", "%")),
        "cycle_time_s": NumberField(label=_label("cycle_time_s", "s")),
        "throughput_per_h": NumberField(label=_label("throughput_per_h", "/h")),
        "minimum_operating_s": SecondsField(HOUR_S, label=_label("minimum_operating_s", "h")),
        "minimum_cycles": CountField(label=_label("minimum_cycles")),
        "correction_factor": RemainderField(label=_("Throughput that remains (%)")),
        "availability_only": forms.BooleanField(label=_label("availability_only")),
    }


class ConditionsForm(VersionedForm):
    """The conditions that each side confirms."""

    conditions = forms.MultipleChoiceField(
        label=_("We confirm the conditions of clauses 3.1 and 4"),
        choices=list(CONDITIONS.items()),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )


class TermsForm(MergingForm, ConditionsForm):
    """All terms, for all machines and for each."""

    is_whole = True

    starts_at = LocalTimeField(label=_label("starts_at"))
    ends_at = LocalTimeField(label=_label("ends_at"), follows="starts_at")
    review_deadline = forms.DateField(
        label=_label("review_deadline"),
        widget=DateInput,
        help_text=_("After this day, one side can issue a report alone."),
    )
    planned_operating_s = SecondsField(
        HOUR_S,
        label=_label("planned_operating_s", "h"),
        help_text=_("For each machine, without pauses."),
    )
    machines = forms.TypedMultipleChoiceField(
        label=_("Machines"), coerce=int, widget=forms.CheckboxSelectMultiple, required=False
    )
    availability = PercentField(
        label=_label("availability", "%"),
        help_text=_("Guide values: 90 % from three months after commissioning, 96 % from six."),
    )
    basis = forms.ChoiceField(
        label=_label("basis"),
        required=False,
        widget=forms.RadioSelect,
        choices=list(BASES.items()),
        help_text=_(
            "Observing is proposed: it follows the plant second by second and assumes nothing "
            "about how stops coincide. It sees no buffer, so take the formula for a buffered line."
        ),
    )
    reliability = PercentField(
        label=_label("reliability", "%"),
        required=False,
        help_text=_("The share of correct cycles, if the contract names one."),
    )
    cycle_time_s = NumberField(label=_label("cycle_time_s", "s"), required=False)
    cycle_time_tolerance = PercentField(label=_label("cycle_time_tolerance", "%"), required=False)
    throughput_per_h = NumberField(
        label=_("Cycles per hour in the contract"),
        required=False,
        help_text=_("Leave this empty unless the contract names such a figure."),
    )
    rate_kind = forms.ChoiceField(
        label=_("What does that figure mean?"),
        required=False,
        widget=forms.RadioSelect,
        choices=[
            ("gross", _("Gross, with no stops: 25 an hour means 144 s a cycle")),
            ("net", _("Net, with the downtime taken off: a guarantee of its own")),
        ],
    )
    compensation_limit = PercentField(
        label=_label("compensation_limit", _("points")),
        required=False,
        help_text=_(
            "How far a faster cycle may make up for missing availability (clause 3.4.3). "
            "It needs an agreed cycle time. Empty means no compensation."
        ),
    )
    minimum_share = PercentField(
        label=_label("minimum_operating_s", _("% of the planned time")),
        required=False,
        help_text=_("With less, the test is incomplete."),
    )
    minimum_cycles = CountField(
        label=_label("minimum_cycles"),
        required=False,
        help_text=_("For each machine. An idle machine never fails, so agree a number."),
    )
    micro_stop_s = SecondsField(
        label=_label("micro_stop_s", "s"),
        required=False,
        help_text=_("They count as faulty cycles but not as downtime. Empty means all count."),
    )
    assumed_t1_s = SecondsField(
        label=_label("assumed_t1_s", "s"),
        required=False,
        help_text=_("Useful for logs that only have a start and an end."),
    )
    supplier_may_own_t1 = forms.BooleanField(
        label=_label("supplier_may_own_t1"),
        required=False,
        help_text=_("Only if the supplier staffs the site. This departs from the standard."),
    )

    def __init__(self, test: AcceptanceTest, data: QueryDict | None = None) -> None:
        self.all_machines = sorted(test.installation.machines.all(), key=Machine.sort_key)
        earlier = latest_terms(test)
        initial = _values_of(earlier) if earlier else _first_proposal(test, self.all_machines)
        super().__init__(data, initial={**initial, "version": terms_version(test)})
        self.is_stored = earlier is not None
        self.suggested: list[str] = []
        choices = [(machine.pk, machine.number) for machine in self.all_machines]
        self.fields["machines"].choices = choices  # type: ignore[attr-defined]
        for machine in self.all_machines:
            for key, field in _own_fields().items():
                field.required = False
                field.widget.attrs["class"] = (
                    "form-check-input"
                    if isinstance(field, forms.BooleanField)
                    else "form-control form-control-sm"
                )
                name, label = f"m{machine.pk}_{key}", f"{machine.number}: {field.label}"
                self.fields[name] = field
                self.full_labels[name] = field.widget.attrs["aria-label"] = label
        self.helper.layout = _layout()
        self.builder = Builder(None, self._chosen_numbers())
        self._unreadable: DomainError | None = None
        if data is not None:
            try:
                self.builder.root = posted_outline(data)
            except DomainError as error:
                self._unreadable = error
        else:
            self.builder.root = self._stored_outline()

    def _chosen_numbers(self) -> list[str]:
        chosen = set(map(str, self["machines"].value() or ()))
        return [machine.number for machine in self.all_machines if str(machine.pk) in chosen]

    def _stored_outline(self) -> outline.Part | None:
        structure = self.initial.get("structure")
        return outline.from_record(structure) if structure else None

    def pieces(self) -> dict[str, Piece]:
        """The structure is one piece with its basis, which the page only shows beside it."""
        pieces = super().pieces()
        basis = pieces.pop("basis")

        def value(root: outline.Part | None, chosen_basis: str) -> Any:
            try:
                return root and [Builder(root, []).structure(), chosen_basis]
            except DomainError as error:
                return error.message

        def show_stored() -> None:
            basis.show_stored()
            self.builder.root = self._stored_outline()

        stored = value(self._stored_outline(), basis.stored)
        typed = value(self.builder.root, basis.typed)
        return pieces | {"structure": Piece(str(_label("structure")), stored, typed, show_stored)}

    def full_clean(self) -> None:
        """A merge may have changed the choice of machines."""
        self.builder.names = self._chosen_numbers()
        super().full_clean()

    def suggest(self, values: Mapping[str, Any]) -> None:
        """Start from these values, given as they would be typed. Unreadable ones are ignored."""
        for name in SUGGESTIBLE:
            with suppress(ValidationError):
                if (value := self.fields[name].clean(values.get(name))) is not None:
                    self.suggest_value(name, value)
                    self.suggested.append(str(self[name].label))

    def own_terms_table(self) -> list[tuple[Machine, list[forms.BoundField]]]:
        """Return each machine with its own fields."""
        keys = list(_own_fields())
        return [(m, [self[f"m{m.pk}_{key}"] for key in keys]) for m in self.all_machines]

    def has_own_terms(self) -> bool:
        """Tell whether any machine departs from the common terms."""
        return any(field.value() for _m, fields in self.own_terms_table() for field in fields)

    def draft(self) -> TermsDraft:
        """Return the valid form's content."""
        data = self.cleaned_data
        options = {key: data[key] for key in OPTIONS if data[key] is not None}
        planned_s = data["planned_operating_s"]
        options["minimum_operating_s"] = round(planned_s * (data["minimum_share"] or 0))
        if self._unreadable:
            raise self._unreadable
        structure = self.builder.structure()
        if structure and not data["basis"]:
            raise DomainError(_("Say what the guarantee applies to."))
        if structure and data["basis"] != "machine":
            options["basis"] = data["basis"]
        machines, factors, availability_only = {}, {}, []
        for machine, fields in self.own_terms_table():
            if machine.pk in data["machines"]:
                own = {field.name.partition("_")[2]: data[field.name] for field in fields}
                if (factor := own.pop("correction_factor")) is not None:
                    factors[machine] = factor
                if own.pop("availability_only"):
                    availability_only.append(machine)
                machines[machine] = {key: value for key, value in own.items() if value is not None}
        return TermsDraft(
            **{name: data[name] for name in SCHEDULE_FIELDS},
            options=guidance.with_rate_resolved(options, data["rate_kind"]),
            machines=machines,
            correction_factors=factors,
            structure=structure,
            availability_only=availability_only,
        )


def _layout() -> Layout:
    return Layout(
        Fieldset(
            _("Period"), row("starts_at", "ends_at"), row("planned_operating_s", "review_deadline")
        ),
        HTML('{% include "acceptance/structure/section.html" %}'),
        Fieldset(_("Guarantees"), row("availability", "reliability")),
        Fieldset(
            _("Cycle time and throughput"),
            row("cycle_time_s", "cycle_time_tolerance"),
            row("throughput_per_h", "rate_kind"),
            "compensation_limit",
        ),
        Fieldset(
            _("Counting"),
            row("minimum_share", "minimum_cycles"),
            row("micro_stop_s", "assumed_t1_s"),
            "supplier_may_own_t1",
        ),
    )


def _first_proposal(test: AcceptanceTest, machines: list[Machine]) -> dict[str, Any]:
    today = timezone.localdate()
    midnight = datetime.combine(today, time(), timezone.get_current_timezone())
    repeated = test.repeats and test.repeats.terms
    proposal = (
        _values_of(repeated)
        if repeated
        else {
            "planned_operating_s": 40 * HOUR_S,
            "machines": [machine.pk for machine in machines],
            "availability": guidance.guide_availability(test.installation.commissioned_on, today),
            "compensation_limit": guidance.PROPOSED_COMPENSATION,
            "minimum_share": guidance.PROPOSED_MINIMUM_SHARE,
        }
    )
    return {
        **proposal,
        "starts_at": midnight,
        "ends_at": midnight + timedelta(days=7),
        "review_deadline": today + timedelta(days=21),
    }


def _values_of(terms: Terms) -> dict[str, Any]:
    values = {name: getattr(terms, name) for name in SCHEDULE_FIELDS}
    values |= {key: _number(terms.options.get(key)) for key in OPTIONS}
    minimum_s = Decimal(terms.options.get("minimum_operating_s", 0))
    values["minimum_share"] = minimum_s / terms.planned_operating_s
    values["rate_kind"] = "net" if values["throughput_per_h"] else ""
    values |= {"structure": terms.structure, "basis": terms.options.get("basis", "machine")}
    values["machines"] = [line.machine_id for line in terms.machine_rows]
    for line in terms.machine_rows:
        own = own_terms(line)
        values |= {f"m{line.machine_id}_{key}": _number(value) for key, value in own.items()}
    return values


def _number(value: Any) -> Any:
    return Decimal(value) if isinstance(value, str) else value
