"""The Django application."""

from django.apps import AppConfig


class FeedConfig(AppConfig):
    """Tokens, and the events that are posted with them."""

    name = "incidents.feed"

    def ready(self) -> None:
        """Connect the signal receivers."""
        from incidents.feed import receivers  # noqa: F401
