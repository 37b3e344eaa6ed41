"""What a report must print of a plant's calculation, its table of k × downtime and the penalty."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

from rams.contract_figures import ENDS, Numbers, contract_numbers, loss_numbers
from rams.evaluation import Result
from rams.messages import Message, gettext_noop
from reports.brief import PENALTY_STATUS

STATUS, NAME = "penalty_status", "loss_machine"
IN_POINTS = ("penalty_shortfall", "penalty_step")  # printed times 100, with no per cent sign
RATIOS = (
    *("plant_judged", "plant_guarantee"),
    *("penalty_rate", "penalty_uncapped", "penalty_cap", "penalty_share"),
)
MONEY = ("penalty_amount", "penalty_contract_value")

# Every wording that any release has printed. Add to these; never take one away.
STATUS_WORDS = {
    "claimed": ("claimed", "réclamée", "geltend gemacht"),
    "reserved": ("reserved", "réservée", "vorbehalten"),
    "waived": ("waived", "renonciation", "verzichtet"),
    "": ("not stated", "non précisé", "nicht erklärt"),
}
LABELS = {
    "plant_judged": gettext_noop("Supplier availability of the plant"),
    "plant_guarantee": gettext_noop("Guarantee"),
    "plant_counted_s": gettext_noop("Counted time of the plant"),
    "plant_excluded_s": gettext_noop("Weighted excluded time"),
    "plant_operating_s": gettext_noop("Operating time"),
    "plant_user_s": gettext_noop("User's weighted downtime"),
    "plant_supplier_s": gettext_noop("Supplier's weighted downtime"),
    "plant_net_s": gettext_noop("Net operating time"),
    "loss_supplier_s": gettext_noop("Supplier's downtime t"),
    "loss_counted_s": gettext_noop("Counted in W"),
    "loss_buffer_s": gettext_noop("Buffer"),
    "loss_weight": "k",
    "loss_product_s": "k × t",
    NAME: gettext_noop("Machine"),
    "plant_total_downtime_s": gettext_noop("Total"),
    "plant_total_product_s": gettext_noop("Total"),
    "interval": gettext_noop("Confidence interval"),
    "penalty": gettext_noop("Penalty"),
}
_REQUIRED = (
    *("plant_judged", "plant_guarantee", "plant_operating_s", "plant_supplier_s"),
    *("plant_total_downtime_s", "plant_total_product_s", "penalty_share"),
)
_REQUIRED_OF_A_LOSS = ("loss_weight", "loss_supplier_s", "loss_product_s")


class Contract:
    """The numbers of one result, each worked out once."""

    def __init__(self, result: Result) -> None:
        self.result = result

    def value(self, key: str, end: str, machine: int | None) -> Fraction | None:
        """A number at one end of the range, in the unit in which it is printed."""
        value = (self._whole[end] if machine is None else self._losses[end][machine]).get(key)
        return value * 100 if value and key in IN_POINTS else value

    def required(self) -> Iterator[tuple[int | None, str, str]]:
        """The machine, key and end of each number without which the calculation is not whole."""
        for end in ENDS:
            numbers = self._whole[end]
            keys = [key for key in _REQUIRED if key in numbers]
            keys += ["penalty_amount"] if numbers.get("penalty_amount") is not None else []
            yield from ((None, key, end) for key in keys)
            if self.result.penalty:
                yield None, STATUS, end
            for index, line in enumerate(self._losses[end]):
                if line["loss_supplier_s"]:
                    yield from ((index, key, end) for key in _REQUIRED_OF_A_LOSS)

    @cached_property
    def _whole(self) -> dict[str, Numbers]:
        return {end: contract_numbers(self.result, end) for end in ENDS}

    @cached_property
    def _losses(self) -> dict[str, list[Numbers]]:
        return {end: loss_numbers(self.result, end) for end in ENDS}


def label_of(key: str) -> Message | None:
    """What a key of the calculation is called. None for any other, such as a figure of Form 2."""
    label = LABELS.get(key) or LABELS.get(key.partition("_")[0])
    return Message(label) if label else None


def coarsest_step(key: str) -> Fraction:
    """The least precision with which a number may be printed, so that 98.9 % is never 99 %."""
    if key in RATIOS or key.startswith("interval_"):
        return Fraction(1, 100_000)
    return Fraction(1) if key.endswith("_s") else Fraction(1, 100)


def statuses_in(text: str) -> set[str]:
    """What a text says of the penalty, in any of the report's languages."""
    return {key for key, words in STATUS_WORDS.items() if any(w in text.lower() for w in words)}


def status_contradiction(printed: str, report: Mapping[str, Any]) -> Message | None:
    """What the record says of the penalty, if the report prints something else."""
    status = report.get("penalty") or ""
    return None if statuses_in(printed) == {status} else Message(PENALTY_STATUS[status])


def spells(printed: str, name: str) -> bool:
    """Whether a text has a name's letters and digits, as far as they can be read back.

    Letters outside ASCII may come from a font of the server's, or be printed as boxes.
    """
    return not name.isascii() or re.sub(r"\W", "", printed) == re.sub(r"\W", "", name)
