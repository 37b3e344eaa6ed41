"""What the collector tells people when it cannot go on, or cannot read something."""

from rams.messages import Message


class CollectorError(Exception):
    """Takes a text that was marked with `gettext_noop`, and the values of its placeholders."""

    def __init__(self, text: str, /, **params: object) -> None:
        self.message = Message(text, params)
        super().__init__(self.message.render())
