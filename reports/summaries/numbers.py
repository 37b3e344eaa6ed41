"""Estimates as people read them. What a verdict compares goes through `rams.display` instead."""

from collections.abc import Callable
from fractions import Fraction
from itertools import count

from django.utils.translation import gettext as _

from acceptance.display import DASH, decimal_text, number
from rams.display import percent, rounded, significant

_ALL = Fraction(1)


def share(value: float | Fraction | None, limit: Fraction | None = None) -> str:
    """A ratio in per cent, never rounded onto 100 % or onto the limit."""
    if value is None:
        return DASH
    exact = value if isinstance(value, Fraction) else Fraction(f"{value:.10f}")
    return number(percent(exact, limit, _ALL), "%")


def chance(value: float) -> str:
    """A probability in whole per cent, which is as far as its model deserves trust."""
    if not 0.01 <= value <= 0.99:
        return f"<\u00a0{number(1, '%')}" if value < 0.01 else f">\u00a0{number(99, '%')}"
    return number(round(value * 100), "%")


def points(difference: float | Fraction) -> str:
    """A difference between two ratios, in percentage points."""
    return number(rounded(Fraction(difference) * 100), _("points"))


def figure(value: float | None, unit: str = "", digits: int = 4) -> str:
    """A number to some significant digits, keeping all those before the point."""
    if value is None:
        return DASH
    if value and not 1e-7 < abs(value) < 1e12:
        mantissa, _e, power = f"{value:.{digits - 1}e}".partition("e")
        return f"{decimal_text(mantissa)}e{number(int(power), unit)}"
    return decimal_text(significant(Fraction(value), digits), unit)


def hours(value: float | None) -> str:
    """A number of hours."""
    return figure(value, "h")


def whole_ticks(low: int, high: int) -> list[tuple[float, str]]:
    """The ticks of an axis of counts, which has no halves."""
    steps = (factor * 10**power for power in count() for factor in (1, 2, 5))
    step = next(one for one in steps if (high - low) / one <= 10)
    return [(value, str(value)) for value in range(low + -low % step, high + 1, step)]


def between(low: str, high: str) -> str:
    """Two ends as one text, or the one value where they read alike."""
    return low if low == high else _("%(low)s to %(high)s") % {"low": low, "high": high}


def both_ends(
    worst: Fraction | None, best: Fraction | None, show: Callable[[Fraction], str] = share
) -> str:
    """A figure that is a range while the parties disagree."""
    known = sorted(value for value in (worst, best) if value is not None)
    return between(show(known[0]), show(known[-1])) if known else DASH
