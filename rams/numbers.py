"""The one place where a number becomes text. `rams.display` decides how many digits it gets."""

from decimal import Decimal

NO_BREAK_SPACE = "\u00a0"


def format_number(
    value: Decimal | int, unit: str = "", decimal_separator: str = ".", *, grouped: bool = False
) -> str:
    """Write every digit that a number has, tied to its unit. `grouped` spaces the thousands."""
    text = format(Decimal(value), ",f" if grouped else "f")
    text = text.replace(",", NO_BREAK_SPACE).replace(".", decimal_separator)
    return f"{text}{NO_BREAK_SPACE}{unit}" if unit else text
