"""Each term has a label and a format, and amounts and weights read in the reader's language."""

from fractions import Fraction

import pytest
from django.utils import translation

from acceptance.display import money, weight_text
from acceptance.terms_text import BASES, TERMS, terms_lines
from rams.editions import EDITIONS
from tests.plants import PENALTY


def spaced(text):
    return text.replace("\u00a0", " ")


@pytest.mark.parametrize("edition", EDITIONS.values(), ids=EDITIONS)
def test_every_term_and_basis_of_an_edition_has_a_label(edition):
    assert set(edition.terms) <= set(TERMS)
    assert set(edition.bases) <= set(BASES)


def test_a_limit_of_zero_shows_and_other_zeros_do_not():
    values = {"micro_stop_s": 0, "response_cap_s": 0, "stop_cap_s": None, "buffer_s": 0}
    assert terms_lines(values) == [("Cap on the supplier's waiting time (t1)", "0\u00a0min")]


def test_a_penalty_reads_on_one_line():
    [(_, text)] = terms_lines({"penalty": PENALTY | {"cap": "0.05", "count": "full"}})
    assert spaced(text) == (
        "0.2 % for each full step of 0.1 points, at most 5 %, contract value 1 000 000 EUR"
    )


@pytest.mark.parametrize(
    ("language", "amount", "currency", "text"),
    [
        ("en", "4200000", "EUR", "4 200 000 EUR"),
        ("de", Fraction(16801, 2), "CHF", "8 400,50 CHF"),
        ("fr", "0.005", None, "0,01"),
    ],
)
def test_money_has_two_decimals_unless_it_is_whole(language, amount, currency, text):
    with translation.override(language):
        assert spaced(money(amount, currency)) == text


def test_a_weight_is_never_rounded():
    weights = ["1/6", "0.050", Fraction(1, 6), Fraction(1, 8), Fraction(1)]
    with translation.override("de"):
        assert [weight_text(one) for one in weights] == ["1/6", "0,05", "1/6", "0,125", "1"]
