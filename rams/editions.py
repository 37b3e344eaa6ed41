"""The editions of the counting rules: what a record of each may say, and how it is evaluated.

A signed report must verify for ever, so a released edition never changes. A new term or a new way
of counting makes a new edition, which is added to the end of `EDITIONS`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Final

from rams import values
from rams.breakdown import Breakdown
from rams.judging import Result, judge_record
from rams.record import BASES, MACHINE_TERMS, RULES, Record

Reader = Callable[[Any], object]


@dataclass(frozen=True)
class Edition:
    """One edition of the rules. Each reader is from `rams.values`, under the key that it reads."""

    name: str  # The record's "rules".
    terms: Mapping[str, Reader]  # Fields of `Terms`, apart from "basis". Any other is refused.
    bases: tuple[str, ...]  # The values of the term "basis".
    machine_terms: tuple[str, ...]  # The terms that a machine may override.
    machine_keys: Mapping[str, Reader]  # Optional fields of `Machine`. Any other is ignored.
    evaluate: Callable[[Record, Breakdown | None], Result]


FIRST: Final = Edition(
    name=RULES,
    terms={
        "availability": values.proportion,
        "reliability": values.proportion,
        "cycle_time_s": values.positive,
        "cycle_time_tolerance": values.number,
        "throughput_per_h": values.positive,
        "compensation_limit": values.proportion,
        "minimum_operating_s": values.whole,
        "minimum_cycles": values.whole,
        "micro_stop_s": values.whole,
        "assumed_t1_s": values.whole,
        "supplier_may_own_t1": values.flag,
    },
    bases=BASES,
    machine_terms=MACHINE_TERMS,
    machine_keys={
        "pauses": values.each(values.period),
        "correct_cycles": values.whole,
        "cycle_times_s": values.each(values.positive),
        "correction_factor": values.proportion,
    },
    evaluate=judge_record,
)

EDITIONS: Final[dict[str, Edition]] = {edition.name: edition for edition in (FIRST,)}
"""Every edition by its name, the oldest first."""


def edition_named(name: object) -> Edition:
    """Return an edition, or raise a RecordError if this version of Quitus does not have it."""
    return EDITIONS[values.version(*EDITIONS)(name)]


def newest_edition() -> Edition:
    """Return the edition that a new test is held under."""
    return [*EDITIONS.values()][-1]
