"""What reading a log gives. Instants are whole UTC seconds."""

from dataclasses import dataclass, field

from acceptance.tables.sheets import TableError
from rams.messages import Message

Moments = tuple[int | None, ...]


class QuestionError(TableError):
    """A person must decide first. `topic` is a field of `Options`, or a column's key."""

    def __init__(self, topic: str, text: str, **params: object) -> None:
        super().__init__(text, **params)
        self.topic = topic


class CellError(TableError):
    """One row cannot be read. `choices` are its readings, if the trouble is that it has several."""

    choices: tuple[Moments, ...] = ()


@dataclass(slots=True)
class Line:
    """One stop, shift or count. `machine` is empty if the file names none."""

    sheet: str
    row: int
    machine: str
    a: int
    b: int | None
    c: int | None
    d: int | None
    description: str
    code: str
    details: dict[str, str] | None = None
    alarm: str = ""  # What the rows of one alarm share, if the file has a column for that.


@dataclass(frozen=True, slots=True)
class Problem:
    """A row that was not read, or with `read`, one that was but deserves a look."""

    sheet: str
    row: int
    message: Message
    read: bool = False
    choices: tuple[Moments, ...] = ()
    topic: str = ""  # As for a `QuestionError`, if it is about the file and not one row.


def place(sheet: str, row: int) -> str:
    """Name a row as `Options.repeated` does."""
    return f"{sheet}!{row}" if sheet else str(row)


@dataclass
class Findings:
    """How the file was understood, as far as reading got. Columns are the first sheet's."""

    headers: list[str] = field(default_factory=list)
    sample: list[tuple[int, list[str]]] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    sheets: dict[str, bool] = field(default_factory=dict)
    states: dict[str, str] = field(default_factory=dict)
    timezone: str = ""
    dates: str = ""
    encoding: str = ""
    # A column of the times at which alarms were acknowledged. Only people know whether that is B.
    acknowledged: str = ""


@dataclass
class Log:
    """Each of the `rows` is part of a line, `filtered` out, or named by a problem."""

    findings: Findings = field(default_factory=Findings)
    lines: list[Line] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    rows: int = 0
    filtered: int = 0
    ends: int = 0  # rows in which an alarm went
    # Each sheet's rows as the file has them.
    cells: dict[str, list[list[str]]] = field(default_factory=dict)
