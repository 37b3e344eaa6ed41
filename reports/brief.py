"""A plant's result and its penalty in a few words, for pages and for `quitus verify`.

A brief is plain JSON. A decision stores one, so that no page has to load a report's record.
"""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from rams.contract_figures import ENDS, penalty_numbers, plant_numbers, shown_figure
from rams.contract_wording import exact_percent
from rams.display import rounded
from rams.evaluation import Result
from rams.messages import Message, gettext_noop
from rams.record import WEIGHTED

Brief = Mapping[str, Any]

PENALTY_STATUS = {
    "claimed": gettext_noop("Claimed"),
    "reserved": gettext_noop("Reserved"),
    "waived": gettext_noop("Waived"),
    "": gettext_noop("Not stated"),
}
_AGAINST = gettext_noop("%(value)s, with %(limit)s guaranteed")
_OF_THE_VALUE = gettext_noop("%(share)s of the contract value")


def brief_of(result: Result) -> dict[str, Any]:
    """Summarise a result under `availability` and `penalty`, as far as the test has them.

    Ratios are decimal texts in per cent. A list holds the ends of a range in ascending order, or
    one value if they are equal, or none if the figure cannot be computed.
    """
    brief: dict[str, Any] = {}
    terms = result.terms
    if all(plant := [plant_numbers(result, end) for end in ENDS]):
        brief["availability"] = {
            "basis": terms.basis,
            "percent": _ends(plant, "judged", lambda value: shown_figure(value, terms)),
            "guarantee_percent": f"{_exact(terms.availability):f}",
        }
    if terms.penalty:
        penalty = [penalty_numbers(result, end) for end in ENDS]
        brief["penalty"] = {
            "percent": _ends(penalty, "share", _exact),
            "amount": _ends(penalty, "amount", rounded),
            "currency": terms.penalty.currency,
        }
    return brief


def without_amounts(brief: Brief, status: str | None) -> dict[str, Any]:
    """A brief for people outside the test: the penalty has its `status`, and no money."""
    if "penalty" not in brief:
        return dict(brief)
    return {**brief, "penalty": {"percent": brief["penalty"]["percent"], "status": status}}


def availability_row(brief: Brief) -> tuple[Message, Message] | None:
    """The label of the plant's figure, and the figure beside its guarantee."""
    if not (plant := brief.get("availability")):
        return None
    values = {
        "value": percent_range(plant["percent"]),
        "limit": percent_range([plant["guarantee_percent"]]),
    }
    return figure_label(plant["basis"]), Message(_AGAINST, values)


def figure_label(basis: str) -> Message:
    """What the figure that is compared with a plant's guarantee is called."""
    if basis == WEIGHTED:
        return Message(gettext_noop("Weighted supplier availability of the plant"))
    return Message(gettext_noop("Supplier availability of the plant"))


def penalty_share(brief: Brief) -> Message:
    """The penalty as a share of the contract value. The brief must have a penalty."""
    if not (ends := brief["penalty"]["percent"]):
        return Message(gettext_noop("It cannot be computed while the test is incomplete."))
    return Message(_OF_THE_VALUE, {"share": percent_range(ends)})


def percent_range(ends: list[str]) -> Message:
    """One of a brief's lists of per cents, in words."""
    shown = [Message("%(value)s %%", {"value": Decimal(end)}) for end in ends]
    if len(shown) > 1:
        return Message(gettext_noop("%(low)s to %(high)s"), {"low": shown[0], "high": shown[1]})
    return shown[0] if shown else Message("–")


def _exact(ratio: Fraction) -> Decimal:
    return exact_percent(ratio).normalize()


def _ends(
    numbers: Iterable[Mapping[str, Fraction | None]], key: str, show: Callable[[Fraction], Decimal]
) -> list[str]:
    values = [end[key] for end in numbers]
    known = sorted(value for value in values if value is not None)
    if len(known) < len(values):
        return []
    return list(dict.fromkeys(f"{show(value):f}" for value in known))
