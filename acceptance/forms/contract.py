"""The fields for a plant's contract: how the plant is weighted, clauses on time, the penalty."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from acceptance.errors import DomainError
from acceptance.forms.base import Form
from acceptance.forms.numbers import LimitField, MoneyField, PercentField
from acceptance.terms_text import (
    LIMITS,
    PENALTY_COUNTS,
    PENALTY_LABELS,
    SIMULTANEOUS,
    TERMS,
    USER_DOWNTIME,
)
from rams.reading_contract import PENALTY_REQUIRED
from rams.record import CAPPED, REMOVED, STARTED, WEIGHTED

# What the rules assume where a record is silent.
DEFAULT_CHOICES = {"simultaneous": CAPPED, "user_downtime": REMOVED, "count": STARTED}
WEIGHTING = ("simultaneous", "user_downtime")
PENALTY_NUMBERS = ("step", "rate", "cap", "contract_value")


def label(key: str, unit: Any = None) -> Any:
    """Return the label of a term, or of a key of the penalty, with the unit that is typed."""
    name = TERMS[key][0] if key in TERMS else PENALTY_LABELS[key]
    return format_lazy("{} ({})", name, unit) if unit else name


def _choice(key: str, choices: Mapping[str, Any]) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label(key), required=False, widget=forms.RadioSelect, choices=list(choices.items())
    )


def _limit(key: str, help_text: Any) -> LimitField:
    return LimitField(label=label(key, "s, min, h"), required=False, help_text=help_text)


class ContractFields(Form):
    """The terms of edition 2 that hold for all units."""

    simultaneous = _choice("simultaneous", SIMULTANEOUS)
    user_downtime = _choice("user_downtime", USER_DOWNTIME)
    response_cap_s = _limit(
        "response_cap_s",
        _("Later waiting is the user's. It matters only if the supplier may own t1."),
    )
    longest_stop_s = _limit(
        "longest_stop_s", _("One stop with more of the supplier's time fails the test.")
    )
    stop_cap_s = _limit("stop_cap_s", _("The supplier's time beyond this in one stop is excluded."))
    penalty_step = PercentField(
        label=label("step", _("points")),
        required=False,
        help_text=_("0.1 is the step from 98.0 % to 97.9 %."),
    )
    penalty_rate = PercentField(label=label("rate", _("% of the contract value")), required=False)
    penalty_cap = PercentField(label=label("cap", _("% of the contract value")), required=False)
    penalty_count = _choice("count", PENALTY_COUNTS)
    penalty_contract_value = MoneyField(
        label=label("contract_value"),
        required=False,
        help_text=_("Without it, the penalty is shown only as a share."),
    )
    penalty_currency = forms.CharField(label=label("currency"), required=False, max_length=12)

    def contract_options(self, earlier: Mapping[str, Any]) -> dict[str, Any]:
        """Return the valid form's terms that are in use. `earlier` are those it started from."""
        data = self.cleaned_data
        options = {key: data[key] for key in LIMITS if data[key] is not None}
        if data["basis"] == WEIGHTED:
            options |= _stated({key: data[key] for key in WEIGHTING}, earlier)
        if any(data[f"penalty_{key}"] is not None for key in PENALTY_NUMBERS):
            penalty = {key: data[f"penalty_{key}"] for key in PENALTY_LABELS}
            for key in PENALTY_REQUIRED:
                if penalty[key] is None:
                    message = _("A penalty needs both a step and what each step costs.")
                    raise DomainError(message, f"penalty_{key}")
            if not penalty["step"]:
                raise DomainError(_("Enter a number above zero."), "penalty_step")
            options["penalty"] = _stated(penalty, earlier.get("penalty") or {})
        return options


def contract_values(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the initial values of `ContractFields` for stored options."""
    penalty = options.get("penalty") or {}
    numbers = {key: penalty[key] for key in PENALTY_NUMBERS if penalty.get(key) is not None}
    return {
        **{key: options.get(key) for key in LIMITS},
        **{key: options.get(key) or DEFAULT_CHOICES[key] for key in WEIGHTING},
        **{f"penalty_{key}": Decimal(value) for key, value in numbers.items()},
        "penalty_count": penalty.get("count") or DEFAULT_CHOICES["count"],
        "penalty_currency": penalty.get("currency"),
    }


def _stated(values: Mapping[str, Any], earlier: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out what is empty. A default stays only where dropping it would read as a change."""
    return {
        key: value
        for key, value in values.items()
        if value not in (None, "") and (value != DEFAULT_CHOICES.get(key) or key in earlier)
    }
