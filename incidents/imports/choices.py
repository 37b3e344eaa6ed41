"""What a person decides about rows that have been read: whose they are, and what they mean."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final

from incidents.imports.models import Import
from incidents.logs.options import Options, Subject

LEAVE_OUT: Final = "out"
ALL_MACHINES: Final = "all"
KEEP, TAKE, APART = "keep", "take", "apart"


@dataclass(frozen=True)
class Choices:
    """An empty text is a question that has not been answered."""

    # For a name in the file: a machine's id as text, `ALL_MACHINES` or `LEAVE_OUT`.
    machines: Mapping[str, str] = field(default_factory=dict)
    leave_out_others: bool = False
    # For a code in the file: the installation's code, and a kind of cause or `LEAVE_OUT`.
    codes: Mapping[str, str] = field(default_factory=dict)
    categories: Mapping[str, str] = field(default_factory=dict)
    faulty_cycles: str = ""
    fold: bool = False
    # Whether rows that are alike in every cell are an incident each.
    keep_repeated: bool = False
    # A row that meets a logged stop joins it. A person may decide instead to `KEEP` the logged
    # times, `TAKE` the file's, or log the row `APART`.
    matching: str = ""
    # The kind of period or of count, where the file has no column for it.
    kind: str = ""


def options_of(batch: Import) -> Options:
    """How an import's file is to be read."""
    installation = batch.test.installation
    days = [moment.astimezone(installation.zone).date().isoformat() for moment in batch.test.period]
    usual = {"usual_timezone": installation.timezone, "period": days}
    return Options(**{**usual, **batch.options, "subject": Subject(batch.subject)})


def choices_of(batch: Import) -> Choices:
    """What has been decided about an import's rows."""
    return Choices(**batch.choices)
