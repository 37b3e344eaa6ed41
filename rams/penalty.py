"""The contract's penalty for missed availability. It is arithmetic, and no legal advice."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

from rams.display import rounded
from rams.record import STARTED, PenaltyTerms, Terms
from rams.verdict import Judgement, Verdict


@dataclass(frozen=True, slots=True)
class Penalty:
    """The penalty at one end of the range."""

    steps: int
    share: Fraction  # Of the contract's value.
    amount: Fraction | None  # To two decimals; None if the terms give no value.


@dataclass(frozen=True, slots=True)
class PenaltyResult:
    """The penalty at both ends. An end is None while a machine is incomplete there."""

    best: Penalty | None
    worst: Penalty | None


def shortfall(judged: Iterable[tuple[Terms, Judgement]]) -> Fraction | None:
    """The most by which a machine misses its guarantee at one end, unless it is compensated."""
    misses = []
    for terms, judgement in judged:
        if judgement.verdict == Verdict.INCOMPLETE or judgement.availability is None:
            return None
        compensated = judgement.verdict == Verdict.ACCEPTED_BY_THROUGHPUT
        misses.append(Fraction(0) if compensated else terms.availability - judgement.availability)
    return max(Fraction(0), *misses) if misses else None


def penalty_for(missed: Fraction | None, terms: PenaltyTerms) -> Penalty | None:
    """The penalty for a shortfall."""
    if missed is None:
        return None
    steps = (ceil if terms.count == STARTED else floor)(missed / terms.step)
    share, value = min(steps * terms.rate, terms.cap), terms.contract_value
    return Penalty(steps, share, None if value is None else Fraction(rounded(share * value)))
