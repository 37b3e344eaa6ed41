"""A record with its results, cached so that a bilingual report computes them only once."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rams.breakdown import Breakdown, breakdown
from rams.contract_figures import ENDS, Numbers, contract_numbers
from rams.evaluation import Result, evaluate
from rams.own_positions import own_result
from rams.reading import parse_record
from rams.record import Record

Data = Mapping[str, Any]


@dataclass(frozen=True)
class Evaluated:
    """The source of every printed figure, so that each matches the record inside the PDF."""

    record: Data

    @cached_property
    def parsed(self) -> Record:
        """The record as `rams` reads it."""
        return parse_record(self.record)

    @cached_property
    def result(self) -> Result:
        """The figures and verdicts."""
        return evaluate(self.parsed)

    @cached_property
    def numbers(self) -> dict[str, Numbers]:
        """The calculation of a plant's figure and of the penalty, at each end of the range."""
        return {end: contract_numbers(self.result, end) for end in ENDS}

    @cached_property
    def detail(self) -> Breakdown:
        """Each counted second's incident and owner."""
        return breakdown(self.parsed)

    @cached_property
    def own(self) -> Result | None:
        """For a one-sided report, the result on the issuing party's positions."""
        one_sided = self.record["report"]["one_sided"]
        return own_result(self.record, one_sided["party"]) if one_sided else None

    @cached_property
    def as_corrected(self) -> Result | None:
        """Where facts are disputed, the result with the supplier's corrections applied."""
        version = self.record["supplier_version"]
        return evaluate(parse_record(version["record"])) if version else None
