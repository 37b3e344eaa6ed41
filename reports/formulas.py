"""Each computed figure's formula, and the same formula with a machine's numbers put in."""

import re
from dataclasses import dataclass
from fractions import Fraction

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from acceptance.display import DASH, number
from rams.display import rounded
from rams.evaluation import Figures
from reports.wording import symbols

_TIMES = {
    "T": "operating_s",
    "T_net": "net_s",
    "T_def": "downtime_s",
    "T_defB": "downtime_user_s",
    "T_defL": "downtime_supplier_s",
}
_COUNTS = {
    "n": "cycles",
    "n_r": "correct_cycles",
    "n_f": "faulty_cycles",
    "n_fB": "faulty_cycles_user",
    "n_fL": "faulty_cycles_supplier",
    "n_def": "incidents",
}
_FORMULAS = {
    "cycles": ("n_r + n_f", ""),
    "faulty_cycles": ("n_fB + n_fL", ""),
    "downtime_s": ("T_defB + T_defL", ""),
    "net_s": ("T − T_def", ""),
    "mttr_s": ("T_def", "n_def"),
    "mtbf_s": ("T_net", "n_def"),
    "reliability": ("n_r", "n"),
    "supplier_reliability": ("n_r", "n_r + n_fL"),
    "availability": ("T_net", "T"),
    "supplier_availability": ("T_net", "T_net + T_defL"),
}
_SYMBOL = re.compile(r"\w+")
_HUNDREDTH_OF_AN_HOUR_S = 36


@dataclass(frozen=True)
class Quotient:
    """What stands above and below the bar; a sum has nothing below."""

    above: str | SafeString
    below: str | SafeString = ""


def formula(key: str) -> Quotient | None:
    """The formula of a figure, in symbols. None for a figure that is counted or measured."""
    if key == "throughput_per_h":
        return Quotient(symbols("η_TL × 3600 s"), _("mean cycle time"))
    return Quotient(*map(symbols, _FORMULAS[key])) if key in _FORMULAS else None


def working(key: str, figures: Figures) -> Quotient | None:
    """The formula with the numbers put in, so that a reader's calculator gives the same result.

    Times are in hours, as on the standard's sheet, unless that would round one: then in seconds.
    The figure must have a value.
    """
    if key == "throughput_per_h":
        share, cycle = _decimal(figures.supplier_availability, 6), figures.mean_cycle_time_s
        return Quotient(f"{share} × 3600 s", f"{_decimal(cycle, 3)} s")
    if key not in _FORMULAS:
        return None
    used = _SYMBOL.findall(" ".join(_FORMULAS[key]))
    times = [getattr(figures, _TIMES[symbol]) for symbol in used if symbol in _TIMES]
    in_hours = all(seconds % _HUNDREDTH_OF_AN_HOUR_S == 0 for seconds in times)

    def put_in(match: re.Match[str]) -> str:
        if match[0] in _COUNTS:
            return number(getattr(figures, _COUNTS[match[0]]))
        seconds = getattr(figures, _TIMES[match[0]])
        return hours(seconds) if in_hours else number(seconds, "s")

    return Quotient(*(_SYMBOL.sub(put_in, part) for part in _FORMULAS[key]))


def hours(seconds: int) -> str:
    """A time in decimal hours, the unit of the standard's sheet."""
    return number(rounded(Fraction(seconds, 3600)), "h")


def _decimal(value: Fraction | None, places: int) -> str:
    return DASH if value is None else number(rounded(value, places=places).normalize())
