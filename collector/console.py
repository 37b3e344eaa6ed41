"""What the collector prints."""

from collections.abc import Callable
from dataclasses import dataclass, field

from collector.recorder import Recorder
from collector.spool import Spool
from rams.messages import Message


@dataclass
class Console:
    """The language of a run, and where its lines go."""

    write: Callable[[str], None]
    render: Callable[[Message], str] = Message.render
    language: str = "en"
    _states: dict[str, str] = field(default_factory=dict)

    def say(self, text: str, /, **params: object) -> None:
        """Print a text that was marked with `gettext_noop`."""
        self.write(self.render(Message(text, params)))

    def state(self, subject: str, message: Message | None) -> bool:
        """Print how something stands, unless that was its last state. Tell whether it changed."""
        line = self.render(message) if message else ""
        if self._states.get(subject, "") == line:
            return False
        self._states[subject] = line
        if line:
            self.write(line)
        return True

    def recorder(self, spool: Spool, source: str) -> Recorder:
        """Return a recorder that prints here."""
        return Recorder(spool, source, self.render, self.write)
