"""The calculator's numbers as people read them. They span a dozen orders of magnitude."""

from decimal import Decimal
from fractions import Fraction

from django.utils.html import format_html

from acceptance.display import DASH, decimal_text, number
from rams.display import rounded, significant

Number = Fraction | Decimal | int


def amount(value: Number | str | None, digits: int = 4) -> str:
    """Show some digits, or all before the point, with a space between thousands."""
    if value is None or value == "":
        return DASH
    return decimal_text(significant(Fraction(value), digits), grouped=True)


def rate(value: Fraction | None) -> str:
    """Show a small number with a power of ten."""
    if not value or value >= Fraction(1, 1000):
        return amount(value)
    mantissa, _, power = f"{float(value):.3e}".partition("e-")
    return format_html("{}\u00a0×\u00a010<sup>−{}</sup>", decimal_text(mantissa), int(power))


def per_cent(share: Fraction | str | None) -> str:
    """Show an availability. One that is not perfect never reads 100 %."""
    if not isinstance(share, Fraction):
        return DASH
    return number(rounded(share * 100, Fraction(100), places=6), "%")
