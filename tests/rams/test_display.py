from decimal import Decimal
from fractions import Fraction

import pytest

from rams.display import compared, duration, percent, significant
from rams.messages import Message
from rams.numbers import format_number


@pytest.mark.parametrize(
    ("value", "limit", "shown"),
    [
        ("22/23", "0.96", "95.65"),
        ("0.959958", "0.96", "95.996"),
        ("0.9600001", "0.96", "96.00001"),
        ("0.96", "0.96", "96.00"),
        ("0.96125", "0.96125", "96.125"),
        ("0.959951", "0.959955", "95.995"),
        ("2/3", "2/3", "66.67"),
        ("0.00125", "1", "0.13"),
    ],
)
def test_a_percentage_is_never_rounded_onto_or_across_its_limit(value, limit, shown):
    assert str(percent(Fraction(value), None, Fraction(limit))) == shown


def test_a_value_and_its_limit_never_look_equal_when_they_are_not():
    assert compared(Fraction("24.001"), Fraction("23.999")) == (Decimal(24), Decimal("23.999"))


@pytest.mark.parametrize(
    ("seconds", "shown"),
    [(5760, "1_h 36_min"), (90_001, "25_h 0_min 1_s"), (0, "0_min"), (Fraction(119, 2), "1_min")],
)
def test_a_duration_is_exact_to_the_second(seconds, shown):
    assert duration(seconds) == shown.replace("_", "\u00a0")


def test_a_message_translates_nested_messages_and_localises_only_numbers():
    inner = Message("%(value)s %%", {"value": Decimal("95.65")})
    outer = Message("%(id)s has %(share)s", {"id": "A.1 %(x)s", "share": inner})
    rendered = outer.render(lambda text: text.replace("has", "hat"), ",")
    assert rendered == "A.1 %(x)s hat 95,65\u00a0%"


@pytest.mark.parametrize(
    ("value", "shown"),
    [("12.125", "12.13"), ("123456.5", "123457"), ("0.00012344", "0.0001234"), ("-2/3", "-0.6667")],
)
def test_significant_digits_round_half_up_and_keep_the_whole_part(value, shown):
    assert significant(Fraction(value)) == Decimal(shown)


def test_a_number_is_written_in_full_with_its_separator_and_unit():
    assert format_number(Decimal("96.50"), "%", ",") == "96,50\u00a0%"
    assert format_number(Decimal("1e-9")) == "0.000000001"
    assert format_number(Decimal("12e3")) == format_number(12000) == "12000"
    assert format_number(Decimal("-1234.5"), "", ",", grouped=True) == "-1\u00a0234,5"
