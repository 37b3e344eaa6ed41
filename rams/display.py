"""Numbers as people see them. Rounding never hides on which side of a limit a value lies."""

from decimal import Decimal
from fractions import Fraction
from itertools import count

from rams.numbers import format_number


def rounded(value: Fraction | int, *limits: Fraction | None, places: int = 2) -> Decimal:
    """Round half up to `places` decimals, or to more if it would land on or across a limit.

    A value that equals a limit is shown in full, so `rounded(limit, limit)` prints a limit.
    """
    # Whole numbers throughout: a page shows hundreds of figures, and fractions are slow.
    above, below = value.as_integer_ratio()
    sides = [(limit, _side(above, below, limit)) for limit in limits if limit is not None]
    binding = [(limit, side) for limit, side in sides if side or _terminates(below)]
    for digits in count(places):
        units = (abs(above) * 10**digits * 2 + below) // (2 * below) * (-1 if above < 0 else 1)
        if all(_side(units, 10**digits, limit) == side for limit, side in binding):
            break
    return Decimal(f"{units}e-{digits}")


def significant(value: Fraction, digits: int = 4) -> Decimal:
    """Round half up to so many significant digits, keeping all those before the point."""
    exponent = (Decimal(value.numerator) / value.denominator).adjusted()
    return rounded(value, places=max(digits - 1 - exponent, 0))


def percent(value: Fraction, *limits: Fraction | None) -> Decimal:
    """A ratio in per cent, with two decimals or as many as its limits (ratios too) need."""
    return rounded(value * 100, *(limit * 100 for limit in limits if limit is not None))


def compared(value: Fraction, limit: Fraction, places: int = 2) -> tuple[Decimal, Decimal]:
    """A value and a limit that needs rounding too, shown so that they compare as they really do."""
    shown = rounded(value, limit, places=places)
    if value == limit:
        return shown, shown
    return shown, rounded(limit, Fraction(shown), places=places)


def duration(seconds: int | Fraction) -> str:
    """A length of time such as "1 h 36 min", to the second."""
    whole = abs(seconds if isinstance(seconds, int) else int(rounded(seconds, places=0)))
    amounts = {"h": whole // 3600, "min": whole // 60 % 60, "s": whole % 60}
    # "1 h 35 s" would be read as 35 minutes, so the zero between them stays.
    has_all = amounts["h"] and amounts["s"]
    parts = [format_number(n, unit) for unit, n in amounts.items() if n or has_all]
    if not parts:
        return format_number(0, "min")
    return ("\N{MINUS SIGN}" if seconds < 0 else "") + " ".join(parts)


def _side(above: int, below: int, limit: Fraction) -> int:
    """On which side of the limit the fraction above / below lies."""
    difference = above * limit.denominator - limit.numerator * below
    return (difference > 0) - (difference < 0)


def _terminates(denominator: int) -> bool:
    return pow(10, denominator.bit_length(), denominator) == 0


def in_groups(digits: str) -> str:
    """Write a hash in groups that can be read aloud."""
    return " ".join(digits[at : at + 8] for at in range(0, len(digits), 8))
