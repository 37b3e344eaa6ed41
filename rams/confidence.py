"""How far a test can be believed: two-sided intervals around what it measured.

They are information and never enter a verdict. `level` is the confidence, such as 0.9, and half
of the rest lies on each side. Times may be in any one unit.
"""

from math import inf
from typing import Final, NamedTuple

from rams.guards import require_not_negative, require_positive, require_probability

LEVEL: Final = 0.9


class Bounds(NamedTuple):
    """The ends of an interval."""

    low: float
    high: float


def reliability_bounds(correct: int, faulty: int, level: float = LEVEL) -> Bounds:
    """The Clopper–Pearson interval of the share of correct cycles.

    It assumes that cycles fail independently, each with the same probability.
    """
    from scipy.special import betaincinv

    require_not_negative(correct=correct, faulty=faulty)
    require_positive(cycles=correct + faulty)
    tail = _tail(level)
    return Bounds(
        float(betaincinv(correct, faulty + 1, tail)) if correct else 0.0,
        float(betaincinv(correct + 1, faulty, 1 - tail)) if faulty else 1.0,
    )


def mtbf_bounds(
    up: float, failures: int, level: float = LEVEL, *, ends_at_failure: bool = False
) -> Bounds:
    """The chi-square interval of the MTBF, for a test that ends at a set time.

    It assumes a constant failure rate. The ends have 2n + 2 and 2n degrees of freedom; with no
    failure there is no upper end. For a history that ends at its last failure, both have 2n.
    """
    from scipy.special import chdtri

    require_not_negative(up=up, failures=failures)
    tail = _tail(level)
    return Bounds(
        2 * up / float(chdtri(2 * failures + (0 if ends_at_failure else 2), tail)),
        2 * up / float(chdtri(2 * failures, 1 - tail)) if failures else inf,
    )


def availability_bounds(up: float, down: float, failures: int, level: float = LEVEL) -> Bounds:
    """The F interval of the long-run availability, with 2n and 2n degrees of freedom.

    It assumes independent, exponential times up and down, and needs at least one failure.
    """
    from scipy.special import fdtri

    require_not_negative(up=up)
    require_positive(down=down, failures=failures)
    spread = float(fdtri(2 * failures, 2 * failures, 1 - _tail(level)))
    return Bounds(up / (up + down * spread), up / (up + down / spread))


def loss_bounds(squares: float, largest: float, level: float = LEVEL) -> Bounds:
    """The gamma interval (Fay and Feuer) of a sum of losses, as multiples of that sum.

    Each loss is taken as its share of the sum: `squares` is the sum of their squares. It assumes
    that stops come independently at a constant rate, and nothing about their lengths. The upper
    end allows for one more stop like the largest.
    """
    from scipy.special import gammaincinv

    require_positive(squares=squares, largest=largest)

    def quantile(mean: float, variance: float, probability: float) -> float:
        return float(gammaincinv(mean**2 / variance, probability)) * variance / mean

    tail = _tail(level)
    return Bounds(quantile(1, squares, tail), quantile(1 + largest, squares + largest**2, 1 - tail))


def tolerable_repair(up: float, guarantee: float, level: float = LEVEL) -> float:
    """After a test with no failure: the mean repair time up to which the guarantee is shown.

    Such a test says nothing about repairs, so it bounds the availability only on this condition.
    """
    require_positive(guarantee=guarantee)
    return mtbf_bounds(up, 0, level).low * (1 - guarantee) / guarantee


def _tail(level: float) -> float:
    require_probability(level=level)
    return (1 - level) / 2
