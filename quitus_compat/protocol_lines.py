"""Release 0.1's Form 1 as lines of text, made from the rows of today's table."""

from rams.breakdown import IncidentBreakdown
from reports.pdf.evaluated import Data
from reports.pdf.form1.incidents import IncidentRows
from reports.pdf.protocol import Entries


class Lines(Entries):
    """Formats entries as text."""

    def __init__(self, languages: list[str]) -> None:
        super().__init__(languages)
        self._rows = IncidentRows(languages, with_year=True)

    def incident(self, facts: Data, detail: IncidentBreakdown) -> str:
        """A line on what happened, and one for each attribution."""
        row = self._rows.row(facts, detail)
        texts = (f"{letter} {text}" for letter, text in row.texts)
        lines = [[f"#{row.number}", row.machine, row.day, *row.times, *texts, row.dispute]]
        lines += [
            [one.label, *(cell.text for cell in one.cells), one.notes] for one in row.positions
        ]
        return "\n".join(" · ".join(filter(None, line)).replace("\n", " ") for line in lines)

    def dispute(self, facts: Data, detail: IncidentBreakdown) -> str:
        """What is at stake, and both positions."""
        return self.incident(facts, detail)
