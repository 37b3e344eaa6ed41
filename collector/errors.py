"""What the collector tells people when it cannot go on, or cannot read something."""

import ssl

from rams.messages import Message, gettext_noop


class CollectorError(Exception):
    """Takes a text that was marked with `gettext_noop`, and the values of its placeholders."""

    def __init__(self, text: str, /, **params: object) -> None:
        self.message = Message(text, params)
        super().__init__(self.message.render())


def unreachable(url: str, cause: object) -> CollectorError:
    """Return the error for a connection that failed."""
    if isinstance(cause, ssl.SSLCertVerificationError):
        text = gettext_noop(
            "The certificate of %(url)s is not trusted (%(cause)s). "
            "If a private authority issued it, name that one’s certificate in ca_file."
        )
        return CollectorError(text, url=url, cause=cause.verify_message)
    return CollectorError(
        gettext_noop("%(url)s cannot be reached: %(cause)s"), url=url, cause=cause
    )
