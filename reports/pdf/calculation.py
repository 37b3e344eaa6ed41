"""The calculation of a plant's figure and of the penalty, with each number marked for checking."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from acceptance.display import DASH, decimal_text, money, number, weight_text
from acceptance.errors import translated
from rams.contract_figures import (
    ENDS,
    Numbers,
    contract_numbers,
    loss_numbers,
    shown_figure,
    shown_seconds,
    shown_shortfall,
)
from rams.contract_wording import exact_percent
from rams.display import duration, percent, rounded
from rams.record import AVAILABLE, STARTED, WEIGHTED, Terms
from reports.brief import PENALTY_STATUS, figure_label
from reports.pdf.evaluated import Evaluated

_ALIGNED = ("loss_product_s", "loss_counted_s", "plant_total_product_s")  # always with two decimals
_EXACT_RATIOS = ("guarantee", "level", "rate", "uncapped", "cap", "share")


@dataclass(frozen=True)
class Marked:
    """Numbers that a template prints by their key, such as `{{ case.plant_net_s }}`.

    Each becomes a span with an id by which `quitus verify` finds it (`reports.pades.preparing`).
    Where the ends differ, it is a range of two spans. "KEY_as_time" shows hours and minutes.
    """

    ends: Mapping[str, Numbers]  # by "best" and "worst", or one of them
    terms: Terms
    serial: Iterator[int]  # makes the ids unique
    prefix: str = ""
    caption: str = ""

    def __getitem__(self, name: str) -> SafeString:
        key = name.removesuffix("_as_time")
        values = {end: numbers[key] for end, numbers in self.ends.items()}
        if len(values) > 1 and len(set(values.values())) == 1:
            values = {"both": values["worst"]}
        spans = [
            (self.prefix, key, end, next(self.serial), _text(name, value, self.terms))
            for end, value in sorted(values.items(), key=lambda pair: pair[1] or 0)
        ]
        span = '<span class="number" id="check-{}{}-{}-{}">{}</span>'
        return format_html('<span translate="no">{}</span>', format_html_join(" – ", span, spans))

    @property
    def has(self) -> dict[str, bool]:
        """By key, whether a number is known and other than zero at any end."""
        ends = self.ends.values()
        return {key: any(one.get(key) for one in ends) for numbers in ends for key in numbers}


def calculation_content(evaluated: Evaluated) -> dict[str, Any]:
    """The context of the plant's figure, the penalty and the table of k × downtime."""
    result, own, serial = evaluated.result, evaluated.own, count()
    terms, ends = result.terms, {end: evaluated.numbers[end] for end in ENDS}
    whole = Marked(ends, terms, serial, caption=_("As the protocol has it") if own else "")
    cases = [whole]
    if is_range := ends["best"] != ends["worst"]:
        captions = {"best": _("Best case"), "worst": _("Worst case")}
        cases = [Marked({end: ends[end]}, terms, serial, caption=captions[end]) for end in ENDS]
    if own:
        numbers = {"worst": contract_numbers(own, "worst")}
        cases.append(Marked(numbers, terms, serial, "own_", _("On its own positions")))
    content = {"whole": whole, "cases": cases, "is_range": is_range, "basis": terms.basis}
    if terms.basis != "machine":
        content["figure_label"] = translated(figure_label(terms.basis))
    if terms.basis == WEIGHTED:
        content["is_available"] = terms.user_downtime == AVAILABLE
        content["is_overdrawn"] = any(_is_overdrawn(numbers, terms) for numbers in ends.values())
        content["times"] = _times(whole, cases, terms)
        content["losses"] = _losses(evaluated, serial)
    if terms.penalty:
        status = evaluated.record["report"].get("penalty") or ""
        content["penalty"] = {
            "status": status,
            "label": _(PENALTY_STATUS[status]),
            "counts_started": terms.penalty.count == STARTED,
            "has_cap": terms.penalty.cap < 1 or any(_is_capped(case) for case in cases),
            "has_value": terms.penalty.contract_value is not None,
            "is_known": all(numbers["penalty_share"] is not None for numbers in ends.values()),
            "is_range": ends["best"]["penalty_share"] != ends["worst"]["penalty_share"],
        }
    return content


def _times(whole: Marked, cases: list[Marked], terms: Terms) -> list[tuple[str, str, list[Any]]]:
    """The label and symbol of each time, and in each case its seconds and its hours and minutes."""
    rows = {
        "plant_counted_s": (_("Counted time of the plant"), ""),
        "plant_excluded_s": (_("Weighted excluded time"), ""),
        "plant_operating_s": (_("Operating time"), "T"),
        "plant_user_s": (_("User's weighted downtime"), "U"),
        "plant_supplier_s": (_("Supplier's weighted downtime"), "W"),
        "plant_net_s": (_("Net operating time"), "T_net = T − U − W"),
    }
    if not whole.has["plant_excluded_s"]:
        del rows["plant_counted_s"], rows["plant_excluded_s"]
    if terms.user_downtime == AVAILABLE:
        del rows["plant_net_s"]
    return [
        (label, symbol, [(case[key], case[f"{key}_as_time"]) for case in cases])
        for key, (label, symbol) in rows.items()
    ]


def _is_capped(case: Marked) -> bool:
    return any(one["penalty_uncapped"] != one["penalty_share"] for one in case.ends.values())


def _is_overdrawn(numbers: Numbers, terms: Terms) -> bool:
    """Whether summed downtime exceeds the time that the formula takes it from."""
    lost = ["plant_supplier_s"] + ([] if terms.user_downtime == AVAILABLE else ["plant_user_s"])
    return sum(numbers[key] or 0 for key in lost) > (numbers["plant_operating_s"] or 0)


def _losses(evaluated: Evaluated, serial: Iterator[int]) -> dict[str, Any]:
    """The machines with supplier's downtime at either end, the costliest first."""
    result = evaluated.result
    facts, ends = evaluated.record["machines"], {end: loss_numbers(result, end) for end in ENDS}
    listed = [i for i in range(len(facts)) if any(ends[end][i]["loss_supplier_s"] for end in ENDS)]
    listed.sort(key=lambda index: -(ends["worst"][index]["loss_counted_s"] or 0))
    rows = [
        {
            "index": index,
            "facts": facts[index],
            "shown": Marked({e: ends[e][index] for e in ENDS}, result.terms, serial, f"{index}-"),
        }
        for index in listed
    ]
    lines = [ends[end][index] for end in ENDS for index in listed]
    return {
        "rows": rows,
        "others": len(facts) - len(listed),
        "has_areas": any(facts[index].get("area") for index in listed),
        "has_buffers": any(line["loss_buffer_s"] for line in lines),
        "is_capped": any(line["loss_counted_s"] != line["loss_product_s"] for line in lines),
    }


def _text(key: str, value: Fraction | None, terms: Terms) -> str:
    name, clause = key.partition("_")[2], terms.penalty
    if value is None:
        return DASH
    if name.endswith("_as_time"):
        return duration(value)
    if name.endswith("_s"):
        seconds = rounded(value) if key in _ALIGNED else shown_seconds(value)
        return number(seconds, "s", grouped=True)
    if name in _EXACT_RATIOS:
        return decimal_text(exact_percent(value), "%")
    if name in ("amount", "contract_value") and clause:
        return money(value, clause.currency)
    if name == "shortfall" and clause:
        return number(shown_shortfall(value, clause) if value else 0)
    formats = {
        "judged": lambda: number(shown_figure(value, terms), "%"),
        "weight": lambda: weight_text(value),
        "step": lambda: decimal_text(exact_percent(value)),
        "steps": lambda: number(int(value)),
    }
    return formats[name]() if name in formats else number(percent(value), "%")
