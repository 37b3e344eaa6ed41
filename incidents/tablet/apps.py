"""The Django application."""

from django.apps import AppConfig


class TabletConfig(AppConfig):
    """Logging on the warehouse floor, with or without a network."""

    name = "incidents.tablet"

    def ready(self) -> None:
        """Connect the signal receivers."""
        from incidents.tablet import receivers  # noqa: F401
