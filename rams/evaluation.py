"""Evaluate a record by the edition of the rules that it names."""

from rams.breakdown import Breakdown
from rams.editions import edition_named
from rams.figures import Figures
from rams.installation import InstallationResult, PlantFigures
from rams.judging import MachineResult, Result
from rams.record import Record
from rams.verdict import Judgement, Reason, Verdict

__all__ = [
    "Figures",
    "InstallationResult",
    "Judgement",
    "MachineResult",
    "PlantFigures",
    "Reason",
    "Result",
    "Verdict",
    "evaluate",
]


def evaluate(record: Record, detail: Breakdown | None = None) -> Result:
    """Evaluate a record that `rams.reading` has checked. The cost is n log n in incidents.

    A plant needs the record's breakdown; pass it as `detail` if it is at hand.
    """
    return edition_named(record.rules).evaluate(record, detail)
