"""What a kind of source has to offer. `collector.config.KINDS` lists the kinds."""

from threading import Event
from typing import Protocol

from collector.recorder import Recorder
from rams.messages import Message


class Source(Protocol):
    """A connection to a control system. Its module makes it with `from_table(table: Table)`."""

    @property
    def machines(self) -> list[str]:
        """The numbers of the machines that it watches. Empty is all."""

    def run(self, recorder: Recorder, stopping: Event) -> None:
        """Connect, and tell the recorder all that is heard until `stopping` is set.

        This has a thread of its own. When the connection fails, raise `CollectorError` or
        `OSError`: the cause is shown, the source counts as not heard, and `run` is called again.
        """

    def check(self, recorder: Recorder, seconds: float) -> list[Message]:
        """Connect once and listen for that long, leaving nothing behind in the control system.

        The recorder writes to a spool in memory, whose events and problems `--check` prints.
        Return what is wrong, such as each node that cannot be found, or raise as `run` does.
        """
