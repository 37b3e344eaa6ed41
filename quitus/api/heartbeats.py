"""What the API takes as a heartbeat. Unknown keys are ignored, as a collector may be newer."""

from datetime import datetime
from typing import Annotated, Any

from ninja import Schema
from pydantic import AfterValidator, AwareDatetime, BaseModel, BeforeValidator, Field

from incidents.feed.heartbeats import MOST_PROBLEMS, MOST_SOURCES, Heartbeat, SourceState
from incidents.feed.models import Problem
from quitus.api.schemas import Key, Moment, within_the_years

LONGEST_TEXT = 2000


def _storable(text: Any) -> Any:
    """A payload is whatever a device sent, so it is cut and mended where a name is refused."""
    if not isinstance(text, str):
        return text
    return text[:LONGEST_TEXT].encode(errors="replace").decode().replace("\x00", "\ufffd")


def _forwards(stretch: tuple[datetime, datetime]) -> tuple[datetime, datetime]:
    if stretch[1] < stretch[0]:
        raise ValueError("A stretch must not end before it begins")
    return stretch


Label = Annotated[str, Field(max_length=80, pattern=r"^[^\x00]*$")]
Name = Annotated[Label, Field(min_length=1)]
Text = Annotated[str, BeforeValidator(_storable)]
Stretch = Annotated[tuple[Moment, Moment], AfterValidator(_forwards)]


class SourceIn(BaseModel):
    """A connection to a control system."""

    name: Name
    kind: str = Field(pattern=r"^[\w -]{1,20}$", description="Such as mqtt, opcua or simulation.")
    machines: list[Key] = Field([], max_length=2000, description="Their numbers. Empty is all.")
    connected: bool
    clock_offset_s: float | None = Field(
        None, ge=-1e12, le=1e12, description="The source's clock less the collector's."
    )
    heard: list[Stretch] = Field(
        [], max_length=1000, description="From and to. All their events are delivered."
    )


class ProblemIn(BaseModel):
    """Something that could not be logged. Longer texts are cut at 2,000 characters."""

    id: Key
    at: Moment
    source: Label = ""
    kind: Problem.Kind
    text: Text
    payload: Text = ""


class HeartbeatIn(BaseModel):
    """A collector's state."""

    collector: Name
    version: Label = ""
    sent_at: Annotated[AwareDatetime, AfterValidator(within_the_years)]
    waiting: int = Field(0, ge=0, le=2_000_000_000, description="Events yet to be delivered.")
    sources: list[SourceIn] = Field([], max_length=MOST_SOURCES)
    problems: list[ProblemIn] = Field([], max_length=MOST_PROBLEMS)

    def told(self) -> Heartbeat:
        """Return the heartbeat as the service takes it."""
        sources = [SourceState(**one.model_dump()) for one in self.sources]
        problems = [Problem(key=one.id, **one.model_dump(exclude={"id"})) for one in self.problems]
        return Heartbeat(
            self.collector, self.sent_at, self.version, self.waiting, sources, problems
        )


class HeartbeatResult(Schema):
    """The heartbeat is stored."""

    server_time: datetime
