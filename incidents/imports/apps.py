"""The Django application."""

from django.apps import AppConfig


class ImportsConfig(AppConfig):
    """Taking logs from files into the protocol."""

    name = "incidents.imports"

    def ready(self) -> None:
        """Connect the signal receivers."""
        from incidents.imports import receivers  # noqa: F401
