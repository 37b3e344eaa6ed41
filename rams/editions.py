"""The editions of the counting rules: what a record of each may say, and how it is evaluated.

A signed report must verify for ever, so a released edition never changes. A new term or a new way
of counting makes a new edition, which is added to the end of `EDITIONS`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Final

from rams import values
from rams.breakdown import Breakdown
from rams.judging import Result, judge_record
from rams.messages import gettext_noop
from rams.reading_contract import CHOICES, parse_penalty
from rams.record import BASES, MACHINE_TERMS, RULES, WEIGHTED, Record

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
    unsupported: tuple[str, ...] = ()  # Lists that the verdict depends on, but that are not read.
    on_pages: bool = True  # Whether the web application and its reports can show its terms.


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

SECOND: Final = replace(
    FIRST,
    name="quitus-rules/2",
    terms={
        **FIRST.terms,
        "response_cap_s": values.whole,
        "longest_stop_s": values.whole,
        "stop_cap_s": values.whole,
        "simultaneous": values.one_of(CHOICES["simultaneous"]),
        "user_downtime": values.one_of(CHOICES["user_downtime"]),
        "penalty": parse_penalty,
    },
    bases=(*BASES, WEIGHTED),
    machine_keys={
        **FIRST.machine_keys,
        "element": values.flag,
        "weight": values.weight,
        "buffer_s": values.whole,
    },
    unsupported=("stages",),
    on_pages=False,
)

EDITIONS: Final[dict[str, Edition]] = {edition.name: edition for edition in (FIRST, SECOND)}
"""Every edition by its name, the oldest first."""


def edition_named(name: object) -> Edition:
    """Return an edition, or raise a RecordError if this version of Quitus does not have it."""
    return EDITIONS[values.version(*EDITIONS)(name)]


def newest_edition() -> Edition:
    """Return the edition that a new test is held under: the newest that the pages can show."""
    return [edition for edition in EDITIONS.values() if edition.on_pages][-1]


def require_on_pages(record: Record) -> Record:
    """Return the record, or raise a RecordError if a page or a report would misstate it."""
    if not edition_named(record.rules).on_pages:
        problem = gettext_noop(
            "The pages and reports of this version of Quitus do not cover %(rules)s. "
            "The command “quitus evaluate” gives this record's figures."
        )
        raise values.refusal(problem, "rules", rules=values.shown(record.rules))
    return record
